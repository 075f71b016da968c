# SPDX-License-Identifier: MIT
"""Fetches the pinned archives, and the build tools that Debian 12 has only as backports.

Both come from the machine's own Debian mirror, through a private apt state in the cache: the
system's apt configuration is not changed and the tools are unpacked, not installed.
"""

import configparser
import hashlib
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from scripts import packages
from scripts.paths import CACHE, CHECKOUT, DOWNLOADS, TOOLS
from scripts.process import Failure, exclusive, output, run, say

APT_STATE = CACHE / "apt"

# Each tool's package, the query for its version and the least version that Mesa accepts.
BUILD_TOOLS = {
    "meson": (["meson", "--version"], (1, 1)),
    "wayland-protocols": (["pkg-config", "--modversion", "wayland-protocols"], (1, 38)),
}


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


MESA = Pin.read("mesa")
ASMJIT = Pin.read("asmjit")


def _debian_mirror() -> str:
    targets = output(["apt-get", "indextargets", "--no-release-info", "--format",
                      "$(RELEASE) $(COMPONENT) $(REPO_URI)"])
    found = re.search(r"^(?:bookworm|trixie|forky|sid|(?:old|un)?stable|testing) main (\S+)$",
                      targets, re.MULTILINE)
    if not found:
        raise Failure(f"apt's sources name no Debian mirror; put {MESA.archive} and "
                      f"{ASMJIT.archive} in {DOWNLOADS}")
    return found.group(1)


def _apt_download(source_line: str, arguments: list[str]) -> None:
    for folder in ("lists/partial", "cache/archives/partial"):
        (APT_STATE / folder).mkdir(parents=True, exist_ok=True)
    (APT_STATE / "sources.list").write_text(source_line + "\n")
    apt = ["apt-get", "-q", "-o", f"Dir::Etc::sourcelist={APT_STATE}/sources.list",
           "-o", "Dir::Etc::sourceparts=-", "-o", f"Dir::State::lists={APT_STATE}/lists",
           "-o", f"Dir::Cache={APT_STATE}/cache", "-o", "Acquire::Retries=3",
           "-o", "APT::Get::List-Cleanup=false"]
    run([*apt, "update"], quiet=True)
    run([*apt, *arguments], cwd=DOWNLOADS, quiet=True)


def download_package(name: str, suite: str) -> None:
    """Puts a binary package in DOWNLOADS, which the caller has locked."""
    _apt_download(f"deb {_debian_mirror()} {suite} main", ["download", f"{name}/{suite}"])


def archive(pin: Pin) -> Path:
    """The pinned archive, fetched and checked if the cache lacks it."""
    path = DOWNLOADS / pin.archive
    with exclusive(DOWNLOADS):
        if path.exists():
            return path
        say(f"fetching {pin.archive}")
        if packages.is_debian():
            # The checksum below vouches for the archive; Debian 12 may lack Debian 13's key.
            _apt_download(f"deb-src [trusted=yes] {_debian_mirror()} trixie main",
                          ["source", "--download-only", "--tar-only", f"{pin.name}/trixie"])
        elif pin.url:
            run(["curl", "--fail", "--location", "--remove-on-error", "--output", path, pin.url])
        if not path.exists():
            raise Failure(f"please put {pin.archive}, from Debian 13's sources, in {DOWNLOADS}")
        if hashlib.sha256(path.read_bytes()).hexdigest() != pin.sha256:
            path.unlink()
            raise Failure(f"{pin.archive} does not have the checksum in {pin.name}.wrap")
    return path


def place_archives(checkout: Path = CHECKOUT) -> None:
    """Puts the archives where a plain `meson setup` of the checkout finds them."""
    for pin in (ASMJIT, MESA):
        place = pin.place_in(checkout / "subprojects")
        place.parent.mkdir(exist_ok=True)
        shutil.copyfile(archive(pin), place)


def require_build_tools() -> None:
    for name, (query, least) in BUILD_TOOLS.items():
        if (TOOLS / "usr/share/doc" / name).exists():
            continue
        if tuple(map(int, re.findall(r"\d+", output(query)))) >= least:
            continue
        if not packages.is_debian():
            raise Failure(f"please install {name} {least[0]}.{least[1]} or later")
        if not Path("/etc/debian_version").read_text().startswith("12"):
            packages.require({name: ""})
            continue
        say(f"unpacking {name} from bookworm-backports into {TOOLS}")
        with exclusive(DOWNLOADS):
            _apt_download(f"deb {_debian_mirror()} bookworm-backports main",
                          ["download", f"{name}/bookworm-backports"])
            run(["dpkg-deb", "--extract", max(DOWNLOADS.glob(f"{name}_*.deb")), TOOLS])
            for file in TOOLS.glob("usr/share/pkgconfig/*.pc"):
                file.write_text(file.read_text().replace("prefix=/usr\n", f"prefix={TOOLS}/usr\n"))
