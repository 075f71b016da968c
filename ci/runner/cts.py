# SPDX-License-Identifier: MIT
"""The VK-GL-CTS suite: runs its must-pass lists in batches, from a build that the user has made."""

import argparse
import contextlib
import functools
import re
import shlex
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable, Iterator, Sequence

from ci.runner import session
from ci.runner.execution import BatchRunner, Exit, count_alike, run_process
from ci.runner.results import KEPT_OUTPUT, Result, Status
from tools.lib import displays, packages
from tools.lib.drivers import Driver
from tools.lib.process import Failure
from tools.lib.tally import Tally


GLCTS = "external/openglcts/modules/glcts"


@dataclass(frozen=True)
class Module:
    """A must-pass list. Its results are named after it, so a case that is in two lists has two names."""
    package: str  # What the CTS's own names of the cases begin with.
    must_pass: str  # A pattern for the list's name: "main" was "master" in older releases.
    folder: str = "aosp_mustpass"  # Of the list, in the must-pass tree.
    program: str = GLCTS  # Where the build leaves the package's own program, if it was built.
    config: str = "rgba8888d24s8ms0"
    surface_size: int = 256

    @property
    def screen_depth(self) -> int:
        """EGL on X11 has only the colour formats of the screen's visuals."""
        return 16 if self.config.startswith("rgb565") else 24

    def options(self) -> list[str]:
        return [*OPTIONS, f"--deqp-gl-config-name={self.config}", f"--deqp-surface-width={self.surface_size}",
                f"--deqp-surface-height={self.surface_size}"]


def _deqp(api: str, must_pass: str = "ma*", config: str = Module.config) -> Module:
    return Module(f"dEQP-{api.upper()}", f"{api}-{must_pass}", program=f"modules/{api}/deqp-{api}", config=config)


def _khronos_es(package: str, must_pass: str) -> Module:
    return Module(package, must_pass, "khronos_mustpass", surface_size=64)


MODULES = {
    "dEQP-EGL": _deqp("egl"),
    "dEQP-GLES2": _deqp("gles2"),
    "dEQP-GLES3": _deqp("gles3"),
    "dEQP-GLES3-565": _deqp("gles3", "565-no-depth-no-stencil", "rgb565d0s0ms0"),
    "dEQP-GLES3-multisample": _deqp("gles3", "multisample", "rgba8888d24s8ms4"),
    "dEQP-GLES31": _deqp("gles31"),
    "dEQP-GLES31-565": _deqp("gles31", "565-no-depth-no-stencil", "rgb565d0s0ms0"),
    "dEQP-GLES31-multisample": _deqp("gles31", "multisample", "rgba8888d24s8ms4"),
    "KHR-GLES2": _khronos_es("KHR-GLES2", "gles2-khr-ma*"),
    "KHR-GLES3": _khronos_es("KHR-GLES3", "gles3-khr-ma*"),
    "KHR-GLES31": _khronos_es("KHR-GLES31", "gles31-khr-ma*"),
    "KHR-GLES32": _khronos_es("KHR-GLES32", "gles32-khr-ma*"),
    "KHR-GLESEXT": _khronos_es("KHR-GLESEXT", "gles32-khr-glesext"),
    "KHR-GL46": Module("KHR-GL46", "gl46-ma*", "khronos_mustpass"),
    "KHR-Single-GL46": Module("KHR-Single-GL46", "gl46-khr-single", "khronos_mustpass_single"),
}
OPTIONS = ("--deqp-surface-type=pbuffer", "--deqp-visibility=hidden", "--deqp-log-images=disable",
           "--deqp-log-shader-sources=disable")
BATCH_SIZE = 250

# The CTS counts its warnings as passes. Any other verdict is a failure.
VERDICTS = {"Pass": Status.PASS, "QualityWarning": Status.PASS, "CompatibilityWarning": Status.PASS,
            "NotSupported": Status.SKIP, "Waiver": Status.SKIP, "Fail": Status.FAIL,
            "InternalError": Status.FAIL, "ResourceError": Status.FAIL, "DeviceLost": Status.CRASH,
            "Crash": Status.CRASH, "Timeout": Status.TIMEOUT}


def module_of(name: str) -> str:
    return name.partition(".")[0]


def case_of(name: str) -> str:
    """What the CTS calls the case that a result is for."""
    module, _, rest = name.partition(".")
    return f"{MODULES[module].package}.{rest}"


def name_in(module: str, case: str) -> str:
    return f"{module}.{case.partition('.')[2]}"


def group_of(name: str) -> str:
    return ".".join(name.split(".")[:3 if ".functional." in name else 2])


def find_program(build: Path, module: str) -> Path:
    for candidate in (MODULES[module].program, GLCTS):
        if (build / candidate).is_file():
            return build / candidate
    raise Failure(f"{build} is not a build of VK-GL-CTS with {module}: it has no {MODULES[module].program}")


