# SPDX-License-Identifier: MIT
"""Makes the archive that works from wherever it is unpacked, out of the Debian package's build.

It has the package's files, libglvnd, and a spare of each other library that they need, for a host that
lacks it: see src/install/launcher.c. Only the C library and libgcc are left to the host.
"""

import os
import re
import shutil
from pathlib import Path
from typing import Iterable, Mapping, Optional

from tools.lib.cross import Target
from tools.lib.process import output, run

GLVND = ("libEGL.so.1", "libGL.so.1", "libGLESv1_CM.so.1", "libGLESv2.so.2", "libGLX.so.0", "libGLdispatch.so.0",
         "libOpenGL.so.0")
LEFT_TO_HOST = re.compile(r"ld-linux|lib(c|m|dl|pthread|rt|gcc_s)\.so")
# A program may bring an older libstdc++ of its own, as Conda's do, and a process can have only one by that name.
OWN_CPP_LIBRARY = "-static-libstdc++ -Wl,--exclude-libs=libstdc++.a"

README = """\
mygpu is an OpenGL driver for machines without a GPU. This folder works from wherever it is:

    bin/mygpu run PROGRAM ARGUMENT...    runs a program that uses EGL, OSMesa, GLX or GBM
    bin/mygpu run bin/mygpu info         shows what such a program gets

It needs glibc {own} or later, and no Mesa, LLVM, libglvnd, X11 or Wayland. lib/mygpu/spares has the libraries
that it uses if the host lacks them; those need glibc {spares} at most. The licences are in share/doc/mygpu.
"""


def _binaries(folder: Path) -> list[Path]:
    def is_elf(path: Path) -> bool:
        with open(path, "rb") as file:
            return file.read(4) == b"\x7fELF"

    return [path for path in sorted(folder.rglob("*")) if path.is_file() and not path.is_symlink() and is_elf(path)]


def _needed(binaries: Iterable[Path]) -> set[str]:
    return set(re.findall(r"\(NEEDED\).*\[(.+)\]", output(["readelf", "--dynamic", *binaries])))


def oldest_glibc(binaries: Iterable[Path]) -> str:
    """The newest version that any of their symbols needs."""
    versions = re.findall(r"Name: GLIBC_([\d.]+)", output(["readelf", "--version-info", *binaries]))
    return str(max(versions, key=lambda version: tuple(map(int, version.split(".")))))


def _copy_system_library(name: str, folder: Path, licences: Path, target: Optional[Target]) -> Path:
    if target:
        source = next(place / name for place in target.library_folders if (place / name).exists()).resolve()
        root, database = target.sysroot, [f"--admindir={target.package_database()}"]
    else:
        source = Path(output(["cc", f"-print-file-name={name}"]).strip()).resolve()
        root, database = Path("/"), []
    package = output(["dpkg-query", *database, "--search", f"*/{source.parent.name}/{source.name}"]).partition(":")[0]
    shutil.copy(root / f"usr/share/doc/{package}/copyright", licences / f"{package}-copyright")
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(source, folder / name))


def _add_system_libraries(home: Path, target: Optional[Target]) -> None:
    libraries, licences = home / "lib/mygpu", home / "share/doc/mygpu"
    for name in GLVND:
        _copy_system_library(name, libraries, licences, target)
        # Programs that open this name must get the same library as those that link it.
        (libraries / name.rpartition(".")[0]).symlink_to(name)
    while missing := {name for name in _needed(_binaries(home)) - {path.name for path in libraries.rglob("*")}
                      if not LEFT_TO_HOST.match(name)}:
        for name in missing:
            _copy_system_library(name, libraries / "spares" / name, licences, target)


def _copy_package_files(tree: Path, installed: Path, home: Path) -> None:
    for pattern in (tree / "debian/mygpu.install").read_text().split():
        for source in installed.glob(pattern):
            destination = home / source.relative_to(installed / "usr")
            destination.parent.mkdir(parents=True, exist_ok=True)
            run(["cp", "--archive", source, destination])
    shutil.copytree(tree / "debian/mygpu/usr/share/doc/mygpu", home / "share/doc/mygpu")


def make(tree: Path, build: Path, env: Mapping[str, str], target: Optional[Target] = None) -> Path:
    """`tree` and `build` are as dpkg-buildpackage has left them. Nothing is compiled again, only linked."""
    version = output(["dpkg-parsechangelog", "--file", tree / "debian/changelog", "--show-field", "Version"]).strip()
    machine = target.machine if target else os.uname().machine
    installed, home = build.parent / "installed", build.parent / f"mygpu-{version}-{machine}"
    run(["meson", "configure", build, f"-Dcpp_link_args={OWN_CPP_LIBRARY}"], env, quiet=True)
    run(["ninja", "-C", build, "all", "src/install/mygpu_launcher"], env, quiet=True)
    run(["meson", "install", "-C", build, "--no-rebuild", "--destdir", installed], env, quiet=True)
    _copy_package_files(tree, installed, home)
    (home / "libexec").mkdir()
    (home / "bin/mygpu").rename(home / "libexec/mygpu")
    shutil.copy(build / "src/install/mygpu_launcher", home / "bin/mygpu")
    # They would look in /usr/lib/mygpu, where another version may be installed.
    run([f"{target.triplet}-strip" if target else "strip", "--strip-unneeded", *_binaries(home)])
    run(["patchelf", "--remove-rpath", *_binaries(home)])

    _add_system_libraries(home, target)
    spares = _binaries(home / "lib/mygpu/spares")
    own = [path for path in _binaries(home) if path not in spares]
    (home / "README").write_text(README.format(own=oldest_glibc(own), spares=oldest_glibc(spares)))
    archive = home.parent / f"{home.name}.tar.xz"
    run(["tar", "--create", "--xz", "--sort=name", "--owner=0", "--group=0", "--mode=go=u-w", "--file", archive,
         home.name], cwd=home.parent)
    return archive
