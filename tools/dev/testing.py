# SPDX-License-Identifier: MIT
"""./dev test: finds the test suites, builds what the chosen ones need and adds up their results."""

import argparse
import contextlib
import json
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence

from ci.runner import piglit
from tools.dev import comparing, packaging, vm, vm_screen
from tools.lib import build, cross, displays, drivers, guest_kernel, packages, peer, sanitizers
from tools.lib.paths import CHECKOUT
from tools.lib.process import Failure, say
from tools.lib.tally import Tally

TIME_LIMIT_S = 900
# In the checked build, and so under a sanitizer, the unit tests and these.
CHECKED_SUITES = ("render", "piglit")
# For another architecture, the unit tests and these.
EMULATED_SUITES = ("render", "osmesa", "piglit")


def _without_native_cases(arguments: Sequence[str]) -> str:
    """The filter among the arguments, narrowed to what can run under the emulator."""
    lines = (CHECKOUT / "ci/not_emulated.txt").read_text().splitlines()
    wanted, _, unwanted = (arguments[-1].partition("=")[2] if arguments else "*").partition("-")
    left_out = [unwanted, *(line for line in lines if not line.startswith("#"))]
    return f"--gtest_filter={wanted}-{':'.join(filter(None, left_out))}"


def _run_gtest(label: str, program: Path, arguments: Sequence[str], env: Mapping[str, str],
               target: Optional[cross.Target] = None) -> Tally:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "report.json"
        command = [str(program), "--gtest_brief=1", f"--gtest_output=json:{report}", *arguments]
        limit_s = TIME_LIMIT_S
        if target:
            command = [*target.emulator, *command, _without_native_cases(arguments)]
            limit_s *= cross.SLOWDOWN
        print(f"== {label}", flush=True)
        try:
            status = subprocess.run(command, env=env, cwd=scratch, stdin=subprocess.DEVNULL, timeout=limit_s).returncode
        except subprocess.TimeoutExpired:
            print(f"{label} did not end in {limit_s} s")
            return Tally(failed=1)
        return _read_report(label, report, status)


def _read_report(label: str, report: Path, status: int) -> Tally:
    if not report.exists():
        print(f"{label} ended early, with status {status}")
        return Tally(failed=1)
    suites = json.loads(report.read_text(errors="replace"))["testsuites"]
    cases = [case for suite in suites for case in suite["testsuite"] if case.get("result") == "COMPLETED"]
    failed = sum("failures" in case for case in cases)
    return Tally(len(cases) - failed, max(failed, status != 0))


def _run_python(label: str, folders: Sequence[str], imports_from: Path = CHECKOUT) -> Tally:
    print(f"== {label}", flush=True)
    tests = unittest.TestSuite(
        unittest.TestLoader().discover(str(CHECKOUT / folder), "*_test.py", str(imports_from))
        for folder in folders)
    result = unittest.TextTestRunner(sys.stdout, verbosity=0).run(tests)
    failed = {getattr(test, "test_case", test).id() for test, _ in result.failures + result.errors}
    return Tally(max(result.testsRun - len(failed) - len(result.skipped), 0), len(failed))


def vector_paths(target: Optional[cross.Target] = None) -> list[str]:
    """The values of MYGPU_SIMD that this CPU, or the emulated one, can run."""
    if (target.machine if target else platform.machine()) == "aarch64":
        return ["neon", "portable"]
    if target:
        return ["avx2", "portable"]
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs: dict[str, set[str]] = {
        "avx512": {"avx512f", "avx512cd", "avx512bw", "avx512dq", "avx512vl"},
        "avx2": {"avx2", "fma", "f16c", "bmi1", "bmi2"}, "portable": set()}
    return [path for path, features in needs.items() if features <= flags]


