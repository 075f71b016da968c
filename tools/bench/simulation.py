# SPDX-License-Identifier: MIT
"""Predicts how long a frame's tasks take on some number of cores, by the rules of the device's worker pool.

Each core is a coroutine that yields the time until which it is busy, or None to sleep until it is woken.
"""

import heapq
import itertools
from collections import deque
from dataclasses import dataclass, field
from typing import Callable, Iterator, Optional

from tools.bench.task_graph import Part, Task


@dataclass(frozen=True)
class Costs:
    """Times are in microseconds."""
    wake_spinning: float = 1.5
    wake_sleeping: float = 40
    ring_sleeping: float = 3  # The system call, to the core that makes it.
    spin: float = 200
    alone: float = 25  # How long one core stays alone on a small task.
    lock: float = 0.25  # To join or leave a task, one core at a time.
    steal: float = 0.1  # To take a part from a counter that others share, one core at a time.
    # Bytes in a microsecond, for attachments, bins and transfers. Textures are taken to come from the caches.
    bandwidth_for_each_core: float = 6_000
    least_bandwidth: float = 40_000

    def __str__(self) -> str:
        return (f"waking a core takes {self.wake_sleeping:g} us, or {self.wake_spinning:g} us within {self.spin:g} us "
                f"of its last work; joining or leaving a task {self.lock:g} us and taking a part {self.steal:g} us, "
                f"one core at a time; memory moves {self.bandwidth_for_each_core / 1000:g} GB/s for each core, "
                f"and at least {self.least_bandwidth / 1000:g}")


Activity = Iterator[Optional[float]]


@dataclass(eq=False)
class _Running:
    task: Task
    parts: deque[Part]
    small: bool
    members: int = 0
    done: bool = False
    counter_free_at: float = 0
    blockers: int = 0
    successors: list["_Running"] = field(default_factory=list)

    def free_seats(self) -> int:
        return (1 if self.small else self.task.width) - self.members


