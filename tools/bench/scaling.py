# SPDX-License-Identifier: MIT
"""./dev bench --scaling: how mygpu's frame time follows its threads and its work."""

import re
import statistics
import tempfile
from pathlib import Path
from typing import Sequence

from tools.bench.running import Environment, Timing, run_scene, timing_of
from tools.lib import build

THREADED = ("tiny-triangles", "msaa-4x", "small-draws", "heavy-shading", "trilinear", "compute")
# What is made ten times as much, in which scene, and the word that asks the scene for it.
TENFOLD = (("triangles", "tiny-triangles", "draws"), ("draws", "small-draws", "draws"),
           ("pixels", "heavy-shading", "pixels"))

Variant = tuple[Environment, Sequence[str]]


def _command(scene: str, seconds: float, words: Sequence[str]) -> list[str]:
    return [str(build.target_file("scenes")), scene, str(seconds), "picture", *words]


def _medians(scene: str, variants: Sequence[Variant], seconds: float, rounds: int, scratch: Path) -> list[Timing]:
    """The variants take turns, so that a busy spell of the machine falls on them alike."""
    runs = [[timing_of(run_scene(_command(scene, seconds, words), env, scratch, seconds)) for env, words in variants]
            for _ in range(rounds)]
    return [Timing("", statistics.median(run.frame_ms for run in each), max(run.peak_mib for run in each))
            for each in zip(*runs)]


def run(env: Environment, seconds: float, rounds: int) -> None:
    one, two = ({**env, "MYGPU_THREADS": threads} for threads in "12")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print(f"{'1 thread ms':>12} {'2 threads ms':>13} {'speed-up':>9} {'serial':>7}  scene")
        for scene in THREADED:
            slow, fast = _medians(scene, [(one, ()), (two, ())], seconds, rounds, scratch)
            counted = run_scene(_command(scene, seconds, ["counters"]), one, scratch, seconds).output
            serial = re.findall(r"SerialShare: ([\d.]+)", counted)[0]
            print(f"{slow.frame_ms:12.2f} {fast.frame_ms:13.2f} {slow.frame_ms / fast.frame_ms:8.2f}x "
                  f"{float(serial):7.0%}  {scene}", flush=True)

        print(f"\n{'ms':>12} {'tenfold ms':>13} {'cost':>9} {'MiB':>7} {'tenfold MiB':>12}  of")
        for what, scene, word in TENFOLD:
            small, large = _medians(scene, [(env, ()), (env, (word,))], seconds, rounds, scratch)
            print(f"{small.frame_ms:12.2f} {large.frame_ms:13.2f} {large.frame_ms / small.frame_ms:8.2f}x "
                  f"{small.peak_mib:7.0f} {large.peak_mib:12.0f}  {what}", flush=True)
