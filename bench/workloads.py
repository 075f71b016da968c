# SPDX-License-Identifier: MIT
"""The sets of scenes, and how one scene is timed and photographed on a driver."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Protocol, Sequence

from bench.pictures import HEIGHT, WIDTH
from ci.runner.execution import Exit, run_process
from scripts import build
from scripts.process import output

Environment = Mapping[str, str]
TIME_LIMIT_S = 300


class SceneError(Exception):
    """A driver could not run a scene."""


@dataclass(frozen=True)
class Timing:
    renderer: str
    frame_ms: float
    peak_mib: float


class Workload(Protocol):
    def scenes(self) -> list[str]:
        ...

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        ...

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        ...


def _run(command: Sequence[str], env: Environment, scratch: Path, seconds: float = 0) -> Exit:
    ended = run_process(command, env, scratch, seconds + TIME_LIMIT_S)
    if ended.status != 0:
        reason = "timed out" if ended.status is None else f"exit status {ended.status}"
        raise SceneError(" ".join([f"{reason}:", *ended.output.strip().splitlines()[-1:]]))
    return ended


def _timing(ended: Exit) -> Timing:
    frame_time = re.search(r"FrameTime: (\d+\.\d+) ms", ended.output)
    renderer = re.search(r"GL_RENDERER: *(.*)", ended.output)
    if not frame_time or not renderer:
        raise SceneError("the scene did not run")
    return Timing(renderer[1], float(frame_time[1]), ended.peak_kib / 1024)


class Glmark2:
    """glmark2's default scenes. Its frame time is a mean."""

    COMMAND = ("glmark2", "--off-screen", "-s", f"{WIDTH}x{HEIGHT}", "-b")

    def scenes(self) -> list[str]:
        return Path(__file__).with_name("glmark2.txt").read_text().split()

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        return _timing(_run([*self.COMMAND, f"{scene}:duration={seconds}"], env, scratch, seconds))

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        picture = scratch / "picture"
        picture.write_bytes(b"")
        camera = {"LD_PRELOAD": str(build.target_file("still_frame")), "STILL_FRAME": str(picture)}
        _run([*self.COMMAND, f"{scene}:duration=2"], {**env, **camera}, scratch)
        return picture.read_bytes()


class OwnScenes:
    """The program in scenes/. Its frame time is a median, and each frame ends in a read-back."""

    def scenes(self) -> list[str]:
        return output([build.target_file("scenes")]).split()

    def time(self, scene: str, env: Environment, seconds: float, scratch: Path) -> Timing:
        command = [str(build.target_file("scenes")), scene, str(seconds), "picture"]
        return _timing(_run(command, env, scratch, seconds))

    def photograph(self, scene: str, env: Environment, scratch: Path) -> bytes:
        self.time(scene, env, 0, scratch)
        return (scratch / "picture").read_bytes()


WORKLOADS: dict[str, Workload] = {"glmark2": Glmark2(), "scenes": OwnScenes()}
