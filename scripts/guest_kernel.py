# SPDX-License-Identifier: MIT
"""Debian's kernel for ./dev vm, unpacked into the cache and not installed, and mygpu.ko built for it."""

import lzma
import os
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from scripts import sources
from scripts.paths import CACHE, CHECKOUT, DOWNLOADS, WORKSPACE
from scripts.process import Failure, exclusive, output, run, say

# For the host's files and streams; what mygpu.ko links to; and another driver's dma-bufs.
MODULES = ("virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay",
           "drm_shmem_helper", "gpu-sched", "vgem")


@dataclass(frozen=True)
class Kernel:
    folder: Path

    @property
    def image(self) -> Path:
        return self.folder / "vmlinuz"

    @property
    def modules(self) -> list[Path]:
        """In an order in which they can be loaded."""
        return sorted(self.folder.glob("modules/*.ko"))

    def build_driver(self) -> Path:
        folder = WORKSPACE / "kernel" / self.folder.name
        with exclusive(folder):
            for source in (CHECKOUT / "kernel").iterdir():
                if source.is_file():
                    shutil.copy2(source, folder)
            headers = next(self.folder.glob("usr/src/linux-headers-*-amd64"))
            run(["make", f"-j{len(os.sched_getaffinity(0))}", "-C", headers, f"M={folder}",
                 "KCFLAGS=-Werror", "CONFIG_DEBUG_INFO_BTF_MODULES=", "modules"], quiet=True)
        return folder / "mygpu.ko"


def unpack(package: str, suite: str, destination: Path) -> list[str]:
    """Returns the names of the kernel packages that it depends on."""
    sources.download_package(package, suite)
    archive = max(DOWNLOADS.glob(f"{package}_*.deb"), key=lambda path: path.stat().st_mtime)
    run(["dpkg-deb", "--extract", archive, destination])
    depends = output(["dpkg-deb", "--field", archive, "Depends"])
    archive.unlink()
    return re.findall(r"\blinux-(?:image|headers|kbuild|source)-\d[^\s,]*", depends)


def _keep_modules(unpacked: Path, destination: Path) -> None:
    files = {path.name.split(".")[0]: path for path in unpacked.rglob("*.ko*") if path.is_file()}
    kept: list[str] = []

    def keep(name: str) -> None:
        # What the package lacks is built into its kernel.
        if name in kept or name not in files:
            return
        data = files[name].read_bytes()
        data = lzma.decompress(data) if files[name].suffix == ".xz" else data
        depends = re.search(rb"\0depends=([^\0]*)", data)
        for dependency in depends[1].decode().split(",") if depends else []:
            keep(dependency)
        (destination / f"{len(kept):02}-{name}.ko").write_bytes(data)
        kept.append(name)

    destination.mkdir()
    for name in MODULES:
        keep(name)


def release() -> str:
    """The name of this machine's Debian release."""
    name = re.search(r"^VERSION_CODENAME=(\w+)", Path("/etc/os-release").read_text(), re.MULTILINE)
    if not name:
        raise Failure("/etc/os-release names no Debian release")
    return name[1]


def fetch(backports: bool) -> Kernel:
    """The current kernel of this machine's Debian release, or of its backports."""
    if output(["dpkg", "--print-architecture"]).strip() != "amd64":
        raise Failure("./dev vm needs Debian for amd64")
    suite = release() + ("-backports" if backports else "")
    kernel = Kernel(CACHE / "kernels" / suite)
    with exclusive(DOWNLOADS):
        if kernel.image.exists():
            return kernel
        say(f"unpacking the kernel of {suite} into {kernel.folder}")
        shutil.rmtree(kernel.folder, ignore_errors=True)
        kernel.folder.mkdir(parents=True)
        with tempfile.TemporaryDirectory(dir=kernel.folder) as scratch:
            wanted = ["linux-image-amd64", "linux-headers-amd64"]
            for package in wanted:
                destination = Path(scratch) if package.startswith("linux-image") else kernel.folder
                needed = unpack(package, suite, destination)
                wanted += [name for name in needed if name not in wanted and not name.endswith("-unsigned")]
            for makefile in kernel.folder.glob("usr/src/linux-headers-*-amd64/Makefile"):
                makefile.write_text(makefile.read_text().replace("/usr/src/", f"{kernel.folder}/usr/src/"))
            _keep_modules(Path(scratch), kernel.folder / "modules")
            next(Path(scratch).glob("boot/vmlinuz-*")).rename(kernel.image)
    return kernel
