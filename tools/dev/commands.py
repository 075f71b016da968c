# SPDX-License-Identifier: MIT
"""The command line of ./dev, and the commands that take only a few lines."""

import argparse
import os
import shlex
import signal
from typing import Callable, Sequence

from ci.runner import cts, piglit
from tools.apps import comparison
from tools.bench import benchmark
from tools.dev import comparing, desktops, fuzzing, lint, packaging, soak, testing, vm
from tools.lib import build, cross, drivers, guest_kernel, packages, peer, sanitizers, sources
from tools.lib.arguments import positive
from tools.lib.paths import WORKSPACE
from tools.lib.process import Failure, say

Handler = Callable[[argparse.Namespace], int]


def _driver(options: argparse.Namespace) -> drivers.Driver:
    if options.arch and (options.sanitizer or options.llvmpipe):
        raise Failure("--arch goes with neither --sanitizer nor --llvmpipe")
    if options.sanitizer:
        return sanitizers.BY_NAME[options.sanitizer].driver()
    return peer.llvmpipe() if options.llvmpipe else drivers.mygpu(build.flavour_for(options.checked, options.arch))


def _run(options: argparse.Namespace) -> int:
    command = options.program[1:] if options.program[:1] == ["--"] else options.program
    env = _driver(options).environment()
    if not command:
        flavour = build.flavour_for(options.checked, options.arch)
        build.build(["demo"], flavour=flavour)
        command = [str(build.target_file("demo", flavour)), str(WORKSPACE / "demo.png")]
    if options.arch:
        options.arch.require(options.packages)
        command = options.arch.command(command, env)
    # Python ignores these two, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, env)
    except OSError as error:
        say(f"{command[0]}: {error.strerror}")
        return 127 if isinstance(error, FileNotFoundError) else 126


def _env(options: argparse.Namespace) -> int:
    for name, value in _driver(options).environment().items():
        if os.environ.get(name) != value:
            print(f"export {name}={shlex.quote(value)}")
    return 0


def _build(options: argparse.Namespace) -> int:
    if options.targets == ["module"]:
        packages.require({"make": "make", **(options.arch.compiler if options.arch else packages.BUILD)})
        print(guest_kernel.fetch(guest_kernel.release()).build_driver(options.arch))
        return 0
    flavour = build.flavour_for(options.checked, options.arch)
    build.build(options.targets, options.jobs, options.keep_going, flavour)
    if options.where:
        print(*(build.target_file(name, flavour) for name in options.targets), sep="\n")
    return 0


def _sources(_: argparse.Namespace) -> int:
    sources.place_archives()
    return 0


def dispatch(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="./dev", description="Builds, runs and tests mygpu. On Debian it installs what each "
        "command needs. Sources and builds are kept in $XDG_CACHE_HOME/mygpu or ~/.cache/mygpu.")
    parser.set_defaults(arch=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, handler: Handler, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(handler=handler)
        return subparser

    run = command("run", _run, "run a GL program on mygpu; with none, render the demo to a PNG")
    run.add_argument("program", nargs=argparse.REMAINDER, metavar="PROGRAM ARGS",
                     help="keeps your folder, environment, output and exit status")
    run.add_argument("--with", dest="packages", action="append", default=[], metavar="PACKAGE",
                     help="with --arch, first fetch this Debian package for that architecture")
    env = command("env", _env, "print the shell commands that make programs use mygpu")
    for each in (run, env):
        each.add_argument("--llvmpipe", action="store_true", help="use llvmpipe instead")
        each.add_argument("--checked", action="store_true", help="use the build with assertions and validators")
        each.add_argument("--sanitizer", choices=sanitizers.BY_NAME, help="use the driver built with this one")

    build_command = command("build", _build, "build the driver, or some targets")
    for each in (run, env, build_command):
        cross.add_argument(each)
    add = build_command.add_argument
    add("targets", nargs="*", metavar="TARGET",
        help="a folder (vir), a test (vir_test) or a source file; or only `module`, the kernel driver")
    add("-j", "--jobs", type=positive, metavar="N", help="compilers at a time")
    add("-k", "--keep-going", action="store_true", help="go on after an error")
    add("--checked", action="store_true", help="make the build with assertions and validators")
    add("--where", action="store_true", help="print each target's path")

    testing.add_arguments(command("test", lambda options: testing.run(options).conclude(),
                                  "run the unit tests, the rendering tests and a slice of piglit"))
    fuzzing.add_arguments(command("fuzz", fuzzing.run, "run the fuzzers"))
    soak.add_arguments(command("soak", soak.run, "loop glmark2 and check that its memory stays flat"))
    piglit.add_arguments(command("piglit", lambda options: piglit.run(options).conclude(),
                                 "run piglit and compare with the expected results"))
    cts.add_arguments(command("cts", lambda options: cts.run(options).conclude(),
                              "run a VK-GL-CTS that you have built"))
    benchmark.add_arguments(command("bench", benchmark.run, "compare speed and pictures with llvmpipe's"))
    comparison.add_arguments(command("apps", comparison.run, "compare real programs on mygpu and on llvmpipe"))
    comparing.add_arguments(command("compare", lambda options: comparing.run(options).conclude(),
                                    "run random GL programs on mygpu and on llvmpipe"))
    vm.add_arguments(command("vm", vm.run, "run a command on the kernel driver, in a virtual machine"))
    desktops.add_arguments(command("desktops", lambda options: desktops.run(options).conclude(),
                                   "compare desktops in a virtual machine on mygpu and on llvmpipe"))
    lint.add_arguments(command("lint", lint.run, "check the sources' format and run the linters"))
    cross.add_argument(command("package", packaging.run_command,
                               "build the Debian packages and the relocatable archive into dist/"))
    command("test-packages", lambda options: testing.run_on_packages(options).conclude(),
            "build those, and try them in minimal Debian 12 and 13 systems").add_argument(
        "--built", action="store_true", help="take the ones that are in dist/")
    command("sources", _sources, "put the pinned archives in subprojects/, for a plain `meson setup`")

    options = parser.parse_args(arguments or ["--help"])
    handler: Handler = options.handler
    return handler(options)