class _Machine:
    def __init__(self, cores: int, costs: Costs, idle_for: float) -> None:
        self.costs = costs
        self.bandwidth = max(costs.least_bandwidth, cores * costs.bandwidth_for_each_core)
        self.now = self.lock_free_at = self.memory_free_at = 0.0
        self.running: dict[Task, _Running] = {}
        self.open: list[_Running] = []
        self.order = itertools.count()
        self.agenda: list[tuple[float, int, int]] = []
        self.activities: dict[int, Activity] = {core: self.worker(core) for core in range(1, cores)}
        self.idle = [(core, -idle_for) for core in range(1, cores)]
        self.waking = 0
        self.waiting: list[int] = []

    def resume(self, core: int, time: float) -> None:
        heapq.heappush(self.agenda, (time, next(self.order), core))

    def run(self, commands: Part) -> float:
        self.activities[0] = self.processor(commands)
        self.resume(0, 0)
        while True:
            self.now, _, core = heapq.heappop(self.agenda)
            try:
                until = next(self.activities[core])
            except StopIteration:
                return self.now
            if until is not None:
                self.resume(core, until)

    def processor(self, commands: Part) -> Activity:
        yield from self.follow(0, commands)
        for state in list(self.running.values()):
            yield from self.wait(0, state, lambda _: True)

    def worker(self, core: int) -> Activity:
        while True:
            self.waking -= 1
            while state := self.choose(lambda _: True):
                yield from self.take_part(core, state, lambda: False)
            self.idle.append((core, self.now))
            yield None

    def choose(self, allowed: Callable[[_Running], bool]) -> Optional[_Running]:
        return next((state for state in self.open if state.free_seats() > 0 and allowed(state)), None)

    def lock(self) -> float:
        self.lock_free_at = max(self.lock_free_at, self.now) + self.costs.lock
        return self.lock_free_at

    def wake(self) -> float:
        """Rings at most two bells, and returns when the ringer is free."""
        time = self.now
        for _ in range(2):
            if not self.idle or self.waking >= sum(state.free_seats() for state in self.open):
                break
            core, since = self.idle.pop()
            asleep = self.now - since > self.costs.spin
            time += self.costs.ring_sleeping if asleep else 0
            self.waking += 1
            self.resume(core, time + (self.costs.wake_sleeping if asleep else self.costs.wake_spinning))
        return time

    def changed(self) -> None:
        for core in self.waiting:
            self.resume(core, self.now + self.costs.wake_spinning)
        self.waiting.clear()

    def wait(self, core: int, awaited: _Running, helps: Callable[[_Running], bool]) -> Activity:
        while not awaited.done:
            if state := self.choose(lambda other: other is awaited) or self.choose(helps):
                yield from self.take_part(core, state, lambda: awaited.done)
            else:
                self.waiting.append(core)
                yield None
        yield self.wake()

    def follow(self, core: int, part: Part) -> Activity:
        for step in part.steps:
            if step.task is None:
                yield self.now + step.microseconds
            elif step.action == "wait":
                yield from self.wait(core, self.running[step.task], lambda _: True)
            else:
                yield from self.start(core, step.task, step.action == "fork")

    def start(self, core: int, task: Task, stays: bool) -> Activity:
        state = self.running[task] = _Running(task, deque(task.parts or [Part()]), task.small and not stays)
        for earlier in (self.running[other] for other in task.after if not self.running[other].done):
            earlier.successors.append(state)
            state.blockers += 1
        if state.blockers:
            return
        self.open.append(state)
        self.changed()
        if stays or state.small:
            yield from self.take_part(core, state, lambda: False)
        else:
            yield self.lock()
        if stays:
            yield from self.wait(core, state, lambda _: False)
        else:
            yield self.wake()

    def take_part(self, core: int, state: _Running, enough: Callable[[], bool]) -> Activity:
        state.members += 1
        yield self.lock()
        yield self.wake()
        began = self.now
        while state.parts:
            part = state.parts.popleft()
            if not state.parts:
                self.open.remove(state)
            if state.members > 1:
                state.counter_free_at = max(state.counter_free_at, self.now) + self.costs.steal
                yield state.counter_free_at
            moved_at = max(self.memory_free_at, self.now) + max(part.traffic_bytes, 0) / self.bandwidth
            self.memory_free_at = moved_at
            yield from self.follow(core, part)
            if moved_at > self.now and part.traffic_bytes > 0:
                yield moved_at
            if enough() or (state.small and self.now - began > self.costs.alone):
                break
        yield self.lock()
        state.small = False
        state.members -= 1
        if not state.parts and state.members == 0:
            state.done = True
            for successor in state.successors:
                successor.blockers -= 1
                if successor.blockers == 0:
                    self.open.append(successor)
        self.changed()


def predict(commands: Part, cores: int, costs: Costs = Costs(), idle_for: float = float("inf")) -> float:
    """Microseconds, if the workers have had nothing to do for `idle_for` when the frame begins."""
    return _Machine(cores, costs, idle_for).run(commands)


Chain = dict[str, float]


def critical_path(commands: Part) -> Chain:
    """The microseconds of each kind of work on the longest chain, which no number of cores would shorten."""
    ends: dict[Task, Chain] = {}

    def longest(*chains: Chain) -> Chain:
        return max(chains, key=lambda chain: sum(chain.values()))

    def follow(part: Part, kind: str, chain: Chain) -> Chain:
        for step in part.steps:
            if step.task is None:
                chain = chain | {kind: chain.get(kind, 0) + step.microseconds}
                continue
            if step.action != "wait":
                ready = longest(chain, *(ends[earlier] for earlier in step.task.after))
                ends[step.task] = longest(ready, *(follow(each, step.task.kind, ready) for each in step.task.parts))
            if step.action != "launch":
                chain = longest(chain, ends[step.task])
        return chain

    return longest(follow(commands, "commands", {}), *ends.values())
