# SPDX-License-Identifier: MIT
"""Builds for another kind of CPU, and runs the result under qemu-user.

The other CPU's libraries and programs are Debian's packages, unpacked into a sysroot in the cache. Only the
compiler and the emulator are installed, and dpkg is not told of a second architecture.
"""

import argparse
import os
import platform
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Optional, Sequence

from tools.lib import packages, sources
from tools.lib.paths import CACHE, DOWNLOADS
from tools.lib.process import Failure, exclusive, output, run, say

# Debian's name for each architecture that has a code generator, and the kernel's.
MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
LIBRARIES = [name for name in packages.BUILD if name.endswith("-dev")]
# The libraries through which a program reaches a driver.
GL_LIBRARIES = ["libegl1", "libgl1", "libgles2", "libopengl0"]
# Time limits are this many times longer under the emulator.
SLOWDOWN = 10


@dataclass(frozen=True)
class Target:
    """An architecture other than this machine's."""
    name: str

    @property
    def machine(self) -> str:
        return MACHINES[self.name]

    @property
    def triplet(self) -> str:
        return f"{self.machine}-linux-gnu"

    @property
    def compiler(self) -> packages.Needs:
        return {f"g++-{self.triplet}".replace("_", "-"): ""}

    @property
    def home(self) -> Path:
        return CACHE / "cross" / self.name

    @property
    def sysroot(self) -> Path:
        return self.home / "sysroot"

    @property
    def cross_file(self) -> Path:
        return self.home / "meson.ini"

    @property
    def library_folders(self) -> list[Path]:
        return [self.sysroot / folder / self.triplet for folder in ("usr/lib", "lib")]

    @property
    def emulator(self) -> list[str]:
        """The CPU checks branch targets, but lacks what is very slow to emulate. QEMU_CPU chooses another."""
        cpu = ["-cpu", "max,pauth=off,sve=off"] if self.name == "arm64" and "QEMU_CPU" not in os.environ else []
        return [f"qemu-{self.machine}", *cpu, "-L", str(self.sysroot)]

    def require(self, names: Iterable[str]) -> None:
        """Unpacks packages, and all that they need, into the sysroot."""
        if not is_possible():
            raise Failure(f"--arch {self.name} needs Debian, or a machine with that CPU")
        with exclusive(self.home):
            record = self.home / "packages.txt"
            present = record.read_text().split() if record.exists() else []
            if missing := [name for name in names if name not in present]:
                say(f"unpacking {' '.join(missing)} for {self.name} into {self.sysroot}")
                self._unpack(missing)
                record.write_text("\n".join([*present, *missing]))

    def _unpack(self, names: list[str]) -> None:
        # The same release as the compiler's, so that both have the same C and C++ libraries.
        suite = platform.freedesktop_os_release().get("VERSION_CODENAME", "sid")
        archives = self.home / "archives"
        with exclusive(DOWNLOADS):
            sources.download_with_dependencies(names, suite, archives, self.name)
        for archive in sorted(archives.glob("*.deb")):
            if not archive.with_suffix(".unpacked").exists():
                run(["dpkg-deb", "--extract", archive, self.sysroot])
                archive.with_suffix(".unpacked").touch()
        keep_links_inside(self.sysroot)
        if not (self.sysroot / "lib").exists():
            (self.sysroot / "lib").symlink_to("usr/lib")

    def package_database(self) -> Path:
        """A folder from which dpkg's tools can learn which package has a library, and since which version."""
        database = self.home / "dpkg"
        with exclusive(self.home):
            (database / "info").mkdir(parents=True, exist_ok=True)
            # An archive's name is PACKAGE_VERSION_ARCHITECTURE.deb.
            archives = {path.name.partition("_")[0]: path for path in sorted((self.home / "archives").glob("*.deb"))
                        if path.name.startswith(("lib", "zlib"))}
            for package, archive in archives.items():
                if not (database / f"info/{package}.list").exists():
                    self._describe_package(package, archive, database / "info")
            (database / "status").write_text("".join(
                f"Package: {package}\nStatus: install ok installed\nArchitecture: all\nVersion: 0\n"
                "Maintainer: none\nDescription: unpacked\n\n" for package in archives))
        return database

    def _describe_package(self, package: str, archive: Path, info: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            run(["dpkg-deb", "--control", archive, scratch])
            for name in {"shlibs", "symbols"}.intersection(os.listdir(scratch)):
                shutil.copy(Path(scratch, name), info / f"{package}.{name}")
        libraries = re.findall(r" \./(\S+\.so\S*)", output(["dpkg-deb", "--contents", archive]))
        (info / f"{package}.list").write_text("".join(f"{self.sysroot / path}\n" for path in libraries))

    def prepare(self, env: Mapping[str, str]) -> None:
        """Provides what Meson needs. `env` is that of the build's tools."""
        self.require([*LIBRARIES, *GL_LIBRARIES])
        packages.require({**self.compiler, "qemu-user": ""})
        with exclusive(self.home):
            self._share_wayland_protocols(env)
            text = self._cross_file_text()
            if not self.cross_file.exists() or self.cross_file.read_text() != text:
                self.cross_file.write_text(text)

    def _share_wayland_protocols(self, env: Mapping[str, str]) -> None:
        """They are the same for every CPU, and the sysroot's release may have too old a version."""
        description = self.sysroot / "usr/share/pkgconfig/wayland-protocols.pc"
        if description.exists():
            return
        folder, version = (output(["pkg-config", query, "wayland-protocols"], env).strip()
                           for query in ("--variable=pkgdatadir", "--modversion"))
        shutil.copytree(folder, self.sysroot / "usr/share/wayland-protocols", dirs_exist_ok=True)
        description.write_text("pkgdatadir=${pc_sysrootdir}/usr/share/wayland-protocols\nName: wayland-protocols\n"
                               f"Description: Wayland's protocols\nVersion: {version}\n")

    def _cross_file_text(self) -> str:
        ccache, sysroot = ["ccache"] if shutil.which("ccache") else [], f"--sysroot={self.sysroot}"
        sections: dict[str, dict[str, object]] = {
            "binaries": {"c": [*ccache, f"{self.triplet}-gcc", sysroot],
                         "cpp": [*ccache, f"{self.triplet}-g++", sysroot], "c_ld": "bfd", "cpp_ld": "bfd",
                         **{tool: f"{self.triplet}-{tool}" for tool in ("ar", "nm", "strip")},
                         "pkg-config": "pkg-config",
                         "exe_wrapper": [f"qemu-{self.machine}", "-L", str(self.sysroot)]},
            "properties": {"sys_root": str(self.sysroot),
                           "pkg_config_libdir": [str(self.sysroot / "usr" / folder / "pkgconfig")
                                                 for folder in (f"lib/{self.triplet}", "share")]},
            "built-in options": {"pkg_config_path": []},
            "host_machine": {"system": "linux", "cpu_family": self.machine, "cpu": self.machine, "endian": "little"}}
        # Meson writes strings and lists as Python does.
        return "".join(f"[{section}]\n" + "".join(f"{key} = {value!r}\n" for key, value in entries.items())
                       for section, entries in sections.items())

    def command(self, arguments: Sequence[str], env: Mapping[str, str]) -> list[str]:
        """Runs a program under the emulator. A bare name is looked for in the sysroot, too."""
        folders = [*env.get("PATH", "").split(":"), str(self.sysroot / "usr/bin")]
        places = [Path(arguments[0])] if "/" in arguments[0] else [Path(folder, arguments[0]) for folder in folders]
        for place in places:
            if elf_machine(place) == self.machine:
                return [*self.emulator, "-0", arguments[0], str(place), *arguments[1:]]
        raise Failure(f"{arguments[0]} is not a program for {self.name}; "
                      "`--with PACKAGE` fetches one of Debian's")


def is_possible() -> bool:
    """The sysroot comes from Debian's mirror, and must be of the compiler's release."""
    return packages.is_debian() and platform.freedesktop_os_release()["ID"] == "debian"


def elf_machine(path: Path) -> Optional[str]:
    """The CPU that a file is a program for, if it is one that we know."""
    try:
        with path.open("rb") as file:
            header = file.read(20)
    except OSError:
        return None
    number = int.from_bytes(header[18:], "little")
    return {62: "x86_64", 183: "aarch64"}.get(number) if header.startswith(b"\x7fELF") else None


def keep_links_inside(root: Path) -> None:
    """Makes absolute links relative, since they would lead to this machine's files."""
    for folder, folders, files in os.walk(root):
        for path in (Path(folder, name) for name in folders + files):
            if path.is_symlink() and path.readlink().is_absolute():
                target = os.path.relpath(root / path.readlink().relative_to("/"), folder)
                path.unlink()
                path.symlink_to(target)


def target_named(name: str) -> Optional[Target]:
    """None stands for this machine's own architecture."""
    if name not in MACHINES:
        raise argparse.ArgumentTypeError(f"{name} is not one of {' and '.join(MACHINES)}")
    return None if MACHINES[name] == platform.machine() else Target(name)


def add_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--arch", type=target_named, metavar="|".join(MACHINES),
                        help="build for this architecture, and emulate it if it is not the machine's")
