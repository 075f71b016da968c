# SPDX-License-Identifier: MIT
"""Fetches the pinned archives, and the build tools if the system's are too old.

They come from the machine's own Debian mirror, through a private apt state in the cache: the system's apt
configuration is not changed and the tools are unpacked, not installed. With no such mirror, or if it lacks
them, they come from upstream.
"""

import configparser
import hashlib
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from tools.lib import packages, upstream
from tools.lib.paths import CACHE, CHECKOUT, DOWNLOADS, TOOLS
from tools.lib.process import Failure, exclusive, output, run, say

APT_STATE = CACHE / "apt"

# Each tool's package, the query for its version and the least version that Mesa accepts.
BUILD_TOOLS = {
    "meson": (["meson", "--version"], (1, 1)),
    "wayland-protocols": (["pkg-config", "--modversion", "wayland-protocols"], (1, 38)),
}
UPSTREAM_TOOLS = {
    "meson": upstream.Download(
        "https://github.com/mesonbuild/meson/releases/download/1.7.0/meson-1.7.0.tar.gz",
        "08efbe84803eed07f863b05092d653a9d348f7038761d900412fddf56deb0284"),
    "wayland-protocols": upstream.Download(
        "https://gitlab.freedesktop.org/wayland/wayland-protocols/-/releases/1.44/downloads/"
        "wayland-protocols-1.44.tar.xz",
        "3df1107ecf8bfd6ee878aeca5d3b7afd81248a48031e14caf6ae01f14eebb50e"),
}
# asmjit has no releases. This commit has the same files as the Debian archive that its wrap file names.
UPSTREAM_ASMJIT = upstream.Download(
    "https://github.com/asmjit/asmjit/archive/1da9e4d957fc8c48d1eac68c76c1b139b3691a24.tar.gz",
    "8095f75a60e479e1568c8043ad7ee6fc1283b0d51503ed903e53f3d13dc35c69", of_files=True)


@dataclass(frozen=True)
class Pin:
    """A subproject, as its wrap file describes it."""
    name: str
    directory: str
    archive: str
    sha256: str
    url: str
    patches: tuple[Path, ...]

    @staticmethod
    def read(name: str) -> "Pin":
        parser = configparser.ConfigParser()
        parser.read(CHECKOUT / "subprojects" / f"{name}.wrap")
        wrap = parser["wrap-file"]
        patches = wrap.get("diff_files", "").replace(",", " ").split()
        return Pin(name, wrap["directory"], wrap["source_filename"], wrap["source_hash"], wrap.get("source_url", ""),
                   tuple(CHECKOUT / "subprojects/packagefiles" / patch for patch in patches))

    def place_in(self, subprojects: Path) -> Path:
        """Where Meson looks for the archive."""
        return subprojects / ("packagecache" if self.url else "packagefiles") / self.archive

    def download(self) -> upstream.Download:
        return upstream.Download(self.url, self.sha256) if self.url else UPSTREAM_ASMJIT


MESA = Pin.read("mesa")
ASMJIT = Pin.read("asmjit")


def debian_mirror() -> str:
    targets = output(["apt-get", "indextargets", "--no-release-info", "--format",
                      "$(RELEASE) $(COMPONENT) $(REPO_URI)"])
    found = re.search(r"^(?:bookworm|trixie|forky|sid|(?:old|un)?stable|testing) main (\S+)$",
                      targets, re.MULTILINE)
    if not found:
        raise Failure("apt's sources name no Debian mirror")
    return found.group(1)


def _apt_download(source_line: str, arguments: list[str], architecture: str = "") -> None:
    for folder in ("lists/partial", "cache/archives/partial"):
        (APT_STATE / folder).mkdir(parents=True, exist_ok=True)
    (APT_STATE / "sources.list").write_text(source_line + "\n")
    apt = ["apt-get", "-q", "-o", f"Dir::Etc::sourcelist={APT_STATE}/sources.list",
           "-o", "Dir::Etc::sourceparts=-", "-o", f"Dir::State::lists={APT_STATE}/lists",
           "-o", f"Dir::Cache={APT_STATE}/cache", "-o", "Acquire::Retries=3",
           "-o", "APT::Get::List-Cleanup=false"]
    if architecture:
        apt += ["-o", f"APT::Architecture={architecture}", "-o", f"APT::Architectures={architecture}"]
    run([*apt, "update"], quiet=True)
    run([*apt, *arguments], cwd=DOWNLOADS, quiet=True)


def download_package(name: str, suite: str, architecture: str = "") -> None:
    """Puts a binary package in DOWNLOADS, which the caller has locked."""
    _apt_download(f"deb {debian_mirror()} {suite} main", ["download", f"{name}/{suite}"], architecture)


def _from_debian(what: str, step: Callable[[], None]) -> bool:
    """Tries a step that needs the Debian mirror, unless the user has named another place."""
    if not packages.is_debian() or os.environ.get(upstream.MIRROR_VARIABLE):
        return False
    try:
        step()
    except Failure as failure:
        say(f"{what} must come from upstream: {failure}")
        return False
    return True


