# SPDX-License-Identifier: MIT
"""Expected results. A test that is not listed must pass, or be skipped by the suite itself.

The file is made of paragraphs. Each begins with its cause, as a comment, and lists a status and a
test's name on each line:

    # The test reads a depth buffer that it never cleared.
    fail spec@!opengl 1.1@example

In the name of a skip, * stands for any text. The tests that it matches may skip or pass.
"""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

from ci.runner.results import Result, Status
from tools.lib.process import Failure


@dataclass(frozen=True)
class Expectation:
    status: Status
    cause: str


@dataclass(frozen=True)
class Expectations:
    listed: dict[str, Expectation]
    allow_skips: bool = True

    def allows(self, result: Result) -> bool:
        """False for a regression, and also for a fix that the file does not know of yet."""
        if result.name in self.listed:
            return result.status == self.listed[result.name].status
        if result.status == Status.SKIP:
            return self.allow_skips or any(pattern.fullmatch(result.name) for pattern in self._skip_patterns)
        return result.status == Status.PASS

    @functools.cached_property
    def _skip_patterns(self) -> list[re.Pattern[str]]:
        return [re.compile(".*".join(map(re.escape, name.split("*")))) for name, expected in self.listed.items()
                if expected.status == Status.SKIP and "*" in name]


def read_expectations(path: Path) -> dict[str, Expectation]:
    listed: dict[str, Expectation] = {}
    cause: list[str] = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        if not line.strip():
            cause = []
        elif line.startswith("#"):
            cause.append(line[1:].strip())
        else:
            status, _, name = line.partition(" ")
            if status not in tuple(Status) or not name:
                raise Failure(f"{path}:{number}: expected one of {', '.join(Status)}, then a name")
            if not cause:
                raise Failure(f"{path}:{number}: a comment must give the cause")
            if name in listed:
                raise Failure(f"{path}:{number}: {name} is listed twice")
            listed[name] = Expectation(Status(status), " ".join(cause))
    return listed
