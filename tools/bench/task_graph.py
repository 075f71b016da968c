# SPDX-License-Identifier: MIT
"""Reads the timeline of `mygpu replay --rehearse` back into the tasks that a machine would run.

In a rehearsal one thread runs everything, so the events nest: a job's commands hold the parts of the tasks that it
launches, and a tile's part holds those of its shading. What is left of a part outside its children is its own work.
"""

from dataclasses import dataclass, field
from typing import Any, Iterable, Literal, Mapping, Optional

FRAME_MARKER = "frame"


@dataclass(eq=False)
class Task:
    kind: str
    width: int = 1
    small: bool = False
    after: list["Task"] = field(default_factory=list)
    parts: list["Part"] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    action: Literal["run", "launch", "fork", "wait"]
    microseconds: float = 0
    task: Optional[Task] = None


@dataclass(eq=False)
class Part:
    """What one core does from taking a part to being free again."""
    steps: list[Step] = field(default_factory=list)
    traffic_bytes: int = 0

    def work(self) -> float:
        """In microseconds, with the tasks that it makes."""
        made = (step.task for step in self.steps if step.task and step.action != "wait")
        return sum(step.microseconds for step in self.steps) + sum(part.work() for task in made for part in task.parts)


@dataclass
class _Open:
    part: Part
    end: float
    counted_to: float

    def run_to(self, time: float) -> None:
        if time > self.counted_to:
            self.part.steps.append(Step("run", time - self.counted_to))
            self.counted_to = time


def read_frames(events: Iterable[Mapping[str, Any]]) -> list[Part]:
    """The command processor's work in each frame, which is taken to begin with an idle device.

    A program that never swaps buffers can begin each frame with a debug marker whose text is FRAME_MARKER.
    """
    frames: list[Part] = []
    frame_number = None
    tasks: dict[int, Task] = {}
    stack: list[_Open] = []

    def close_before(time: float) -> None:
        while stack and stack[-1].end <= time:
            ended = stack.pop()
            ended.run_to(ended.end)

    for event in events:
        if event["ph"] == "M":
            continue
        start, arguments = event["ts"], event["args"]
        close_before(start)
        if stack:
            stack[-1].run_to(start)
        if event["name"] == "commands":
            if arguments["frame"] != frame_number or FRAME_MARKER in arguments["markers"]:
                frame_number = arguments["frame"]
                frames.append(Part())
                tasks.clear()
            stack.append(_Open(frames[-1], start + event["dur"], start))
        elif event["cat"] == "part":
            part = Part(traffic_bytes=arguments["bytes"])
            tasks[arguments["task"]].parts.append(part)
            if stack:
                stack[-1].counted_to = start + event["dur"]
                stack[-1].part.traffic_bytes -= part.traffic_bytes
            stack.append(_Open(part, start + event["dur"], start))
        elif event["cat"] == "wait":
            if arguments["task"] in tasks and stack:
                stack[-1].part.steps.append(Step("wait", task=tasks[arguments["task"]]))
        else:
            after = [tasks[number] for number in arguments["after"] if number in tasks]
            task = Task(event["name"].split()[-1], arguments["width"], bool(arguments["small"]), after)
            tasks[arguments["task"]] = task
            if stack:
                stack[-1].part.steps.append(Step(event["cat"], task=task))
    close_before(float("inf"))
    return frames