def read_must_pass(build: Path, module: str) -> list[str]:
    """The newest list that the build holds: releases sort by number, and `main` comes last."""
    spec = MODULES[module]
    lists = list((build / GLCTS).parent.glob(f"gl_cts/**/{spec.folder}/*/{spec.must_pass}.txt"))
    if not lists:
        raise Failure(f"{(build / GLCTS).parent}/gl_cts has no must-pass list for {module}")
    newest = max(lists, key=lambda path: [int(n) for n in re.findall(r"\d+", path.parent.name)] or [1 << 30])
    return [name_in(module, case) for case in newest.read_text().split()]


def read_batch(names: Sequence[str], ended: Exit, has_run: bool = False) -> Iterator[tuple[str, Status, str]]:
    """Each case that the batch settled, with its status and output. `has_run` if the program has worked before."""
    _, *parts = re.split(r"^Test case '(.+)'\.\.$", ended.output, flags=re.MULTILINE)
    death = Status.TIMEOUT if ended.status is None else Status.CRASH
    if not parts and ended.status == 0:
        yield from ((name, Status.FAIL, "This build has no such case.") for name in names)
    elif not parts and has_run:
        yield names[0], death, ended.output
    elif not parts:
        raise Failure(f"the CTS did not start:\n{ended.output[-KEPT_OUTPUT:]}")
    for name, text in zip(parts[::2], parts[1::2]):
        verdict = re.search(rf"^  ({'|'.join(VERDICTS)}) \(", text, re.MULTILINE)
        # The last case also answers for what goes wrong as the context is destroyed.
        ends_badly = name == parts[-2] and ended.died
        yield name, VERDICTS[verdict[1]] if verdict and not ends_badly else death, text


@dataclass
class Cts:
    build: Path
    driver: Driver
    timeout: float
    # GLX, which an X11 build would choose, has no pbuffers in the CTS. A surfaceless build refuses the option.
    _context_type: Sequence[str] = ("--deqp-gl-context-type=egl",)
    _modules_run: set[str] = field(default_factory=set)

    def batch_length(self, names: Iterable[str]) -> int:
        return count_alike(names, module_of, BATCH_SIZE)

    @contextlib.contextmanager
    def worker(self) -> Iterator[BatchRunner]:
        with contextlib.ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            env = displays.without_display(self.driver.environment()) | {"MESA_SHADER_CACHE_DISABLE": "true"}

            @functools.cache
            def display(depth: int) -> dict[str, str]:
                return stack.enter_context(displays.xvfb(depth=depth))

            yield lambda names: self._run(names, env | display(MODULES[module_of(names[0])].screen_depth), scratch)

    def _run(self, names: Sequence[str], env: dict[str, str], scratch: Path) -> Iterator[Result]:
        module = module_of(names[0])
        program = find_program(self.build, module)
        if self.driver.name == "llvmpipe" and module.endswith("GL46"):
            # It offers only 4.5.
            env = env | {"MESA_GL_VERSION_OVERRIDE": "4.6", "MESA_GLSL_VERSION_OVERRIDE": "460"}
        cases = [case_of(name) for name in names]
        (scratch / "cases").write_text("\n".join(cases) + "\n")
        context_type = self._context_type
        command = [str(program), *MODULES[module].options(), *context_type, f"--deqp-archive-dir={program.parent}"]
        ended = run_process([*command, "--deqp-caselist-file=cases"], env, scratch, self.timeout, "Test case '")
        if context_type and "unsupported GL context type" in ended.output:
            self._context_type = ()
            return
        for case, status, text in read_batch(cases, ended, module in self._modules_run):
            self._modules_run.add(module)
            again = shlex.join(["xvfb-run", "-a", "-s", f"-screen 0 1280x1024x{MODULES[module].screen_depth}",
                                "./dev", "run", *command, f"--deqp-case={case}"])
            yield Result(name_in(module, case), status, 0, again if status.is_failure else "",
                         "" if status == Status.PASS else text.partition("\nDONE!")[0].strip()[-KEPT_OUTPUT:])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, nargs="?", metavar="PATH",
                        help="the build folder of VK-GL-CTS; not needed with --merge")
    parser.add_argument("-m", "--module", action="append", choices=MODULES, metavar="LIST",
                        help=f"only this must-pass list; may be repeated: {', '.join(MODULES)}")
    session.add_arguments(parser)


def run(options: argparse.Namespace) -> Tally:
    def all_names() -> list[str]:
        if not options.path:
            raise Failure("give the build folder of VK-GL-CTS")
        modules = options.module or MODULES
        for module in modules:
            find_program(options.path, module)
        return [name for module in modules for name in read_must_pass(options.path, module)]

    def make_suite(driver: Driver) -> Cts:
        packages.require(packages.XVFB)
        return Cts(options.path.absolute(), driver, options.timeout)

    return session.Session("cts", group_of, options).run(all_names, make_suite)
