# SPDX-License-Identifier: MIT
"""./dev soak: loops glmark2, and checks that what its process holds stays flat."""

import argparse
import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import Iterator

from tools.lib import displays, drivers, packages
from tools.lib.arguments import positive
from tools.lib.process import Failure

# What is sampled, and how far it may rise: the allocators' free lists need a little room.
TOLERANCES = {"resident KiB": 4096, "mappings": 16, "threads": 0, "descriptors": 0}
FIRST_SCENE = "[build] use-vbo=false"
FEWEST_LOOPS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--minutes", type=positive, default=20, metavar="N", help="(default: %(default)s)")


def _sample(pid: int) -> list[int]:
    folder = Path(f"/proc/{pid}")
    pages = int((folder / "statm").read_text().split()[1])
    return [pages * os.sysconf("SC_PAGESIZE") // 1024, len((folder / "maps").read_text().splitlines()),
            len(os.listdir(folder / "task")), len(os.listdir(folder / "fd"))]


def _loops(env: dict[str, str], minutes: int) -> Iterator[list[int]]:
    """The medians of each whole loop, sampled after each scene."""
    end = time.monotonic() + 60 * minutes
    with subprocess.Popen(["glmark2", "--run-forever", "--benchmark", ":duration=0.3"], env=env, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as glmark2:
        assert glmark2.stdout
        try:
            samples: list[list[int]] = []
            for line in glmark2.stdout:
                if line.startswith(FIRST_SCENE) and samples:
                    yield [statistics.median_low(column) for column in zip(*samples)]
                    samples = []
                    if time.monotonic() > end:
                        return
                if "FPS" in line:
                    samples.append(_sample(glmark2.pid))
            raise Failure(f"glmark2 ended early, with status {glmark2.wait()}")
        finally:
            glmark2.kill()


def run(options: argparse.Namespace) -> int:
    packages.require(packages.GLMARK2)
    env = drivers.mygpu().environment()
    loops = []
    with displays.xvfb() as display:
        for loop in _loops(env | display, options.minutes):
            loops.append(loop)
            print(f"loop {len(loops)}: " + ", ".join(f"{n} {name}" for n, name in zip(loop, TOLERANCES)), flush=True)
    if len(loops) < FEWEST_LOOPS:
        raise Failure(f"{FEWEST_LOOPS} loops are needed: give it more minutes")
    # The first quarter fills the caches.
    quarter = len(loops) // 4
    flat = True
    for (name, tolerance), column in zip(TOLERANCES.items(), zip(*loops)):
        early, late = statistics.median_low(column[quarter:2 * quarter]), statistics.median_low(column[-quarter:])
        flat &= late <= early + tolerance
        print(f"{name}: {early} in the second quarter, {late} in the last")
    print("flat" if flat else "NOT FLAT")
    return 0 if flat else 1