def _download_source(pin: Pin) -> None:
    # The checksum below vouches for the archive; Debian 12 may lack Debian 13's key.
    source_line = f"deb-src [trusted=yes] {debian_mirror()} trixie main"
    say(f"fetching {pin.archive}")
    _apt_download(source_line, ["source", "--download-only", "--tar-only", f"{pin.name}/trixie"])
    path = DOWNLOADS / pin.archive
    if not path.exists() or hashlib.sha256(path.read_bytes()).hexdigest() != pin.sha256:
        path.unlink(missing_ok=True)
        raise Failure(f"Debian 13 has no {pin.archive} with the checksum in {pin.name}.wrap")


def download_with_dependencies(names: list[str], suite: str, folder: Path, architecture: str = "") -> None:
    """Puts binary packages and all that they need in a folder. The caller has locked DOWNLOADS."""
    (folder / "partial").mkdir(parents=True, exist_ok=True)
    _apt_download(f"deb {debian_mirror()} {suite} main",
                  ["-o", f"Dir::State::status={os.devnull}", "-o", f"Dir::Cache::archives={folder}",
                   "install", "--yes", "--download-only", "--no-install-recommends", *names], architecture)


def archive(pin: Pin) -> Path:
    """The pinned archive, fetched and checked if the cache lacks it."""
    path, download = DOWNLOADS / pin.archive, pin.download()
    with exclusive(DOWNLOADS):
        if path.exists():
            return path
        if not (DOWNLOADS / download.name).exists() and _from_debian(pin.name, lambda: _download_source(pin)):
            return path
        fetched = upstream.fetch(download, DOWNLOADS)
        return fetched if download.of_files else fetched.rename(path)


def provide(pin: Pin, subprojects: Path, place: Callable[[Path, Path], object]) -> None:
    """Gives Meson a subproject. `place` puts a file, its second argument, at its first."""
    path, folder = archive(pin), subprojects / pin.directory
    if path.name == pin.archive:
        pin.place_in(subprojects).parent.mkdir(parents=True, exist_ok=True)
        place(pin.place_in(subprojects), path)
    elif not (folder / "meson.build").exists():
        # Meson would refuse an archive other than the wrap file's, but takes a folder as it finds it.
        upstream.unpack(path, folder)
        shutil.copytree(CHECKOUT / "subprojects/packagefiles" / pin.name, folder, dirs_exist_ok=True)


def place_archives(checkout: Path = CHECKOUT) -> None:
    """Puts the sources where a plain `meson setup` of the checkout finds them."""
    for pin in (ASMJIT, MESA):
        provide(pin, checkout / "subprojects", lambda place, path: shutil.copyfile(path, place))


def _unpack_backport(name: str) -> None:
    source_line = f"deb {debian_mirror()} bookworm-backports main"
    say(f"unpacking {name} from bookworm-backports into {TOOLS}")
    _apt_download(source_line, ["download", f"{name}/bookworm-backports"])
    run(["dpkg-deb", "--extract", max(DOWNLOADS.glob(f"{name}_*.deb")), TOOLS])
    for file in TOOLS.glob("usr/share/pkgconfig/*.pc"):
        file.write_text(file.read_text().replace("prefix=/usr\n", f"prefix={TOOLS}/usr\n"))


def _unpack_release(name: str) -> None:
    """Neither tool needs building: Meson runs from its sources, and Mesa only reads the protocols."""
    download, folder = UPSTREAM_TOOLS[name], TOOLS / name
    upstream.unpack(upstream.fetch(download, DOWNLOADS), folder)
    for part in ("bin", "share/pkgconfig"):
        (TOOLS / "usr" / part).mkdir(parents=True, exist_ok=True)
    if name == "meson":
        (TOOLS / "usr/bin/meson").unlink(missing_ok=True)
        (TOOLS / "usr/bin/meson").symlink_to(folder / "meson.py")
    else:
        version = download.name.removeprefix(f"{name}-").removesuffix(".tar.xz")
        (TOOLS / f"usr/share/pkgconfig/{name}.pc").write_text(
            f"pkgdatadir={folder}\nName: {name}\nDescription: Wayland's protocols\nVersion: {version}\n")
    (TOOLS / "usr/share/doc" / name).mkdir(parents=True)


def _has_tool(name: str) -> bool:
    query, least = BUILD_TOOLS[name]
    return (TOOLS / "usr/share/doc" / name).exists() or tuple(map(int, re.findall(r"\d+", output(query)))) >= least


def require_build_tools() -> None:
    is_debian_12 = packages.is_debian() and Path("/etc/debian_version").read_text().startswith("12")
    for name in BUILD_TOOLS:
        if not _has_tool(name) and packages.is_debian() and not is_debian_12:
            packages.require({name: ""})
        with exclusive(DOWNLOADS):
            if not _has_tool(name) and not (is_debian_12 and _from_debian(name, lambda: _unpack_backport(name))):
                _unpack_release(name)
