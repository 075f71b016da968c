# SPDX-License-Identifier: MIT
"""Debian's kernel for ./dev vm, unpacked into the cache and not installed, and mygpu.ko built for it."""

import lzma
import os
import re
import shlex
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from tools.lib import cross, sources
from tools.lib.paths import CACHE, CHECKOUT, DOWNLOADS, WORKSPACE
from tools.lib.process import Failure, exclusive, output, run, say

# For the host's files and streams, and what mygpu.ko links to.
BASE_MODULES = ("virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay", "drm_shmem_helper", "gpu-sched")
# Another driver's dma-bufs, the screens, and the keyboard.
OPTIONAL_MODULES = ("vgem", "bochs", "virtio-gpu", "evdev")

# What --kernel takes, and the Debian suite whose kernel each is.
SUITES = {"6.1": "bookworm", "6.12": "trixie", "newest": "trixie-backports"}

LIBRARIES = "usr/lib/x86_64-linux-gnu"


@dataclass(frozen=True)
class Kernel:
    folder: Path

    @property
    def image(self) -> Path:
        return self.folder / "vmlinuz"

    def module(self, name: str) -> Path:
        return self.folder / "modules" / f"{name}.ko"

    def modules(self, names: Sequence[str]) -> list[Path]:
        """These and what they need, in an order in which they can be loaded."""
        ordered: list[Path] = []
        # What has no file is built into the kernel.
        for path in filter(Path.exists, map(self.module, names)):
            needed = [*self.modules(_dependencies(path.read_bytes())), path]
            ordered += [each for each in needed if each not in ordered]
        return ordered

    def _headers(self, target: Optional[cross.Target]) -> Path:
        """Another architecture's headers use this kernel's common headers and build tools."""
        own = next(self.folder.glob("usr/src/linux-headers-*-amd64"))
        if not target:
            return own
        headers = own.with_name(own.name.removesuffix("amd64") + target.name)
        with exclusive(DOWNLOADS):
            if not headers.exists():
                unpack(headers.name, self.folder.name, self.folder, target.name)
                _relocate(headers / "Makefile", self)
        return headers

    def build_driver(self, target: Optional[cross.Target] = None) -> Path:
        folder = WORKSPACE / "kernel" / (f"{self.folder.name}-{target.name}" if target else self.folder.name)
        with exclusive(folder):
            for source in (CHECKOUT / "kernel").iterdir():
                copy = folder / source.name
                if source.is_file() and not (copy.exists() and copy.read_bytes() == source.read_bytes()):
                    shutil.copyfile(source, copy)
            crossing = [f"ARCH={target.name}", f"CROSS_COMPILE={target.triplet}-"] if target else []
            run(["make", f"-j{len(os.sched_getaffinity(0))}", "-C", self._headers(target), f"M={folder}", *crossing,
                 "KCFLAGS=-Werror", "CONFIG_DEBUG_INFO_BTF_MODULES=", "modules"], quiet=True,
                env=os.environ | {"PATH": f"{self.folder}/compiler/usr/bin:{os.environ['PATH']}"})
        return folder / "mygpu.ko"


def _relocate(makefile: Path, kernel: Kernel) -> None:
    makefile.write_text(makefile.read_text().replace("/usr/src/", f"{kernel.folder}/usr/src/"))


def unpack(package: str, suite: str, destination: Path, architecture: str = "") -> list[str]:
    """Returns the names of the kernel packages that it depends on."""
    sources.download_package(package, suite, architecture)
    archive = max(DOWNLOADS.glob(f"{package}_*.deb"), key=lambda path: path.stat().st_mtime)
    run(["dpkg-deb", "--extract", archive, destination])
    depends = output(["dpkg-deb", "--field", archive, "Depends"])
    archive.unlink()
    return re.findall(r"\blinux-(?:image|binary|modules|base|headers|kbuild|source)-\d[^\s,]*", depends)


def _dependencies(module: bytes) -> list[str]:
    found = re.search(rb"\0depends=([^\0]+)", module)
    return found[1].decode().split(",") if found else []


