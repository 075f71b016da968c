# SPDX-License-Identifier: MIT
"""./dev apps: runs each program on both drivers, and compares its pictures and its frame times."""

import argparse
import os
import statistics
from pathlib import Path
from typing import Sequence

from ci.runner import selection
from tools.apps import report, screen
from tools.apps.frame_log import Timing
from tools.apps.programs import APPS
from tools.apps.session import App, Outcome, open_session
from tools.bench import pictures
from tools.bench.running import SceneError
from tools.lib import build, drivers, packages, peer
from tools.lib.arguments import positive
from tools.lib.paths import CHECKOUT, WORKSPACE
from tools.lib.process import Failure, output, say

PAGE = CHECKOUT / "docs/user/programs.md"
NEEDS: packages.Needs = {**packages.XVFB, "weston": "weston", "x11-apps": "xwd", "xdotool": "xdotool",
                         "netpbm": "pngtopnm", "procps": "ps", "fonts-dejavu-core": ""}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-t", "--include", action="append", default=[], type=selection.pattern, metavar="REGEX",
        help=f"only programs whose names match; may be repeated ({', '.join(app.name for app in APPS)})")
    add("-r", "--rounds", type=positive, default=1, metavar="N",
        help="runs of each program on each driver; the median counts (default: %(default)s)")
    add("-o", "--output", type=Path, default=WORKSPACE / "apps", metavar="DIR",
        help="for the screenshots and the programs' output (default: in the cache)")
    add("--write-docs", action="store_true", help="put the table into docs/user/programs.md")


def _run_once(app: App, driver: drivers.Driver, folder: Path) -> Outcome:
    with open_session(app, driver, folder / f"{app.name}.{driver.name}.log") as session:
        app.drive(session)
    outcome = session.outcome
    for name, picture in outcome.pictures.items():
        pictures.write_png(folder / f"{app.name}.{name}.{driver.name}.png", picture)
        if screen.is_blank(picture):
            raise SceneError(f"the picture {name} is blank")
    if not outcome.renderers or not all(name.startswith(driver.name) for name in outcome.renderers):
        raise SceneError(f"the renderer was {', '.join(outcome.renderers) or 'not used'}")
    return outcome


def _median(runs: Sequence[Outcome]) -> Timing:
    timings = [run.timing for run in runs if run.timing]
    return Timing(statistics.median(each.wall_ms for each in timings),
                  statistics.median(each.cpu_ms for each in timings))


def _compare(app: App, both: Sequence[drivers.Driver], options: argparse.Namespace) -> report.Row:
    version = output(["dpkg-query", "-W", "-f", "${Version}", next(iter(app.needs))])
    row = report.Row(app.name, report.upstream_version(version), app.work, app.paced)
    ours: list[Outcome] = []
    theirs: list[Outcome] = []
    for _ in range(options.rounds):
        for driver, runs in zip(both, (ours, theirs)):
            try:
                runs.append(_run_once(app, driver, options.output))
            except SceneError as error:
                row.problem = f"{driver.name}: {error}"
                return row
    row.renderer = min(ours[0].renderers)
    row.mygpu, row.llvmpipe = _median(ours), _median(theirs)
    row.differing_share, worst = max((pictures.differing_share(picture, theirs[-1].pictures[name]), name)
                                     for name, picture in ours[-1].pictures.items())
    if row.differing_share > pictures.ALLOWED_SHARE:
        row.problem = f"the picture {worst} differs"
    return row


def _machine(renderer: str) -> str:
    model = Path("/proc/cpuinfo").read_text().partition("model name")[2].partition("\n")[0].strip(": \t")
    return f"{len(os.sched_getaffinity(0))} CPUs ({model}), with the renderer `{renderer}`"


def run(options: argparse.Namespace) -> int:
    apps = [app for app in APPS if selection.select([app.name], options.include)]
    if not apps:
        raise Failure("no program matches")
    if options.write_docs and len(apps) < len(APPS):
        raise Failure("the table in the docs needs every program")
    packages.require({**NEEDS, **{package: probe for app in apps for package, probe in app.needs.items()}})
    build.build(["probe"])
    both = (drivers.mygpu(), peer.llvmpipe())
    options.output.mkdir(parents=True, exist_ok=True)

    print(report.HEADING, flush=True)
    rows = []
    for app in apps:
        rows.append(_compare(app, both, options))
        print(rows[-1].line(), flush=True)
    if options.write_docs:
        report.write_table(PAGE, rows, _machine(max(row.renderer for row in rows)))
    say(f"the screenshots and the programs' output are in {options.output}")
    return 1 if any(row.problem for row in rows) else 0
