# SPDX-License-Identifier: MIT
"""Builds the checkout in the cache, leaving the checkout itself untouched.

Meson's source folder is a tree in the cache, which holds links to the checkout and the unpacked subprojects.
Every checkout's compiler commands are thus the same, and they share ccache's objects.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Optional, Sequence

from tools.lib import cross, packages, patching, sources
from tools.lib.paths import CACHE, CHECKOUT, TOOLS, WORKSPACE
from tools.lib.process import Failure, exclusive, run, say

LINKED_FROM_CHECKOUT = ("meson.build", "docs", "include", "src", "tests", "tools")


@dataclass(frozen=True)
class Flavour:
    """One way to build the checkout. Each has a tree and a build folder of its own, so two can be built at once."""
    home: Path
    meson_options: tuple[str, ...] = ()
    target: Optional[cross.Target] = None

    @property
    def tree(self) -> Path:
        return self.home / "tree"

    @property
    def folder(self) -> Path:
        return self.home / "build"

    @property
    def mesa_folder(self) -> Path:
        return self.folder / "subprojects" / sources.MESA.directory


RELEASE = Flavour(WORKSPACE)
# Assertions are on, and with them the validators. To compile sooner, C++ is optimised a little and C not at all.
CHECKED = Flavour(WORKSPACE / "checked",
                  ("-Db_ndebug=false", "-Dmesa:b_ndebug=false", "-Doptimization=g", "-Dc_args=-O0"))


def flavour_for(checked: bool, target: Optional[cross.Target] = None) -> Flavour:
    native = CHECKED if checked else RELEASE
    if not target:
        return native
    return Flavour(native.home / target.name, (*native.meson_options, f"--cross-file={target.cross_file}"), target)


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


def _update_subproject(tree: Path, pin: sources.Pin, inputs: Sequence[Path]) -> None:
    """If its patches have changed, patches it again. After any other change it is removed, for Meson to unpack."""
    folder, stamp = tree / "subprojects" / pin.directory, tree / "subprojects" / f"{pin.name}.json"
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


def _prepare_tree(tree: Path) -> bool:
    """Lays out Meson's source folder; true if a subproject must be unpacked."""
    for name in LINKED_FROM_CHECKOUT:
        link(tree / name, CHECKOUT / name)
    ours, theirs = CHECKOUT / "subprojects", tree / "subprojects"
    changed = False
    for pin in (sources.MESA, sources.ASMJIT):
        inputs = [ours / f"{pin.name}.wrap", *sorted(ours.glob(f"packagefiles/{pin.name}/*"))]
        for path in inputs:
            link(theirs / path.relative_to(ours), path)
        _update_subproject(tree, pin, inputs)
        changed |= not (theirs / pin.directory).exists()
        sources.provide(pin, theirs, link)
    return changed


def _configure(flavour: Flavour, env: dict[str, str]) -> None:
    unpack = _prepare_tree(flavour.tree)
    if (flavour.folder / "build.ninja").exists() and not unpack:
        run(["ninja", "-C", flavour.folder, "build.ninja"], env, quiet=True)
        return
    say(f"configuring in {flavour.folder}")
    again = ["--reconfigure"] if (flavour.folder / "meson-private/coredata.dat").exists() else []
    run(["meson", "setup", *again, *flavour.meson_options, flavour.folder, flavour.tree], env, quiet=True)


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
    for prefix in (f"{RELEASE.folder}/../tree/", f"{CHECKED.folder}/../tree/", "../tree/",
                   f"subprojects/{sources.MESA.directory}/", f"{CHECKOUT}/"):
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


def targets(flavour: Flavour = RELEASE) -> dict[str, Path]:
    """Each Meson target's file, by the target's name."""
    listed = json.loads((flavour.folder / "meson-info/intro-targets.json").read_text())
    return {target["name"]: Path(target["filename"][0]) for target in listed}


def target_file(name: str, flavour: Flavour = RELEASE) -> Path:
    return flavour.folder / _ninja_target(name, targets(flavour), flavour)


def _ninja_target(name: str, known: dict[str, Path], flavour: Flavour) -> str:
    for candidate in (f"mygpu_{name}", name):
        if candidate in known:
            return str(known[candidate].relative_to(flavour.folder))
    source = Path(name).resolve()
    if source.is_file() and source.is_relative_to(CHECKOUT):
        relative = source.relative_to(CHECKOUT)
        in_mesa = relative.is_relative_to("src") and not relative.is_relative_to("src/install")
        home = f"subprojects/{sources.MESA.directory}/" if in_mesa else ""
        return f"../tree/{home}{relative}^"
    ours = sorted(n.removeprefix("mygpu_") for n in known if re.search("^mygpu_|_test$", n))
    raise Failure(f"no target or source file is called {name}; ours are: {' '.join(ours)}")


def configure(flavour: Flavour = RELEASE) -> None:
    packages.require(packages.BUILD)
    sources.require_build_tools()
    if flavour.target:
        flavour.target.prepare(tool_environment())
    with exclusive(flavour.home):
        _configure(flavour, tool_environment())


def generate_headers(flavour: Flavour = RELEASE) -> None:
    """Makes what a parser of our sources needs, and compiles nothing."""
    configure(flavour)
    build([name for name, path in targets(flavour).items() if path.suffix == ".h"
           and re.search("/src/(mygpu|compiler|util)/", str(path.relative_to(flavour.folder)))], flavour=flavour)


def build(names: Sequence[str] = (), jobs: Optional[int] = None, keep_going: bool = False,
          flavour: Flavour = RELEASE) -> None:
    """Builds the named targets or source files; with none, the driver and its programs."""
    configure(flavour)
    known = targets(flavour) if names else {}
    with exclusive(flavour.home):
        ninja(flavour.folder, [f"-j{jobs or len(os.sched_getaffinity(0))}", f"-k{0 if keep_going else 1}",
                               *(_ninja_target(name, known, flavour) for name in names)], tool_environment())