def _keep_modules(unpacked: Path, kernel: Kernel) -> None:
    files = {path.name.split(".")[0]: path for path in unpacked.rglob("*.ko*") if path.is_file()}
    (kernel.folder / "modules").mkdir()
    wanted = [*BASE_MODULES, *OPTIONAL_MODULES]
    for name in wanted:
        if name in files and not kernel.module(name).exists():
            data = files[name].read_bytes()
            data = lzma.decompress(data) if files[name].suffix == ".xz" else data
            kernel.module(name).write_bytes(data)
            wanted += _dependencies(data)


def _run_on_own_libraries(program: Path, root: Path) -> None:
    """Replaces a program by a script that runs it on the C library under `root`, and not on this machine's."""
    real = program.rename(program.with_name(f"{program.name}.real"))
    loader = shlex.join([f"{root}/{LIBRARIES}/ld-linux-x86-64.so.2", "--library-path",
                         f"{root}/{LIBRARIES}:{root}/lib/x86_64-linux-gnu"])
    program.write_text(f'#!/bin/sh\nexec {loader} --argv0 "$0" {shlex.quote(str(real))} "$@"\n')
    program.chmod(0o755)


def _add_compiler(kernel: Kernel, suite: str, scratch: Path) -> None:
    """Another release's kernel needs that release's compiler, and its build tools need its libraries."""
    settings = next(kernel.folder.glob("usr/src/linux-headers-*-amd64/include/generated/autoconf.h")).read_text()
    version = re.search(r"CONFIG_GCC_VERSION (\d+)\d{4}\n", settings)
    if not version:
        raise Failure(f"the kernel of {suite} was not built with GCC")
    root = kernel.folder / "compiler"
    sources.download_with_dependencies([f"gcc-{version[1]}", "libdw1"], suite, scratch / "archives")
    for archive in (scratch / "archives").glob("*.deb"):
        run(["dpkg-deb", "--extract", archive, root])
    if (old_loader := root / "lib/x86_64-linux-gnu/ld-linux-x86-64.so.2").exists():
        shutil.copy(old_loader, root / LIBRARIES)
    tools = [*root.glob("usr/bin/*"), *root.glob("usr/lib*/gcc/*/*/*"),
             *kernel.folder.glob("usr/lib/linux-kbuild-*/**/*")]
    for path in tools:
        if path.is_file() and not path.is_symlink() and os.access(path, os.X_OK) and ".so" not in path.name:
            with open(path, "rb") as file:
                if file.read(4) == b"\x7fELF":
                    _run_on_own_libraries(path, root)


def release() -> str:
    """The name of this machine's Debian release."""
    name = re.search(r"^VERSION_CODENAME=(\w+)", Path("/etc/os-release").read_text(), re.MULTILINE)
    if not name:
        raise Failure("/etc/os-release names no Debian release")
    return name[1]


def fetch(suite: str) -> Kernel:
    """The kernel that a Debian suite had when it was first asked for."""
    if output(["dpkg", "--print-architecture"]).strip() != "amd64":
        raise Failure("./dev vm needs Debian for amd64")
    kernel = Kernel(CACHE / "guest-kernels" / suite)
    with exclusive(DOWNLOADS):
        if kernel.image.exists():
            return kernel
        say(f"unpacking the kernel of {suite} into {kernel.folder}")
        shutil.rmtree(kernel.folder, ignore_errors=True)
        kernel.folder.mkdir(parents=True)
        with tempfile.TemporaryDirectory(dir=kernel.folder) as name:
            scratch = Path(name)
            wanted = ["linux-image-amd64", "linux-headers-amd64"]
            for package in wanted:
                for_builds = package.startswith(("linux-headers", "linux-kbuild"))
                needed = unpack(package, suite, kernel.folder if for_builds else scratch)
                wanted += [name for name in needed if name not in wanted and "-unsigned" not in name]
            for makefile in kernel.folder.glob("usr/src/linux-headers-*-amd64/Makefile"):
                _relocate(makefile, kernel)
            _keep_modules(scratch, kernel)
            if (its_release := suite.removesuffix("-backports")) != release():
                _add_compiler(kernel, its_release, scratch)
            next(path for path in scratch.rglob("vmlinuz*") if not path.is_symlink()).rename(kernel.image)
    return kernel
