# SPDX-License-Identifier: MIT
"""./dev fuzz: builds the libFuzzer targets, seeds them from the rendering tests, and runs them one by one."""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from tools.lib import build, displays, drivers, packages, process
from tools.lib.arguments import positive
from tools.lib.paths import CACHE, CHECKOUT
from tools.lib.process import Failure, say
from tools.lib.sanitizers import ADDRESS

# Each target's longest input.
TARGETS = {"assembler": 2048, "capture": 12288, "commands": 16384, "ioctls": 256, "shader": 2048}
# Kept from run to run, and shared by all checkouts.
CORPORA = CACHE / "fuzz"
FINDINGS = CHECKOUT / "src/mygpu/fuzz/tests/findings"
# These end their process, or start it hundreds of times.
NOT_FOR_SEEDS = "Lifetime.*:Exhaustion.*:Watchdog.*:Limits.*"
# The rendering tests have few small jobs with these.
PIGLIT_FOR_SEEDS = "tessellation_shader@execution@[^@]*$|compressedteximage|compression.*@(basic|.*teximage)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)} (default: each in turn)")
    parser.add_argument("--minutes", type=positive, default=1, metavar="N",
                        help="for each target (default: %(default)s)")
    parser.add_argument("--reseed", action="store_true", help="capture the rendering tests again first")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="only run one input, on one target")


def _add_seeds() -> None:
    say("capturing tests, for seeds")
    env = displays.without_display(drivers.mygpu(build.CHECKED).environment())
    build.build(["render_test", "seeds"], flavour=build.CHECKED)
    with tempfile.TemporaryDirectory() as scratch:
        env |= {"MYGPU_CAPTURE": f"{scratch}/%p.cap", "MESA_SHADER_CACHE_DISABLE": "true"}
        process.run([build.target_file("render_test", build.CHECKED), f"--gtest_filter=-{NOT_FOR_SEEDS}"], env,
                    Path(scratch), True)
        process.run([CHECKOUT / "dev", "piglit", "--checked", "--include", PIGLIT_FOR_SEEDS, "--sample", "2",
                     "--output", f"{scratch}/piglit.jsonl"], env, quiet=True)
        process.run([build.target_file("seeds", build.CHECKED), CORPORA, *sorted(Path(scratch).glob("*.cap*")),
                     CHECKOUT / "src/mygpu/tools/tests/version1.cap"])
    for finding in FINDINGS.iterdir():
        shutil.copy(finding, CORPORA / finding.name.partition("-")[0])


def _environment() -> dict[str, str]:
    """ASan's runtime must be the first library, and clang links libFuzzer's needs before it."""
    return os.environ | ADDRESS.variables() | {"LD_PRELOAD": ADDRESS.library()}


def _command(target: str) -> list[str]:
    # libFuzzer's timeout is in wall-clock time, so it leaves room for a busy machine.
    return [str(ADDRESS.target_file("fuzzer")), f"--target={target}", "-timeout=60", "-rss_limit_mb=4096"]


def _fuzz(target: str, minutes: int) -> bool:
    log = CORPORA / f"{target}.log"
    say(f"fuzzing {target} for {minutes} min; its log is {log}")
    with log.open("w") as file:
        status = subprocess.run(
            [*_command(target), f"-max_total_time={60 * minutes}", f"-max_len={TARGETS[target]}", "-len_control=0",
             "-entropic_scale_per_exec_time=1", "-print_final_stats=1", f"-artifact_prefix={CORPORA}/{target}-",
             CORPORA / target],
            env=_environment(), stdin=subprocess.DEVNULL, stdout=file, stderr=file).returncode
    text = log.read_text(errors="replace")
    done = re.search(r"^#(\d+)\s+DONE +cov: (\d+)", text, re.M)
    if status == 0 and done:
        print(f"{target}: no finding in {int(done[1]):,} inputs, which reach {int(done[2]):,} edges")
        return True
    print("\n".join(line for line in text.splitlines() if not re.match(r"#\d+\s|\sNEW_FUNC", line)))
    print(f"{target}: FAILED. Once it is mended, keep the input as {FINDINGS.relative_to(CHECKOUT)}/{target}-WHAT")
    return False


def run(options: argparse.Namespace) -> int:
    for name in options.targets:
        if name not in TARGETS:
            raise Failure(f"there is no target called {name}; there are: {' '.join(TARGETS)}")
    if options.replay and len(options.targets) != 1:
        raise Failure("--replay needs one target")
    packages.require({**packages.BUILD, **packages.SANITIZERS})
    ADDRESS.build(["fuzzer"])
    if options.replay:
        return subprocess.run([*_command(options.targets[0]), options.replay],
                              env=_environment()).returncode
    if options.reseed or not all((CORPORA / name).is_dir() for name in TARGETS):
        _add_seeds()
    return 0 if all([_fuzz(name, options.minutes) for name in options.targets or TARGETS]) else 1
