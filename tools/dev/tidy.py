# SPDX-License-Identifier: MIT
"""Runs clang-tidy quickly.

Nearly all of its time goes to system and Mesa headers, so a target's files are checked as one
translation unit. A file that passed is not checked again until it or a header of ours changes.
"""

import functools
import hashlib
import json
import os
import platform
import re
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Sequence

from tools.lib import build, packages
from tools.lib.paths import CACHE, CHECKOUT
from tools.lib.process import output

PASSED = CACHE / "tidy"
# The other CPU's code generator is not in this machine's build, so its flags are not known.
OTHER_GENERATOR = Path("src/mygpu/device/vir", "x86" if platform.machine() == "aarch64" else "neon")
Flags = tuple[str, ...]


@functools.cache
def _includes(path: Path) -> list[Path]:
    roots = (path.parent, CHECKOUT / "src", CHECKOUT, CHECKOUT / "tools", CHECKOUT / "include",
             build.RELEASE.mesa_folder / "src")
    names = re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)
    return [root / name for name in names for root in roots if (root / name).is_file()]


def _stamp(source: Path, setup: str) -> Path:
    """The file whose existence records that this text, with these headers, has passed."""
    closure = [source]
    for path in closure:
        closure += [header for header in dict.fromkeys(_includes(path)) if header not in closure]
    return PASSED / hashlib.sha256(b"".join([setup.encode(), *map(Path.read_bytes, closure)])).hexdigest()


def _compile_flags() -> dict[Path, Flags]:
    """The flags of each of our sources that mean something to clang's parser."""
    flags = {}
    for entry in json.loads((build.RELEASE.folder / "compile_commands.json").read_text()):
        source = (build.RELEASE.folder / entry["file"]).resolve()
        if source.is_relative_to(CHECKOUT):
            flags[source] = tuple(word for word in shlex.split(entry["command"]) if
                                  re.match(r"-(I|D|isystem|std=|m(?!tls)|pthread)", word))
    return flags


def _findings(sources: Sequence[Path], flags: Flags) -> list[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{source}"\n' for source in sources)
        unit.flush()
        result = subprocess.run(
            [packages.clang_tidy(), "--quiet", f"--config-file={CHECKOUT}/.clang-tidy",
             sources[0] if len(sources) == 1 else unit.name, "--", "-w", "-Wno-c++11-narrowing", *flags],
            cwd=build.RELEASE.folder, capture_output=True, text=True, errors="replace")
    if result.returncode == 0:
        return []
    if len(sources) > 1 and "clang-diagnostic-error" in result.stdout:
        # Two files may use the same private name. Those that are blamed are checked apart.
        blamed = [source for source in sources
                  if re.search(rf"^{re.escape(str(source))}:.*clang-diagnostic-error", result.stdout, re.M)]
        if not 0 < len(blamed) < len(sources):
            blamed = list(sources[::2])
        return _findings(blamed, flags) + _findings([s for s in sources if s not in blamed], flags)
    return [result.stdout or result.stderr]


def _check(stamps: dict[Path, Path], flags: Flags) -> bool:
    findings = "".join(_findings(list(stamps), flags))
    print(build.in_checkout_terms(findings), end="", flush=True)
    if not findings:
        for stamp in stamps.values():
            stamp.touch()
    return not findings


def passes(files: Sequence[Path]) -> bool:
    if not files:
        return True
    build.generate_headers()
    PASSED.mkdir(exist_ok=True)
    setup = output([packages.clang_tidy(), "--version"]) + (CHECKOUT / ".clang-tidy").read_text()
    flags = _compile_flags()
    batches: dict[Flags, dict[Path, Path]] = {}
    unbuilt = []
    for source in (CHECKOUT / path for path in files if path.suffix == ".cpp" and path.parent != OTHER_GENERATOR):
        if source not in flags:
            unbuilt.append(source)
            print(f"{source.relative_to(CHECKOUT)}: error: no meson.build lists this file")
        elif not (stamp := _stamp(source, setup)).exists():
            batches.setdefault(flags[source], {})[source] = stamp
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return all(list(pool.map(_check, batches.values(), batches))) and not unbuilt
