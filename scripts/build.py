# SPDX-License-Identifier: MIT
"""Builds the checkout in the cache, leaving the checkout itself untouched.

Meson's source folder is TREE, which holds links to the checkout and the unpacked subprojects.
Every checkout's compiler commands are thus the same, and they share ccache's objects.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterable, Optional, Sequence

from scripts import packages, patching, sources
from scripts.paths import BUILD, CACHE, CHECKOUT, TOOLS, TREE, WORKSPACE
from scripts.process import Failure, exclusive, run, say

MESA_BUILD = BUILD / "subprojects" / sources.MESA.directory
LINKED_FROM_CHECKOUT = ("meson.build", "apps", "bench", "demo", "docs", "harness", "include", "install", "src",
                        "tests")


def tool_environment() -> dict[str, str]:
    """The environment of Meson, Ninja and the compiler."""
    env = dict(os.environ)
    env["PATH"] = f"{TOOLS}/usr/bin:{Path(sys.executable).parent}:{env.get('PATH', os.defpath)}"
    env["PYTHONPATH"] = f"{TOOLS}/usr/lib/python3/dist-packages"
    env["PYTHONPYCACHEPREFIX"] = str(CACHE / "pycache")
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    env["PYTHONHASHSEED"] = "0"
    env["PKG_CONFIG_PATH"] = f"{TOOLS}/usr/share/pkgconfig:{env.get('PKG_CONFIG_PATH', '')}"
    env.update(CCACHE_DIR=str(CACHE / "ccache"), CCACHE_BASEDIR=str(WORKSPACE),
               CCACHE_NOHASHDIR="1", CCACHE_DEPEND="1",
               CCACHE_SLOPPINESS="include_file_ctime,include_file_mtime,locale")
    linker = next((name for name in ("lld", "gold") if shutil.which(f"ld.{name}")), None)
    if linker:
        env.setdefault("CC_LD", linker)
        env.setdefault("CXX_LD", linker)
    return env


def link(path: Path, target: Path) -> None:
    if not path.is_symlink() or path.readlink() != target:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.symlink_to(target)


def _update_subproject(pin: sources.Pin, inputs: Sequence[Path]) -> None:
    """If its patches have changed, patches it again. After any other change it is removed, for Meson to unpack."""
    folder, stamp = TREE / "subprojects" / pin.directory, TREE / "subprojects" / f"{pin.name}.json"
    now = {"inputs": hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest(),
           "archive": pin.sha256, "patched": sorted(patching.touched_files(pin.patches))}
    before = json.loads(stamp.read_text()) if stamp.exists() else {}
    if before == now:
        return
    if folder.exists() and pin.patches and before.get("archive") == pin.sha256:
        patching.update(folder, sources.archive(pin), pin.patches, before["patched"])
    else:
        shutil.rmtree(folder, ignore_errors=True)
    stamp.write_text(json.dumps(now))


def _prepare_tree() -> bool:
    """Lays out TREE; true if a subproject must be unpacked."""
    for name in LINKED_FROM_CHECKOUT:
        link(TREE / name, CHECKOUT / name)
    ours, theirs = CHECKOUT / "subprojects", TREE / "subprojects"
    changed = False
    for pin in (sources.MESA, sources.ASMJIT):
        inputs = [ours / f"{pin.name}.wrap", *sorted(ours.glob(f"packagefiles/{pin.name}/*"))]
        for path in inputs:
            link(theirs / path.relative_to(ours), path)
        _update_subproject(pin, inputs)
        changed |= not (theirs / pin.directory).exists()
        sources.provide(pin, theirs, link)
    return changed


def _configure(env: dict[str, str]) -> None:
    unpack = _prepare_tree()
    if (BUILD / "build.ninja").exists() and not unpack:
        run(["ninja", "-C", BUILD, "build.ninja"], env, quiet=True)
        return
    say(f"configuring in {BUILD}")
    again = ["--reconfigure"] if (BUILD / "meson-private/coredata.dat").exists() else []
    run(["meson", "setup", *again, BUILD, TREE], env, quiet=True)


def ninja(folder: Path, arguments: Sequence[str], env: dict[str, str]) -> None:
    """Runs Ninja, with the paths in its messages rewritten to be the checkout's."""
    command = ["ninja", "-C", str(folder), *arguments]
    with subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as process:
        assert process.stdout
        _show_progress(process.stdout)
    if process.returncode != 0:
        raise Failure("the build failed")


def in_checkout_terms(messages: str) -> str:
    for prefix in (f"{BUILD}/../tree/", "../tree/", f"subprojects/{sources.MESA.directory}/", f"{CHECKOUT}/"):
        messages = messages.replace(prefix, "")
    return messages


def _show_progress(lines: Iterable[str]) -> None:
    """Passes on diagnostics; a terminal gets a running count, and a log every fiftieth step."""
    wipe = "\r\033[K" if sys.stderr.isatty() else ""
    command_follows = False
    for line in lines:
        line = in_checkout_terms(line)
        step = re.match(r"\[(\d+)/\d+\] ", line)
        if step and wipe:
            sys.stderr.write(wipe + line.rstrip()[:shutil.get_terminal_size().columns - 1])
        elif step:
            sys.stderr.write(line if int(step.group(1)) % 50 == 0 else "")
        elif not command_follows and not line.startswith(("ninja: Entering", "ninja: no work")):
            sys.stderr.write(wipe + line)
        command_follows = line.startswith("FAILED: ")
        sys.stderr.flush()
    sys.stderr.write(wipe)


def targets() -> dict[str, Path]:
    """Each Meson target's file, by the target's name."""
    listed = json.loads((BUILD / "meson-info/intro-targets.json").read_text())
    return {target["name"]: Path(target["filename"][0]) for target in listed}


def target_file(name: str) -> Path:
    return BUILD / _ninja_target(name, targets())


def _ninja_target(name: str, known: dict[str, Path]) -> str:
    for candidate in (f"mygpu_{name}", name):
        if candidate in known:
            return str(known[candidate].relative_to(BUILD))
    source = Path(name).resolve()
    if source.is_file() and source.is_relative_to(CHECKOUT):
        relative = source.relative_to(CHECKOUT)
        home = f"subprojects/{sources.MESA.directory}/" if relative.parts[0] == "src" else ""
        return f"../tree/{home}{relative}^"
    ours = sorted(n.removeprefix("mygpu_") for n in known if re.search("^mygpu_|_test$", n))
    raise Failure(f"no target or source file is called {name}; ours are: {' '.join(ours)}")


def configure() -> None:
    packages.require(packages.BUILD)
    sources.require_build_tools()
    with exclusive(WORKSPACE):
        _configure(tool_environment())


def generate_headers() -> None:
    """Makes what a parser of our sources needs, and compiles nothing."""
    configure()
    build([name for name, path in targets().items() if path.suffix == ".h"
           and re.search("/src/(mygpu|compiler|util)/", str(path.relative_to(BUILD)))])


def build(names: Sequence[str] = (), jobs: Optional[int] = None, keep_going: bool = False) -> None:
    """Builds the named targets or source files; with none, the driver and its programs."""
    configure()
    known = targets() if names else {}
    with exclusive(WORKSPACE):
        ninja(BUILD, [f"-j{jobs or len(os.sched_getaffinity(0))}", f"-k{0 if keep_going else 1}",
                      *(_ninja_target(name, known) for name in names)], tool_environment())