def _render(options: argparse.Namespace) -> Tally:
    """Rendering tests run on each vector path. On llvmpipe, they check the tests themselves."""
    flavour = build.flavour_for(options.checked, options.arch)
    build.build(["render_test"], flavour=flavour)
    program = build.target_file("render_test", flavour)
    if options.llvmpipe:
        return _run_gtest("render on llvmpipe", program, options.gtest, peer.llvmpipe().environment())
    driver = sanitizers.BY_NAME[options.sanitizer].driver(leaks=True) if options.sanitizer else drivers.mygpu(flavour)
    env = displays.without_display(driver.environment()) | {"MESA_SHADER_CACHE_DISABLE": "true"}
    paths = [env["MYGPU_SIMD"]] if "MYGPU_SIMD" in env else vector_paths(options.arch)
    return sum((_run_gtest(f"render on {path}", program, options.gtest, env | {"MYGPU_SIMD": path}, options.arch)
                for path in paths), Tally())


def _window(options: argparse.Namespace) -> Tally:
    packages.require(packages.XVFB)
    build.build(["window"])
    with displays.xvfb() as display:
        env = displays.without_display(drivers.mygpu().environment()) | display
        return _run_gtest("window", build.target_file("window"), options.gtest,
                          env | {"MESA_SHADER_CACHE_DISABLE": "true"})


def _osmesa(options: argparse.Namespace) -> Tally:
    flavour = build.flavour_for(False, options.arch)
    build.build(["osmesa_tests"], flavour=flavour)
    env = drivers.mygpu(flavour).environment() | {"MESA_SHADER_CACHE_DISABLE": "true"}
    return _run_gtest("osmesa", build.target_file("osmesa_tests", flavour), options.gtest, env, options.arch)


def _neon(options: argparse.Namespace) -> Tally:
    """The vector IR's tests on the AArch64 code generator. They need only a small part of the cross build."""
    target = cross.target_named("arm64")
    if not target or not cross.is_possible():
        say("the neon suite is left out: it is for Debian machines that are not AArch64 themselves")
        return Tally()
    flavour = build.flavour_for(False, target)
    build.build(["vir_test"], flavour=flavour)
    return _run_gtest("neon", build.target_file("vir_test", flavour), options.gtest,
                      {"MYGPU_TEST_ROUNDS": "140", **os.environ}, target)


def _programs(_: argparse.Namespace) -> Tally:
    packages.require(packages.TEST)
    return _run_python("programs", ["tests/programs"])


def _scripts(_: argparse.Namespace) -> Tally:
    return _run_python("scripts", ["tools/apps/tests", "tools/bench/tests", "ci/runner/tests", "tools/dev/tests",
                                   "tools/lib/tests"])


def _spec(_: argparse.Namespace) -> Tally:
    return _run_python("spec", ["src/mygpu/spec"], imports_from=CHECKOUT / "src/mygpu/spec")


def _piglit_slice(options: argparse.Namespace) -> Tally:
    print("== piglit", flush=True)
    parser = argparse.ArgumentParser()
    piglit.add_arguments(parser)
    driver = (["--sanitizer", options.sanitizer, "--sample", "4"] if options.sanitizer else
              ["--checked"] if options.checked else [])
    driver += ["--arch", options.arch.name] if options.arch else []
    return piglit.run(parser.parse_args(
        ["--names", str(CHECKOUT / "ci/piglit/slice.txt"), "--isolate", "--no-skips", "--verbose", *driver]))


