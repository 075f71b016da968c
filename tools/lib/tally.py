# SPDX-License-Identifier: MIT
"""The count that ends a test run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tally:
    passed: int = 0
    failed: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.passed + other.passed, self.failed + other.failed)

    def conclude(self) -> int:
        """Prints the count, if there is one, and returns the exit status."""
        if self != Tally():
            print(f"{self.passed} passed, {self.failed} failed")
        return 1 if self.failed else 0
