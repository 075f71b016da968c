# SPDX-License-Identifier: MIT
"""./dev compare: runs the random GL programs of tests/compare/ on mygpu and on the distribution's llvmpipe."""

import argparse
import collections
import contextlib
import os
import random
import subprocess
import tempfile
from pathlib import Path

from tools.lib import build, displays, drivers, packages, sanitizers
from tools.lib.arguments import positive
from tools.lib.paths import WORKSPACE
from tools.lib.process import Failure, say
from tools.lib.tally import Tally

# The round in `./dev test`. llvmpipe's compiler takes most of a program's time, so it gets only the first few.
QUICK_ROUND = (["--seed", "1", "--count", "6"], ["--seed", "7", "--count", "144", "--lazy-llvmpipe"])


def _seed(text: str) -> int:
    if positive(text) >= 1 << 63:
        raise argparse.ArgumentTypeError(f"{text} has more than 63 bits")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="run these saved programs in place of random ones")
    add("--seed", type=_seed, metavar="N", help="of the first program; the next has N + 1 (default: a random one)")
    add("--count", type=positive, metavar="N", help="stop after this many programs")
    add("--minutes", type=positive, metavar="N", help="stop after this time (default: 1, unless there is a count)")
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)), metavar="N",
        help="programs at a time (default: one for each CPU)")
    add("--prefix", type=Path, metavar="DIR", help="run the mygpu installed in DIR")
    add("--checked", action="store_true", help="run the build with assertions and validators")
    add("--sanitizer", choices=sanitizers.BY_NAME, help="run the driver built with this one")
    add("--lazy-llvmpipe", action="store_true",
        help="run llvmpipe only where mygpu differs from the model, which is many times faster")
    add("--shrink-llvmpipe", action="store_true", help="also shrink and print what only llvmpipe gets wrong")
    add("--time", action="store_true",
        help="in place of results, compare CPU times, also with one quantity of each program scaled up")
    add("--no-shrink", action="store_true", help="print whole programs")
    add("--timeout", type=positive, default=60, metavar="SECONDS",
        help="for a driver to run a program, and for shrinking one (default: %(default)s)")
    add("-o", "--output", type=Path, default=WORKSPACE / "compare", metavar="DIR",
        help="where programs that differ are saved (default: in the cache)")
    add("--print", action="store_true", help="print the seed's program, or as many as the count, and run none")


def _driver_arguments(options: argparse.Namespace) -> list[str]:
    """Each driver's environment, as far as it differs from ours."""
    packages.require(packages.SYSTEM_LLVMPIPE)
    if options.prefix:
        mygpu = drivers.installed(options.prefix)
    elif options.sanitizer:
        mygpu = sanitizers.BY_NAME[options.sanitizer].driver()
    else:
        mygpu = drivers.mygpu(build.flavour_for(options.checked))
    # llvmpipe compiles sooner without optimising, but its time would then be unfair to it.
    hasty = {} if options.time else {"GALLIVM_PERF": "nopt"}
    environments = {"mygpu": mygpu.environment() | {"MESA_SHADER_CACHE_DISABLE": "true"},
                    "llvmpipe": drivers.system_llvmpipe_variables() | hasty}
    return [f"--{driver}={name}={value}" for driver, variables in environments.items()
            for name, value in variables.items() if os.environ.get(name) != value]


def _shares(options: argparse.Namespace) -> list[list[str]]:
    """The arguments that give each job its programs."""
    if options.files:
        return [[f"--file={path}" for path in options.files]]
    seed = options.seed or random.randrange(1, 10 ** 9)
    if options.print:
        return [["--print", f"--seed={seed}", f"--count={options.count or 1}"]]
    say(f"comparing from seed {seed}")
    jobs = min(options.jobs, options.count or options.jobs)
    minutes = options.minutes or (0 if options.count else 1)
    return [[f"--seed={seed + job}", f"--stride={jobs}",
             *([f"--count={len(range(job, options.count, jobs))}"] if options.count else []),
             *([f"--seconds={60 * minutes}"] if minutes else [])] for job in range(jobs)]


def run(options: argparse.Namespace) -> Tally:
    if options.files and (options.seed or options.count or options.minutes or options.print):
        raise Failure("files are run in place of random programs, so they take no seed, count, time or --print")
    build.build(["compare"])
    command = [str(build.target_file("compare")), f"--folder={options.output}", f"--timeout={options.timeout}",
               f"--shrink={0 if options.no_shrink else options.timeout}",
               *(["--lazy-llvmpipe"] if options.lazy_llvmpipe else []),
               *(["--shrink-llvmpipe"] if options.shrink_llvmpipe else []),
               *(["--time"] if options.time else []),
               *([] if options.print else _driver_arguments(options))]
    totals: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        jobs = {}
        for index, share in enumerate(_shares(options)):
            file = Path(scratch) / str(index)
            jobs[file] = stack.enter_context(subprocess.Popen(
                [*command, *share, f"--totals={file}"], env=displays.without_display(dict(os.environ)),
                stdin=subprocess.DEVNULL))
            stack.callback(jobs[file].kill)
        for file, job in jobs.items():
            if job.wait() != 0:
                raise Failure("the comparison ended early")
            totals.update({name: int(number) for name, number in map(str.split, file.read_text().splitlines())})
    if totals["timed"]:
        print(f"Of {totals['timed']} programs, {totals['slow']} were slower on mygpu or grew faster than their work.")
        return Tally(totals["timed"] - totals["slow"], totals["slow"])
    if totals["programs"]:
        peer = "" if options.lazy_llvmpipe else f", and llvmpipe alone in {totals['only_llvmpipe_wrong']}"
        print(f"{totals['programs']} programs of {totals['steps']} steps read {totals['bytes_read']} bytes, of which "
              f"GL defines {totals['bytes_defined']}. mygpu was wrong in {totals['mygpu_wrong']}{peer}.")
    return Tally(totals["programs"] - totals["mygpu_wrong"], totals["mygpu_wrong"])


def quick_round(_: argparse.Namespace) -> Tally:
    print("== compare", flush=True)
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    return sum((run(parser.parse_args(arguments)) for arguments in QUICK_ROUND), Tally())
