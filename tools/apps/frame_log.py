# SPDX-License-Identifier: MIT
"""Reads what the probe, in tools/apps/probe/, has logged."""

import collections
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Sequence


class Event(NamedTuple):
    kind: str
    wall_ns: int
    cpu_ns: int
    detail: str


@dataclass(frozen=True)
class Timing:
    """For one frame. The CPU time is that of all threads of the process that draws."""
    wall_ms: float
    cpu_ms: float


def read(path: Path) -> list[Event]:
    """A last line that is still being written is left out."""
    fields = (line.split(" ", 3) for line in path.read_text().split("\n")[:-1])
    return [Event(kind, int(wall), int(cpu), detail) for kind, wall, cpu, detail in fields]


def details(events: Sequence[Event], kind: str) -> list[str]:
    return [event.detail for event in events if event.kind == kind]


def frames(events: Sequence[Event]) -> list[Event]:
    """The frames of the window that has drawn the most."""
    busiest = collections.Counter(details(events, "frame")).most_common(1)
    return [event for event in events if event.kind == "frame" and event.detail == busiest[0][0]]


def mean_frame(timed: Sequence[Event]) -> Timing:
    first, last, count = timed[0], timed[-1], len(timed) - 1
    return Timing((last.wall_ns - first.wall_ns) / count / 1e6, (last.cpu_ns - first.cpu_ns) / count / 1e6)
