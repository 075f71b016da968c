# SPDX-License-Identifier: MIT
"""Progress messages, child processes and locks. Standard output is left to the user's program."""

import contextlib
import fcntl
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Iterator, Mapping, Optional, Sequence, Union

Command = Sequence[Union[str, Path]]


class Failure(Exception):
    """A reason to stop that the user can act on; shown without a traceback."""


def say(message: str) -> None:
    print(f"dev: {message}", file=sys.stderr, flush=True)


def run(command: Command, env: Optional[Mapping[str, str]] = None, cwd: Optional[Path] = None,
        quiet: bool = False) -> None:
    """Runs a step with its output on stderr. A quiet step's output is shown only if it fails."""
    result = subprocess.run(command, env=env, cwd=cwd, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE if quiet else sys.stderr,
                            stderr=subprocess.STDOUT)
    if result.returncode != 0:
        if quiet:
            sys.stderr.write(result.stdout.decode(errors="replace"))
        raise Failure(f"failed: {shlex.join(map(str, command))}")


def output(command: Command, env: Optional[Mapping[str, str]] = None) -> str:
    """What a query prints; nothing if its program is missing."""
    try:
        return subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True).stdout
    except FileNotFoundError:
        return ""


@contextlib.contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Keeps other runs of ./dev from changing a folder at the same time."""
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / ".lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
