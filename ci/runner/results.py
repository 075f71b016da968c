# SPDX-License-Identifier: MIT
"""A test's result, and the log of a run: one JSON object a line, so that a cut run can resume."""

import enum
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Iterable

from scripts.process import Failure


class Status(enum.StrEnum):
    PASS = "pass"
    SKIP = "skip"
    WARN = "warn"
    FAIL = "fail"
    CRASH = "crash"
    TIMEOUT = "timeout"

    @property
    def is_failure(self) -> bool:
        return self not in (Status.PASS, Status.SKIP)


@dataclass(frozen=True)
class Result:
    name: str
    status: Status
    seconds: float = 0.0
    # Kept for failures only: a shell command that repeats the test, and what it printed.
    command: str = ""
    output: str = ""

    def to_line(self) -> str:
        return json.dumps({key: value for key, value in asdict(self).items() if value}) + "\n"


Results = dict[str, Result]


def read_logs(paths: Iterable[Path]) -> Results:
    """Merges logs. A later result replaces an earlier one; a torn last line is left out."""
    results: Results = {}
    for path in paths:
        with open(path, errors="replace") as log:
            for number, line in enumerate(log, 1):
                if not line.endswith("\n"):
                    break
                try:
                    fields = json.loads(line)
                    fields["status"] = Status(fields["status"])
                    results[fields["name"]] = Result(**fields)
                except (ValueError, KeyError, TypeError):
                    raise Failure(f"{path}:{number}: not a test result") from None
    return results


def write_log(path: Path, results: Results) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(result.to_line() for result in results.values()))
