# SPDX-License-Identifier: MIT
"""./dev bench --rates: what one core does in a cycle, beside what it could do."""

import re
import tempfile
from pathlib import Path

from tools.bench.running import Environment, run_scene
from tools.bench.workloads import OwnScenes
from tools.lib import build
from tools.lib.process import output

MATRIX, BASELINE = "matrix", "sample-nothing"


def _figure(text: str, label: str) -> float:
    return float(re.findall(rf"^{label}: ([\d.]+)", text, re.MULTILINE)[0])


def _nanoseconds_each(scene: str, env: Environment, seconds: float, rounds: int) -> float:
    """The CPU time of one unit of a scene's work, in its best run."""
    command = [str(build.target_file("scenes")), scene, str(seconds), "picture"]
    with tempfile.TemporaryDirectory() as scratch:
        runs = [run_scene(command, {**env, "MYGPU_THREADS": "1"}, Path(scratch), seconds).output
                for _ in range(rounds)]
    return min(1e6 * _figure(text, "CpuTime") / _figure(text, "Work") for text in runs)


def run(env: Environment, seconds: float, rounds: int) -> None:
    build.build(["peak"])
    core = output([build.target_file("peak")])
    ghz, peak = _figure(core, "GHz"), _figure(core, "GFLOPS")
    print(f"One core runs at {ghz:.2f} GHz, and peaks at {peak:.1f} GFLOP/s.")
    reached = 1 / _nanoseconds_each(MATRIX, env, seconds, rounds)
    print(f"A tiled matrix multiply reaches {reached:.1f} GFLOP/s, which is {reached / peak:.0%} of that.\n")

    baseline = _nanoseconds_each(BASELINE, env, seconds, rounds)
    print("cycles a sample")
    for scene in OwnScenes("rates").scenes():
        if scene not in (MATRIX, BASELINE):
            cycles = ghz * (_nanoseconds_each(scene, env, seconds, rounds) - baseline)
            print(f"{cycles:15.2f}  {scene.removeprefix('sample-')}", flush=True)
