# SPDX-License-Identifier: MIT
"""The piglit suite: reads its installed profiles and runs their programs directly."""

import argparse
import ast
import contextlib
import functools
import gzip
import json
import os
import re
import shlex
import tempfile
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator, Optional, Sequence

from ci.runner import selection, session
from ci.runner.execution import BatchRunner, Exit, count_alike, run_process
from ci.runner.results import KEPT_OUTPUT, Result, Status
from tools.lib import cross, displays, packages
from tools.lib.drivers import Driver
from tools.lib.paths import CHECKOUT
from tools.lib.process import Failure, say
from tools.lib.tally import Tally

PROFILES = ("quick_gl", "quick_shader")
# Each has a file in ci/piglit/ with a regular expression for a group on each line.
GROUP_SETS = {
    "gl2": "the groups of OpenGL 1.x, 2.x and ES 2.0 and their GLSL versions",
    "gl3": "the groups of OpenGL 3.x and ES 3.0, their extensions, framebuffers, MSAA and compression",
}
WINDOW_PLATFORM = "mixed_glx_egl"
WINDOWLESS_PLATFORM = "surfaceless_egl"
BATCH_SIZE = 100


@dataclass(frozen=True)
class Test:
    """A profile's entry. Its options are Python literals, parsed only if the test is run."""
    name: str
    kind: str
    options: dict[str, str]
    environment: dict[str, str]

    def _list(self, option: str) -> list[str]:
        return list(ast.literal_eval(self.options.get(option, "[]")))

    def runs_on(self, platform: str) -> bool:
        return (platform in (self._list("require_platforms") or [platform])
                and platform not in self._list("exclude_platforms"))

    @property
    def draws_off_screen(self) -> bool:
        return self.options.get("run_concurrent") == "True"

    @property
    def platform(self) -> str:
        """Shader tests start sooner without X. Any other test may use its window, even with -fbo."""
        return WINDOWLESS_PLATFORM if self.kind == "shader" else WINDOW_PLATFORM

    @functools.cached_property
    def company(self) -> object:
        """Equal for the shader tests of one folder that can share a process. Any other test's is its own."""
        if self.kind != "shader" or self.environment or not self.runs_on(self.platform):
            return self.name
        program, script = self._list("command")[:2]
        return program, os.path.dirname(script), self.draws_off_screen

    def command(self, root: Path) -> list[str]:
        program, *arguments = self._list("command")
        if self.kind == "gl_builtin":
            return [str(root / "bin" / program), str(root / "tests" / arguments[0]), *arguments[1:]]
        if self.kind == "shader":
            arguments = [str(root / arguments[0])]
        return [str(root / "bin" / program), *arguments, "-auto", *["-fbo"] * self.draws_off_screen]


def find_piglit(target: Optional[cross.Target] = None) -> Path:
    if "PIGLIT_BUILD_DIR" in os.environ:
        return Path(os.environ["PIGLIT_BUILD_DIR"]).absolute()
    packages.require(packages.PIGLIT)
    if target:
        target.require(["piglit"])
        return target.sysroot / "usr/lib" / target.triplet / "piglit"
    for pattern in ("lib/*/piglit", "lib*/piglit", "local/lib*/piglit"):
        for root in Path("/usr").glob(pattern):
            return root
    raise Failure("piglit is not under /usr: set PIGLIT_BUILD_DIR")


def read_profile(path: Path) -> Iterator[Test]:
    with gzip.open(path) as profile:
        for entry in xml.parse(profile).getroot():
            options = {each.attrib["name"]: each.attrib["value"] for each in entry.findall("option")}
            yield Test(entry.attrib["name"], entry.attrib["type"], options,
                       {each.attrib["name"]: each.attrib["value"] for each in entry.findall("environment/env")})


def group_of(name: str) -> str:
    return "@".join(name.split("@")[:2 if name.startswith("spec@") else 1])


def status_of(ended: Exit) -> Status:
    """As piglit has it: the worst subtest decides, and a pass needs exit status 0."""
    if ended.status is None:
        return Status.TIMEOUT
    if ended.status < 0:
        return Status.CRASH
    whole: list[Status] = []
    parts: list[Status] = []
    for text in re.findall(r"PIGLIT: (\{.*\})", ended.output):
        with contextlib.suppress(ValueError):
            report = json.loads(text)
            whole += [Status(report["result"])] if "result" in report else []
            parts += map(Status, report.get("subtest", {}).values())
    reported = {*whole[-1:], *parts}
    if Status.FAIL in reported or not reported:
        return Status.FAIL
    if Status.WARN in reported or ended.status != 0:
        return Status.WARN
    return Status.PASS if Status.PASS in (parts or whole[-1:]) else Status.SKIP