def _guest(options: argparse.Namespace) -> Tally:
    """The kernel driver's tests, all in one boot."""
    packages.require(packages.TEST)
    filters = {"winsys_test": "*/DRM:InGuest/*", "guest": "*"}
    build.build([*filters, "capture_scenes"])
    steps = [shlex.join([str(build.target_file(target)), "--gtest_brief=1", f"--gtest_filter={pattern}",
                         f"--gtest_output=json:{target}.json", *options.gtest])
             for target, pattern in filters.items()]
    if not options.gtest:
        steps.append(shlex.join([str(CHECKOUT / "tests/guest/service.sh"), str(build.target_file("capture_scenes"))]))
    print("== guest", flush=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        machine = vm.Machine(guest_kernel.SUITES.get(options.kernel), screen=vm_screen.Screen(size=(640, 480)))
        status = vm.run_in_guest(["sh", "-c", " && ".join(steps)], machine, timeout=2 * TIME_LIMIT_S)
        tally = sum((_read_report(target, Path(f"{target}.json"), status) for target in filters), Tally())
        return tally + Tally(passed=int(status == 0 and not options.gtest))


WHOLE_STACK_SUITES: dict[str, Callable[[argparse.Namespace], Tally]] = {
    "spec": _spec, "scripts": _scripts, "render": _render, "osmesa": _osmesa, "programs": _programs,
    "compare": comparing.quick_round, "piglit": _piglit_slice, "window": _window, "guest": _guest, "neon": _neon}


def run_on_packages(options: argparse.Namespace) -> Tally:
    """Not one of the suites: it needs root, and downloads several hundred megabytes on each run."""
    if os.geteuid() != 0:
        raise Failure("only root can make the systems in which the packages are tested")
    if not options.built:
        packaging.run_command(options)
    packages.require(packages.XVFB)
    return _run_python("packages", ["tests/packages"])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("suites", nargs="*", metavar="SUITE",
                        help=f"{', '.join(WHOLE_STACK_SUITES)}, or a folder with unit tests such as vir "
                        "(default: all)")
    parser.add_argument("--gtest_filter", dest="gtest", action="append", default=[], metavar="PATTERN",
                        type=lambda pattern: f"--gtest_filter={pattern}",
                        help="only the GoogleTest cases that match")
    parser.add_argument("--llvmpipe", action="store_true", help="run the rendering tests on llvmpipe")
    parser.add_argument("--checked", action="store_true", help="run the build with assertions and validators")
    cross.add_argument(parser)
    vm.add_kernel_argument(parser)
    parser.add_argument("--sanitize", action="store_true", help="run under ASan with UBSan, then under TSan")
    parser.add_argument("--sanitizer", choices=sanitizers.BY_NAME, help="run under only this one")


def _run_suites(chosen: Sequence[str], options: argparse.Namespace) -> Tally:
    sanitizer = sanitizers.BY_NAME.get(options.sanitizer)
    flavour = build.flavour_for(options.checked, options.arch)
    if sanitizer:
        print(f"==== {sanitizer.name} sanitizer", flush=True)
    unit_targets = [f"{name}_test" for name in chosen if name not in WHOLE_STACK_SUITES]
    if unit_targets and sanitizer:
        sanitizer.build(unit_targets)
    elif unit_targets:
        build.build(unit_targets, flavour=flavour)
    programs = {name: sanitizer.target_file(name) if sanitizer else build.target_file(name, flavour)
                for name in unit_targets}
    env = os.environ | (sanitizer.variables() if sanitizer else {})
    return sum((WHOLE_STACK_SUITES[name](options) if name in WHOLE_STACK_SUITES else
                _run_gtest(name, programs[f"{name}_test"], options.gtest, env, options.arch) for name in chosen),
               Tally())


def run(options: argparse.Namespace) -> Tally:
    if not options.suites:
        packages.require({**packages.BUILD, **packages.TEST})
    names = [options.sanitizer] if options.sanitizer or not options.sanitize else list(sanitizers.BY_NAME)
    if options.arch and (any(names) or options.llvmpipe):
        raise Failure("--arch goes with neither a sanitizer nor --llvmpipe")
    options.checked |= any(names)
    flavour = build.flavour_for(options.checked, options.arch)
    build.configure(flavour)
    units = [name.removesuffix("_test") for name in build.targets(flavour)
             if name.endswith("_test") and name != "render_test"]
    known = [*units, *(CHECKED_SUITES if options.checked else EMULATED_SUITES if options.arch else WHOLE_STACK_SUITES)]
    chosen = options.suites or known
    for name in chosen:
        if name not in known:
            raise Failure(f"there is no suite called {name}; there are: {' '.join(known)}")
    total = sum((_run_suites(chosen, argparse.Namespace(**vars(options) | {"sanitizer": name})) for name in names),
                Tally())
    if total == Tally():
        say("no test was run")
        return Tally(failed=1)
    return total
