# SPDX-License-Identifier: MIT
"""Runs tests on a pool of workers, logging each result as it arrives."""

import collections
import itertools
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, ContextManager, Iterable, Mapping, Optional, Protocol, Sequence

from ci.runner.results import Result, Results

# Runs some or all of a batch. The rest is handed out again.
BatchRunner = Callable[[Sequence[str]], Iterable[Result]]


class Suite(Protocol):
    def batch_length(self, names: Iterable[str]) -> int:
        """How many of the first of these can share a process."""

    def worker(self) -> ContextManager[BatchRunner]:
        """Sets up what one worker needs to itself, such as a display or a scratch folder."""


@dataclass(frozen=True)
class Exit:
    status: Optional[int]  # None if the time ran out; negative for a signal.
    output: str
    seconds: float
    peak_kib: int = 0

    @property
    def died(self) -> bool:
        return self.status is None or self.status < 0


def run_process(command: Sequence[str], env: Mapping[str, str], cwd: Path, timeout: float, marker: str = "") -> Exit:
    """Runs a test program, and leaves none of its processes behind.

    A program with several tests prints `marker` as each starts. It is stopped once it has started none for a whole
    `timeout`, which is looked at once in each.
    """
    start = time.monotonic()
    ended, expired = threading.Event(), threading.Event()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, env=env, cwd=cwd, stdin=subprocess.DEVNULL,
                                   stdout=output, stderr=output, process_group=0)

        def watch() -> None:
            before = 0
            while not ended.wait(timeout):
                so_far = os.pread(output.fileno(), os.fstat(output.fileno()).st_size, 0)
                started = so_far.count(marker.encode()) if marker else 0
                if started == before:
                    expired.set()
                    return os.killpg(process.pid, signal.SIGKILL)
                before = started

        watcher = threading.Thread(target=watch)
        watcher.start()
        # The program stays a zombie, and its group's number ours, until the group is killed.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        ended.set()
        watcher.join()
        os.killpg(process.pid, signal.SIGKILL)
        _, wait_status, usage = os.wait4(process.pid, 0)
        status = process.returncode = os.waitstatus_to_exitcode(wait_status)
        output.seek(0)
        return Exit(None if expired.is_set() else status, output.read().decode(errors="replace"),
                    round(time.monotonic() - start, 3), usage.ru_maxrss)


def count_alike(names: Iterable[str], key: Callable[[str], object], most: int) -> int:
    """How many names at the start have the same key, up to `most`."""
    _, alike = next(itertools.groupby(itertools.islice(names, most), key), (None, iter(())))
    return len(list(alike))


class Progress:
    """A bar on a terminal; elsewhere, a line every half minute."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._counts: collections.Counter[str] = collections.Counter()
        self._start = self._shown = time.monotonic()
        self._terminal = sys.stderr.isatty()

    def count(self, result: Result) -> None:
        self._counts[result.status] += 1
        now, done = time.monotonic(), self._counts.total()
        if now - self._shown < (0.2 if self._terminal else 30) and done < self._total:
            return
        self._shown = now
        left = (now - self._start) / done * (self._total - done)
        counts = ", ".join(f"{count} {status}" for status, count in self._counts.most_common())
        line = f"[{'#' * (20 * done // self._total):20}] {done}/{self._total}: {counts}; {left:.0f} s left"
        end = "\r" if self._terminal and done < self._total else "\n"
        print("\033[K" * self._terminal + line, end=end, file=sys.stderr, flush=True)


def run_suite(suite: Suite, names: Sequence[str], jobs: int, log_path: Path) -> Results:
    pending = collections.deque(names)
    results: Results = {}
    progress = Progress(len(names))
    lock = threading.Lock()
    stop = threading.Event()

    def take() -> list[str]:
        with lock:
            count = 0 if stop.is_set() else suite.batch_length(pending)
            return [pending.popleft() for _ in range(count)]

    def work() -> None:
        with suite.worker() as run_batch:
            while batch := take():
                finished = list(run_batch(batch))
                # An interrupt may have ended the display, and the test with it.
                if stop.is_set():
                    return
                with lock:
                    for result in finished:
                        results[result.name] = result
                        log.write(result.to_line())
                        progress.count(result)
                    pending.extendleft(name for name in reversed(batch) if name not in results)

    with open(log_path, "a", buffering=1) as log, ThreadPoolExecutor(jobs) as pool:
        try:
            for worker in as_completed([pool.submit(work) for _ in range(min(jobs, len(names)))]):
                worker.result()
        finally:
            stop.set()
    return results