def read_batch(stems: Sequence[str], ended: Exit) -> list[bool]:
    """For each script that shader_runner got to, whether it passed.

    One script can leave state that fails the next, or crashes shader_runner itself, so nothing else counts.
    """
    reports = re.findall(r'PIGLIT: \{"subtest": \{"(.*)" : "(\w+)"\}\}', ended.output)
    passed: list[bool] = []
    for stem, (name, status) in zip(stems, reports):
        if name != stem:
            break
        passed.append(status == "pass")
    if ended.died:
        del passed[len(stems) - 1:]
    return [*passed, False][:len(stems)]


@dataclass
class Piglit:
    root: Path
    tests: dict[str, Test]
    driver: Driver
    timeout: float
    isolate: bool

    def batch_length(self, names: Iterable[str]) -> int:
        return count_alike(names, lambda name: self.tests[name].company, 1 if self.isolate else BATCH_SIZE)

    @contextlib.contextmanager
    def worker(self) -> Iterator[BatchRunner]:
        """Each worker has its own X server, so that windows never cover each other."""
        env = displays.without_display(self.driver.environment())
        env.update(PIGLIT_SOURCE_DIR=str(self.root), MESA_SHADER_CACHE_DISABLE="true")
        with contextlib.ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            display: dict[str, str] = {}

            def run(names: Sequence[str]) -> Iterator[Result]:
                tests = [self.tests[name] for name in names]
                if len(tests) > 1:
                    settled, tests = self._run_together(tests, env, scratch)
                    yield from settled
                for test in tests:
                    if test.platform == WINDOW_PLATFORM and not display:
                        display.update(stack.enter_context(displays.xvfb()))
                    yield self._run(test, env | display if test.platform == WINDOW_PLATFORM else env,
                                    scratch)

            yield run

    def _run_together(self, tests: list[Test], env: dict[str, str], scratch: Path) -> tuple[list[Result], list[Test]]:
        """Returns the passes, and the tests to run again alone."""
        program, _, *flags = tests[0].command(self.root)
        scripts = [test.command(self.root)[1] for test in tests]
        command = [*self.driver.emulator, program, *scripts, *flags, "-report-subtests"]
        ended = run_process(command, env | {"PIGLIT_PLATFORM": WINDOWLESS_PLATFORM}, scratch, self.timeout,
                            "PIGLIT TEST:")
        passed = read_batch([Path(script).stem for script in scripts], ended)
        if ended.died:
            say(f"a batch crashed or hung at {tests[len(passed) - 1].name}, which is run again alone")
        return ([Result(test.name, Status.PASS) for test, ok in zip(tests, passed) if ok],
                [test for test, ok in zip(tests, passed) if not ok])

    def _run(self, test: Test, env: dict[str, str], scratch: Path) -> Result:
        command = test.command(self.root)
        if not test.runs_on(test.platform) or not os.path.exists(command[0]):
            return Result(test.name, Status.SKIP)
        ended = run_process([*self.driver.emulator, *command],
                            env | test.environment | {"PIGLIT_PLATFORM": test.platform}, scratch, self.timeout)
        status = status_of(ended)
        if not status.is_failure:
            return Result(test.name, status, ended.seconds)
        output = re.sub(r'PIGLIT: .*"(pass|skip)" ?\}+\n', "", ended.output)[:KEPT_OUTPUT]
        if ended.status:
            output += f"\n(exit status {ended.status})"
        arch = f"--arch {self.driver.target.name} " if self.driver.target else ""
        again = (f"PIGLIT_SOURCE_DIR={self.root} PIGLIT_PLATFORM={test.platform} "
                 f"{'xvfb-run -a ' * (test.platform == WINDOW_PLATFORM)}./dev run {arch}{shlex.join(command)}")
        return Result(test.name, status, ended.seconds, again, output)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profiles", nargs="*", metavar="PROFILE",
                        help=f"one of {' and '.join(PROFILES)} (default: both)")
    for name, summary in GROUP_SETS.items():
        groups = "|".join((CHECKOUT / "ci/piglit" / f"{name}.txt").read_text().splitlines())
        parser.add_argument(f"--{name}", dest="include", action="append_const", default=[], help=summary,
                            const=selection.pattern(f"^(spec@)?({groups})(@|$)"))
    parser.add_argument("--isolate", action="store_true", help="give each shader test a process of its own: slower")
    session.add_arguments(parser)
    cross.add_argument(parser)


def run(options: argparse.Namespace) -> Tally:
    tests: dict[str, Test] = {}

    def all_names() -> list[str]:
        for profile in options.profiles or PROFILES:
            if profile not in PROFILES:
                raise Failure(f"{profile} is not one of {', '.join(PROFILES)}")
            path = find_piglit(options.arch) / "tests" / f"{profile}.xml.gz"
            tests.update((test.name, test) for test in read_profile(path))
        return list(tests)

    return session.Session("piglit", group_of, options).run(
        all_names, lambda driver: Piglit(find_piglit(options.arch), tests, driver,
                                         options.timeout * (cross.SLOWDOWN if options.arch else 1), options.isolate))
