# SPDX-License-Identifier: MIT
"""The sets of scenes, and how one scene is timed and photographed on a driver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from tools.bench.peers import Contender
from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.replays import Replays
from tools.bench.report import CLIFFS
from tools.bench.running import Timing, run_scene, timing_of
from tools.lib import build
from tools.lib.process import output


class Workload(Protocol):
    def scenes(self) -> list[str]:
        ...

    def time(self, scene: str, driver: Contender, seconds: float, scratch: Path) -> Timing:
        ...

    def photograph(self, scene: str, driver: Contender, scratch: Path) -> bytes:
        ...


class Glmark2:
    """glmark2's default scenes. Its frame time is a mean."""

    COMMAND = ("glmark2", "--off-screen", "-s", f"{WIDTH}x{HEIGHT}", "-b")

    def scenes(self) -> list[str]:
        return Path(__file__).with_name("glmark2.txt").read_text().split()

    def time(self, scene: str, driver: Contender, seconds: float, scratch: Path) -> Timing:
        command = driver.command(*self.COMMAND, f"{scene}:duration={seconds}")
        return timing_of(run_scene(command, driver.env, scratch, seconds))

    def photograph(self, scene: str, driver: Contender, scratch: Path) -> bytes:
        picture = scratch / "picture"
        picture.write_bytes(b"")
        camera = ("env", f"LD_PRELOAD={build.target_file('still_frame')}", f"STILL_FRAME={picture}")
        run_scene(driver.command(*camera, *self.COMMAND, f"{scene}:duration=2"), driver.env, scratch)
        return picture.read_bytes()


@dataclass(frozen=True)
class OwnScenes:
    """One set of the program in scenes/. Its times are medians."""
    name: str
    # Which of the program's times counts.
    label: str = "FrameTime"

    def scenes(self) -> list[str]:
        listed = (line.split() for line in output([build.target_file("scenes")]).splitlines())
        return [scene for name, scene in listed if name == self.name]

    def time(self, scene: str, driver: Contender, seconds: float, scratch: Path) -> Timing:
        command = driver.command(str(build.target_file("scenes")), scene, str(seconds), str(scratch / "picture"))
        return timing_of(run_scene(command, driver.env, scratch, seconds), self.label)

    def photograph(self, scene: str, driver: Contender, scratch: Path) -> bytes:
        self.time(scene, driver, 0, scratch)
        return (scratch / "picture").read_bytes()


WORKLOADS: dict[str, Workload] = {
    "glmark2": Glmark2(), "scenes": OwnScenes("scenes"), "frames": OwnScenes("frames"), "replays": Replays(),
    CLIFFS: OwnScenes(CLIFFS, "CpuTime")}
