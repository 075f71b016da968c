# SPDX-License-Identifier: MIT
"""./dev bench: runs each scene on each driver in turn, each time in a process of its own."""

import argparse
import os
import re
import statistics
import tempfile
from pathlib import Path
from typing import Sequence

from ci.runner import selection
from tools.bench import peers, per_cycle, pictures, report, scaling
from tools.bench.peers import Contender
from tools.bench.running import SceneError, Timing
from tools.bench.workloads import WORKLOADS
from tools.lib import build, displays, drivers, packages
from tools.lib.arguments import positive, seconds
from tools.lib.paths import WORKSPACE
from tools.lib.process import Failure, say

# llvmpipe's usual 8-bit filter is off by up to a step. Where a scene displaces vertices or bends rays by a texture,
# that changes up to a tenth of its pixels, so a picture that differs is held against its floating-point filter.
EXACT_FILTERING = {"GALLIVM_PERF": "no_aos_sampling"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--set", dest="sets", action="append", choices=WORKLOADS, help="only this set of scenes")
    add("-t", "--include", action="append", default=[], type=selection.pattern, metavar="REGEX",
        help="only scenes whose names match; may be repeated")
    add("-d", "--duration", type=seconds, default=2.0, metavar="SECONDS",
        help="of each run of a scene (default: %(default)s)")
    add("-r", "--rounds", type=positive, default=3, metavar="N",
        help="runs of each scene on each driver; the median counts (default: %(default)s)")
    peers.add_argument(parser)
    scaling.add_arguments(parser)
    add("--rates", action="store_true", help="instead, show what one core does in a cycle, beside its peak")
    add("-o", "--output", type=Path, default=WORKSPACE / "bench", metavar="DIR",
        help="for the JSON, the chart and the pictures (default: in the cache)")


def _measure(row: report.Row, contenders: Sequence[Contender], options: argparse.Namespace, scratch: Path) -> None:
    """The first contender is mygpu. Its picture must be like that of one of the others."""
    workload = WORKLOADS[row.workload]
    timings: list[list[Timing]] = [[] for _ in contenders]
    shots = []
    try:
        # This comes first because it also fills the shader cache.
        for driver in contenders:
            shots.append(workload.photograph(row.scene, driver, scratch))
            name = re.sub(r"[^\w=-]+", "_", row.scene)
            pictures.write_png(options.output / "pictures" / f"{name}.{driver.name}.png", shots[-1])
        row.differing_share = min(pictures.differing_share(shots[0], theirs) for theirs in shots[1:])
        if row.differing_share > pictures.ALLOWED_SHARE:
            exact = workload.photograph(row.scene, driver.with_variables(EXACT_FILTERING), scratch)
            row.differing_share = pictures.differing_share(shots[0], exact)
        for _ in range(options.rounds):
            for driver, runs in zip(contenders, timings):
                runs.append(workload.time(row.scene, driver, options.duration, scratch))
                if not runs[-1].renderer.startswith(driver.name.partition("-")[0]):
                    raise SceneError(f"the renderer was {runs[-1].renderer}")
    except SceneError as error:
        row.problem = f"{driver.name}: {error}"
        return

    row.mygpu, *others = (Timing(runs[0].renderer, statistics.median(run.frame_ms for run in runs),
                                 max(run.peak_mib for run in runs)) for runs in timings)
    row.llvmpipe = min(others, key=lambda timing: timing.frame_ms)
    if row.differing_share > pictures.ALLOWED_SHARE:
        row.problem = f"{row.differing_share:.1%} of the picture differs"


def _method(options: argparse.Namespace) -> dict[str, object]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return {"cpu": model[1] if model else "unknown", "cpus": len(os.sched_getaffinity(0)),
            "seconds": options.duration, "rounds": options.rounds, "peers": options.peers or [peers.BUILT]}


def run(options: argparse.Namespace) -> int:
    packages.require(packages.GLMARK2)
    build.build(["scenes", "still_frame"])
    if options.scaling:
        scaling.run(drivers.mygpu().environment(), options)
        return 0
    if options.rates:
        per_cycle.run(drivers.mygpu().environment(), options.duration, options.rounds)
        return 0
    rows = [report.Row(name, scene) for name in dict.fromkeys(options.sets or WORKLOADS)
            for scene in WORKLOADS[name].scenes() if selection.select([scene], options.include)]
    if not rows:
        raise Failure("no scene matches")
    contenders = [Contender("mygpu", drivers.mygpu().environment()), *peers.llvmpipes(options.peers)]
    (options.output / "pictures").mkdir(parents=True, exist_ok=True)

    runs = len(contenders) * len(rows) * options.rounds
    say(f"running {len(rows)} scenes, for at least {runs * options.duration:.0f} s")
    print(report.HEADING, flush=True)
    with displays.xvfb() as display, tempfile.TemporaryDirectory() as scratch:
        # glmark2's times include a scene's first frame. With a cache they leave out compiling, as they
        # would in a longer run; our own scenes measure that apart. One of the cliffs compiles for minutes without.
        for row in rows:
            cache = ({"MESA_SHADER_CACHE_DISABLE": "true"} if row.workload in ("scenes", "frames")
                     else {"MESA_SHADER_CACHE_DIR": scratch})
            _measure(row, [each.with_variables(display | cache) for each in contenders], options, Path(scratch))
            print(report.table_line(row), flush=True)

    for name, summary in report.summarise(rows).items():
        print(f"{name}: {summary}")
    if any(row.workload == report.CLIFFS for row in rows):
        print(f"{sum(row.cliff for row in rows)} cases take over {report.CLIFF_MULTIPLE} times llvmpipe's CPU time")
    (options.output / "results.json").write_text(report.as_json(rows, _method(options)))
    (options.output / "chart.svg").write_text(report.as_chart(rows))
    say(f"results.json, chart.svg and the pictures are in {options.output}")
    return 1 if any(row.problem for row in rows) else 0
