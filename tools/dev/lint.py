# SPDX-License-Identifier: MIT
"""./dev lint: the format of the C++, and each language's checker."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import Callable, Sequence

from tools.dev import checkpatch, imports, layers, tidy
from tools.lib import packages
from tools.lib.paths import CACHE, CHECKOUT
from tools.lib.process import Command, Failure, say

# These follow the kernel's conventions.
KERNEL_STYLE = ("kernel", "include/drm-uapi")
NOT_OURS = ("subprojects", "dist")


def _source_files(roots: Sequence[Path]) -> list[Path]:
    """Our files under the roots, relative to the checkout. Build folders are passed over."""
    found = []
    for folder, subfolders, names in os.walk(CHECKOUT):
        subfolders[:] = [name for name in subfolders if name not in (".git", *NOT_OURS)
                         and not Path(folder, name, "meson-private").exists()]
        found += [Path(folder, name) for name in names]
    return sorted(path.relative_to(CHECKOUT) for path in found
                  if any(path.is_relative_to(root) for root in roots))


def _passes(command: Command, files: Sequence[Path]) -> bool:
    return not files or subprocess.run([*command, *files], cwd=CHECKOUT).returncode == 0


def _cpp(files: Sequence[Path]) -> list[Path]:
    return [path for path in files if path.suffix in (".cpp", ".h")
            and not any(path.is_relative_to(folder) for folder in KERNEL_STYLE)]


def _kernel(files: Sequence[Path]) -> list[Path]:
    return [path for path in files if path.suffix in (".c", ".h") and not (CHECKOUT / path).is_symlink()
            and any(path.is_relative_to(folder) for folder in KERNEL_STYLE)]


def _python(files: Sequence[Path]) -> list[Path]:
    return [path for path in files if path.suffix == ".py"]


def _shell(files: Sequence[Path]) -> list[Path]:
    return [path for path in files if path.suffix in ("", ".sh")
            and (CHECKOUT / path).read_bytes().startswith((b"#!/bin/sh", b"#!/bin/bash"))]


def _mypy(files: Sequence[Path]) -> bool:
    """A folder of scripts that is not a package is a program of its own, with its own module names."""
    programs: dict[Path, list[Path]] = {}
    for path in _python(files):
        in_package = (CHECKOUT / path.parent / "__init__.py").exists()
        programs.setdefault(Path() if in_package else path.parent, []).append(path)
    return all([_passes([sys.executable, "-m", "mypy", f"--cache-dir={CACHE}/mypy/{folder}"], paths)
                for folder, paths in programs.items()])


CHECKS: dict[str, Callable[[Sequence[Path]], bool]] = {
    "clang-format": lambda files: _passes([packages.clang_format(), "--dry-run", "--Werror"], _cpp(files)),
    "includes": lambda files: layers.passes(_cpp(files)),
    "imports": lambda files: imports.passes(_python(files)),
    "flake8": lambda files: _passes([sys.executable, "-m", "flake8"], _python(files)),
    "mypy": _mypy,
    "shellcheck": lambda files: _passes(["shellcheck", "--external-sources"], _shell(files)),
    "checkpatch": lambda files: checkpatch.passes(_kernel(files)),
    "clang-tidy": lambda files: tidy.passes(_cpp(files)),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH",
                        help="files or folders (default: the whole checkout)")
    parser.add_argument("--only", action="append", choices=CHECKS, help="this checker; may be repeated")
    parser.add_argument("--fix", action="store_true", help="format the C++ files first")


def run(options: argparse.Namespace) -> int:
    packages.require(packages.LINT)
    files = _source_files([path.resolve() for path in options.paths] or [CHECKOUT])
    if not files:
        raise Failure("no file of the checkout is there")
    if options.fix:
        _passes([packages.clang_format(), "-i"], _cpp(files))
    failed = []
    for name in options.only or CHECKS:
        say(name)
        if not CHECKS[name](files):
            failed.append(name)
    say(f"findings from {', '.join(failed)}" if failed else "no findings")
    return 1 if failed else 0
