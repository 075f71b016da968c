# SPDX-License-Identifier: MIT
"""The sets of scenes, and how one scene is timed and photographed on a driver."""

from pathlib import Path
from typing import Protocol

from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.replays import Replays
from tools.bench.running import Environment, Timing, run_scene, timing_of
from tools.lib import build
from tools.lib.process import output


class Workload(Protocol):
    def scenes(self) -> list[str]:
        ...

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        ...

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        ...


class Glmark2:
    """glmark2's default scenes. Its frame time is a mean."""

    COMMAND = ("glmark2", "--off-screen", "-s", f"{WIDTH}x{HEIGHT}", "-b")

    def scenes(self) -> list[str]:
        return Path(__file__).with_name("glmark2.txt").read_text().split()

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        return timing_of(run_scene([*self.COMMAND, f"{scene}:duration={seconds}"], env, scratch, seconds))

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        picture = scratch / "picture"
        picture.write_bytes(b"")
        camera = {"LD_PRELOAD": str(build.target_file("still_frame")), "STILL_FRAME": str(picture)}
        run_scene([*self.COMMAND, f"{scene}:duration=2"], {**env, **camera}, scratch)
        return picture.read_bytes()


class OwnScenes:
    """The program in scenes/. Its frame time is a median, and each frame ends in a read-back."""

    def scenes(self) -> list[str]:
        return output([build.target_file("scenes")]).split()

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        command = [str(build.target_file("scenes")), scene, str(seconds), "picture"]
        return timing_of(run_scene(command, env, scratch, seconds))

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        self.time(scene, env, 0, scratch)
        return (scratch / "picture").read_bytes()


WORKLOADS: dict[str, Workload] = {"glmark2": Glmark2(), "scenes": OwnScenes(), "replays": Replays()}
