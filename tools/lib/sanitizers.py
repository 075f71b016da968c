# SPDX-License-Identifier: MIT
"""Builds our code under a sanitizer, beside the checked build.

The checked build's steps for our sources are repeated with clang, into another folder. Mesa and asmjit are not
compiled again: their archives and the generated headers are the checked build's.
"""

import json
import os
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Sequence

from tools.lib import build, drivers, packages
from tools.lib.paths import CHECKOUT, WORKSPACE
from tools.lib.process import exclusive, output

BUILD = build.CHECKED.folder
SETTINGS = CHECKOUT / "ci/sanitizers"
DRIVER_LIBRARY = "gallium-25.0.7"

# Most of the compiler's time would go to parsing these again for each file.
STANDARD_HEADERS = ("algorithm array atomic bit chrono cmath cstdio cstring functional map memory mutex optional span "
                    "string tuple unordered_map variant vector").split()
TEST_HEADERS = (*STANDARD_HEADERS, "random", "thread", "gtest/gtest.h")
BASE_FLAGS = ("-std=c++20 -w -Wno-c++11-narrowing -fPIC -pthread -fvisibility=hidden -ffunction-sections "
              "-gline-tables-only -fno-omit-frame-pointer -ffp-contract=off -D_FILE_OFFSET_BITS=64").split()
# Fuzzers learn magic numbers from the comparisons of code that parses. Elsewhere tracing them only costs time.
PARSERS = "/(isa|capture|decode)/"


@dataclass(frozen=True)
class Sanitizer:
    name: str
    runtime: str
    checks: tuple[str, ...]
    compile_flags: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        return WORKSPACE / self.runtime

    def target_file(self, name: str) -> Path:
        return self.folder / build.target_file(name, build.CHECKED).relative_to(BUILD)

    def variables(self, leaks: bool = True) -> dict[str, str]:
        """What a program needs in its environment. The caller's own options come last, and so win."""
        options = {
            "ASAN_OPTIONS": f"detect_leaks={leaks:d}:allocator_may_return_null=1:detect_stack_use_after_return=0",
            "LSAN_OPTIONS": f"suppressions={SETTINGS}/leaks.txt:print_suppressions=0",
            "UBSAN_OPTIONS": "print_stacktrace=1",
            # A child of fork() starts threads of its own.
            "TSAN_OPTIONS": f"suppressions={SETTINGS}/races.txt:die_after_fork=0:allocator_may_return_null=1",
        }
        # The daemon's sandbox refuses the system calls that a sanitizer makes.
        settings = {"GTEST_FILTER": "-Sandbox.*"}
        if self is THREAD:
            # Some races need three cores, however few CPUs the host has. More random programs would show none.
            settings |= {"MYGPU_THREADS": "4", "MYGPU_TEST_ROUNDS": "16"}
        return ({name: os.environ.get(name, value) for name, value in settings.items()}
                | {name: f"{value}:{os.environ.get(name, '')}" for name, value in options.items()})

    def library(self) -> str:
        name = f"libclang_rt.{self.runtime}-{os.uname().machine}.so"
        return output([packages.clang(), f"-print-file-name={name}"]).strip()

    def build(self, names: Sequence[str]) -> None:
        packages.require(packages.SANITIZERS)
        build.generate_headers(build.CHECKED)
        plan = _Plan(self)
        goals = [plan.add(str(build.target_file(name, build.CHECKED).relative_to(BUILD))) for name in names]
        # Some tests read these.
        plan.borrowed.update(str(path.relative_to(BUILD)) for path in build.targets(build.CHECKED).values()
                             if path.suffix == ".md")
        jobs = f"-j{len(os.sched_getaffinity(0))}"
        with exclusive(build.CHECKED.home):
            if plan.borrowed:
                build.ninja(BUILD, [jobs, *sorted(plan.borrowed)], build.tool_environment())
        with exclusive(self.folder):
            (self.folder / "build.ninja").write_text("\n".join(plan.lines) + "\n")
            build.ninja(BUILD, [jobs, "-k0", "-f", str(self.folder / "build.ninja"), *goals], build.tool_environment())

    def driver(self, leaks: bool = False) -> drivers.Driver:
        """The driver, for programs that were built without the sanitizer."""
        checked = drivers.mygpu(build.CHECKED)
        self.build([DRIVER_LIBRARY])
        library = self.target_file(DRIVER_LIBRARY)
        return replace(checked, name=f"mygpu under {self.name} sanitizer", variables=self.variables(leaks) | {
            "LD_PRELOAD": self.library(), "LD_LIBRARY_PATH": f"{library.parent}:{checked.prefix}/lib"})


# The fuzzers share the first one's objects, which therefore count their edges.
ADDRESS = Sanitizer("address", "asan", ("-fsanitize=address,undefined", "-fno-sanitize=vptr,function"),
                    ("-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS",
                     "-fsanitize-coverage=inline-8bit-counters,pc-table"))
