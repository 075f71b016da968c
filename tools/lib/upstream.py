# SPDX-License-Identifier: MIT
"""Fetches pinned archives from their own projects, for machines that have no Debian mirror."""

import hashlib
import http.client
import lzma
import os
import shutil
import tarfile
import urllib.request
import zlib
from dataclasses import dataclass
from pathlib import Path

from tools.lib.process import Failure, run, say

# A folder or address that has all of the archives, under the names that end their addresses.
MIRROR_VARIABLE = "MYGPU_SOURCES"
TIME_LIMIT_S = 60


@dataclass(frozen=True)
class Download:
    url: str
    sha256: str
    # A forge makes a commit's archive on demand, and its bytes may change. Then the files are what is pinned.
    of_files: bool = False

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]

    def matches(self, archive: Path) -> bool:
        digest = files_digest(archive) if self.of_files else hashlib.sha256(archive.read_bytes()).hexdigest()
        return digest == self.sha256


def files_digest(archive: Path) -> str:
    """A checksum of the names and contents below the archive's top folder; empty if it is no archive."""
    entries = []
    try:
        with tarfile.open(archive) as members:
            for member in members:
                contents = members.extractfile(member) if member.isfile() else None
                if not member.isdir():
                    digest = hashlib.sha256(contents.read()).hexdigest() if contents else "not a plain file"
                    entries.append((member.name.partition("/")[2], digest))
    except (tarfile.TarError, EOFError, lzma.LZMAError, zlib.error):
        return ""
    return hashlib.sha256(repr(sorted(entries)).encode()).hexdigest()


def _address(download: Download) -> str:
    mirror = os.environ.get(MIRROR_VARIABLE)
    if not mirror:
        return download.url
    return (mirror.rstrip("/") if "://" in mirror else Path(mirror).absolute().as_uri()) + "/" + download.name


def fetch(download: Download, folder: Path) -> Path:
    """The checked archive, in a folder that the caller has locked. One that is there already is used."""
    path = folder / download.name
    if not path.exists():
        address, partial = _address(download), folder / f"{download.name}.partial"
        say(f"fetching {address}")
        try:
            request = urllib.request.Request(address, headers={"User-Agent": "mygpu-dev"})
            with urllib.request.urlopen(request, timeout=TIME_LIMIT_S) as answer, open(partial, "wb") as file:
                shutil.copyfileobj(answer, file)
        except (OSError, http.client.HTTPException) as error:
            partial.unlink(missing_ok=True)
            raise Failure(f"cannot fetch {address}: {error}\n  Download {download.url} and put it in {folder}")
        partial.rename(path)
    if not download.matches(path):
        path.unlink()
        raise Failure(f"{download.name} does not have its pinned checksum, and has been deleted")
    return path


def unpack(archive: Path, folder: Path) -> None:
    """Makes `folder` the archive's top folder."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    run(["tar", "--extract", "--no-same-owner", "--strip-components=1", "--file", archive, "--directory", folder],
        quiet=True)
