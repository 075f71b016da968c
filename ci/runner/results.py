# SPDX-License-Identifier: MIT
"""A test's result, and the log of a run: one JSON object a line, so that a cut run can resume.

A log may start with its plan, by which a merge knows that nothing is missing.
"""

import enum
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Iterable, Optional, Sequence

from tools.lib.process import Failure

KEPT_OUTPUT = 3000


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
    # Not kept for a pass: a shell command that repeats the test, and what it printed.
    command: str = ""
    output: str = ""

    def to_line(self) -> str:
        return json.dumps({key: value for key, value in asdict(self).items() if value}) + "\n"


Results = dict[str, Result]


@dataclass(frozen=True)
class Plan:
    tests: int
    shard: int = 1
    shards: int = 1


def _read_plan(line: str) -> Optional[Plan]:
    try:
        return Plan(**json.loads(line)["plan"])
    except (ValueError, KeyError, TypeError):
        return None


def read_logs(paths: Iterable[Path]) -> Results:
    """Merges logs. A later result replaces an earlier one; a torn last line is left out."""
    results: Results = {}
    for path in paths:
        with open(path, errors="replace") as log:
            for number, line in enumerate(log, 1):
                if not line.endswith("\n"):
                    break
                if number == 1 and _read_plan(line):
                    continue
                try:
                    fields = json.loads(line)
                    fields["status"] = Status(fields["status"])
                    results[fields["name"]] = Result(**fields)
                except (ValueError, KeyError, TypeError):
                    raise Failure(f"{path}:{number}: not a test result") from None
    return results


def check_complete(paths: Sequence[Path]) -> None:
    """Refuses logs of which one was cut short, or among which a shard is missing."""
    shards = set()
    for path in paths:
        with open(path, errors="replace") as log:
            plan = _read_plan(log.readline())
        if plan:
            shards.add((plan.shard, plan.shards))
            if (count := len(read_logs([path]))) < plan.tests:
                raise Failure(f"{path} has {count} of its {plan.tests} results: go on with that run, using --resume")
    missing = {(index, count) for _, count in shards for index in range(1, count + 1)} - shards
    if missing:
        raise Failure("there is no log of shard " + ", ".join(f"{index}/{count}" for index, count in sorted(missing)))


def write_log(path: Path, results: Results, plan: Optional[Plan] = None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    head = json.dumps({"plan": asdict(plan)}) + "\n" if plan else ""
    path.write_text(head + "".join(result.to_line() for result in results.values()))
