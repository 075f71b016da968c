# SPDX-License-Identifier: MIT
"""Runs one scene's program, and reads its timing."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from ci.runner.execution import Exit, run_process

Environment = Mapping[str, str]
TIME_LIMIT_S = 300


class SceneError(Exception):
    """A driver could not run a scene."""


@dataclass(frozen=True)
class Timing:
    renderer: str
    frame_ms: float
    peak_mib: float


def run_scene(command: Sequence[str], env: Environment, scratch: Path, seconds: float = 0) -> Exit:
    ended = run_process(command, env, scratch, seconds + TIME_LIMIT_S)
    if ended.status != 0:
        reason = "timed out" if ended.status is None else f"exit status {ended.status}"
        raise SceneError(" ".join([f"{reason}:", *ended.output.strip().splitlines()[-1:]]))
    return ended


def timing_of(ended: Exit, label: str = "FrameTime") -> Timing:
    frame_time = re.search(label + r": (\d+\.\d+) ms", ended.output)
    renderer = re.search(r"GL_RENDERER: *(.*)", ended.output)
    if not frame_time or not renderer:
        raise SceneError("the scene did not run")
    return Timing(renderer[1], float(frame_time[1]), ended.peak_kib / 1024)