THREAD = Sanitizer("thread", "tsan", ("-fsanitize=thread",))
BY_NAME = {each.name: each for each in (ADDRESS, THREAD)}


class _Plan:
    """A Ninja file that runs in the checked build's folder, and writes to the sanitizer's."""

    def __init__(self, sanitizer: Sanitizer) -> None:
        self._sanitizer = sanitizer
        self._steps = {step["output"]: step for step in json.loads(output(
            ["ninja", "-C", BUILD, "-t", "compdb", "-x", "cpp_COMPILER", "STATIC_LINKER", "cpp_LINKER", "c_LINKER"],
            build.tool_environment()))}
        self._places: dict[str, str] = {}
        self._moved = os.path.relpath(sanitizer.folder, BUILD)
        self.borrowed: set[str] = set()
        self.lines = [f"builddir = {self._moved}",
                      "rule link", "  command = $words", "  description = Linking $out",
                      "rule compile", "  command = $words -MD -MF $out.d -o $out", "  description = Compiling $in",
                      "  depfile = $out.d", "  deps = gcc"]

    def add(self, product: str) -> str:
        """Plans a file of the checked build, and returns the one to use in its place."""
        if product not in self._places:
            self._places[product] = f"{self._moved}/{product}"
            step = self._steps.get(product)
            if not step or not (self._compile if product.endswith(".o") else self._link)(step):
                self._places[product] = product
                self.borrowed.add(product)
        return self._places[product]

    def _edge(self, rule: str, product: str, inputs: Sequence[str], command: str) -> None:
        paths = " ".join(re.sub(r"([$ :])", r"$\1", path) for path in inputs)
        self.lines += [f"build {product}: {rule} {paths}", f"  words = {command.replace('$', '$$')}"]

    def _compiler(self, optimise: bool) -> list[str]:
        return [packages.clang(), *BASE_FLAGS, f"-O{optimise:d}", *self._sanitizer.checks,
                *self._sanitizer.compile_flags]

    def _precompiled_header(self, for_tests: bool) -> str:
        name = "tests.h" if for_tests else "standard.h"
        if name not in self._places:
            header = self._sanitizer.folder / name
            text = "".join(f"#include <{each}>\n" for each in (TEST_HEADERS if for_tests else STANDARD_HEADERS))
            if not header.exists() or header.read_text() != text:
                header.parent.mkdir(parents=True, exist_ok=True)
                header.write_text(text)
            self._places[name] = f"{self._moved}/{name}.pch"
            self._edge("compile", self._places[name], [str(header)], shlex.join(
                [*self._compiler(not for_tests), "-fpch-instantiate-templates", "-xc++-header", str(header)]))
        return self._places[name]

    def _compile(self, step: dict[str, str]) -> bool:
        source = step["file"]
        generated = source.startswith(str(build.CHECKED.mesa_folder.relative_to(BUILD) / "src/mygpu"))
        if not generated and not (BUILD / source).resolve().is_relative_to(CHECKOUT):
            return False
        if generated:
            self.borrowed.add(source)
        words = shlex.split(step["command"])
        optimise = "-O0" not in words
        header = self._precompiled_header(for_tests=not optimise)
        flags = [word for word in words if re.match("-(I|D|isystem|m(?!tls))", word)]
        if self._sanitizer is ADDRESS and re.search(PARSERS, source):
            flags.append("-fsanitize-coverage=trace-cmp")
        if any(flag.startswith("-DMYGPU_PATH_") for flag in flags):
            # With every check inlined into every loop, each of the vector kernels would take minutes to compile.
            flags += ["-Dalways_inline=hot", "-fno-unroll-loops"]
        self._edge("compile", self._places[step["output"]], [source, "|", header],
                   shlex.join([*self._compiler(optimise), "-include-pch", header, *flags, "-c", source]))
        return True

    def _link(self, step: dict[str, str]) -> bool:
        product = step["output"]
        words = shlex.split(step["command"])
        inputs = {word: self.add(word) for word in words
                  if word != product and not word.startswith(("/", "-")) and word.endswith((".o", ".a"))}
        if all(word == place for word, place in inputs.items()):
            return False
        place = self._places[product]
        if product.endswith(".a"):
            command = f"rm -f {place} && ar csrDT {place} {shlex.join(inputs.values())}"
        else:
            self.borrowed.update(os.path.relpath(word.split("=")[-1], BUILD) for word in words
                                 if word.split("=")[-1].startswith(f"{BUILD}/"))
            flags = [*self._sanitizer.checks, "-shared-libsan", f"-Wl,-rpath,{Path(self._sanitizer.library()).parent}",
                     *["-fsanitize=fuzzer"] * product.endswith("_fuzzer")]
            command = shlex.join([packages.clang(), *flags,
                                  *(place if word == product else inputs.get(word, word) for word in words[1:])])
        self._edge("link", place, list(inputs.values()), command)
        return True
