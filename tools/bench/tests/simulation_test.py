# SPDX-License-Identifier: MIT
"""The model of many cores, on graphs whose answers are known."""

import unittest
from typing import Sequence

from tools.bench.simulation import Costs, critical_path, predict
from tools.bench.task_graph import Part, Step, Task, read_frames

FREE = Costs(wake_spinning=0, wake_sleeping=0, ring_sleeping=0, lock=0, steal=0)


def task(kind: str, parts: int, each: float, after: Sequence[Task] = (), traffic: int = 0) -> Task:
    return Task(kind, parts, False, list(after), [Part([Step("run", each)], traffic) for _ in range(parts)])


class SimulationTest(unittest.TestCase):
    def test_parts_spread_over_the_cores_and_commands_do_not(self) -> None:
        frame = Part([Step("run", 100), Step("launch", task=task("tiles", 64, 10))])
        self.assertEqual([predict(frame, cores, FREE) for cores in (1, 2, 64, 256)], [740, 420, 110, 110])
        self.assertEqual(critical_path(frame), {"commands": 100, "tiles": 10})

    def test_only_a_task_that_depends_on_another_waits_for_it(self) -> None:
        first = task("tiles", 1, 100)
        for after, expected in (((), 100), ((first,), 200)):
            frame = Part([Step("launch", task=first), Step("launch", task=task("compute", 1, 100, after))])
            self.assertEqual(predict(frame, 2, FREE), expected)
            self.assertEqual(sum(critical_path(frame).values()), expected)

    def test_a_part_can_share_its_own_work(self) -> None:
        tile = Task("tiles", parts=[Part([Step("run", 5), Step("fork", task=task("shading", 8, 50))])])
        self.assertEqual(predict(Part([Step("launch", task=tile)]), 8, FREE), 55)

    def test_memory_and_waking_bound_it(self) -> None:
        heavy = Part([Step("launch", task=task("tiles", 4, 1, traffic=4_000_000))])
        self.assertEqual(predict(heavy, 4, FREE), 400)
        short = Part([Step("launch", task=task("tiles", 2, 100))])
        self.assertGreater(predict(short, 2), 140)
        self.assertLess(predict(short, 2, idle_for=0), 110)

    def test_a_rehearsal_is_read_by_its_nesting(self) -> None:
        def event(name: str, category: str, start: int, duration: int = 0, **arguments: object) -> dict[str, object]:
            return {"name": name, "cat": category, "ph": "X" if duration else "i", "ts": start, "dur": duration,
                    "args": arguments}

        first, second = read_frames([
            event("commands", "part", 0, 100, frame=0, markers=[]),
            event("launch tiles", "launch", 10, task=1, width=2, small=0, after=[]),
            event("tiles", "part", 10, 30, task=1, bytes=7),
            event("tiles", "part", 40, 40, task=1, bytes=7),
            event("commands", "part", 200, 5, frame=0, markers=["frame"])])
        self.assertEqual((first.work(), second.work()), (100, 5))
        self.assertEqual(predict(first, 2, FREE), 70)
