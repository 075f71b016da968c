# SPDX-License-Identifier: MIT
"""Linux's checkpatch.pl, on the kernel driver. Debian has it only inside the kernel's source package."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Sequence

from tools.lib import guest_kernel, packages
from tools.lib.paths import CACHE, CHECKOUT, DOWNLOADS
from tools.lib.process import exclusive, run, say

FOLDER = CACHE / "checkpatch"
FILES = ("checkpatch.pl", "spelling.txt", "const_structs.checkpatch")


def _fetch() -> None:
    with exclusive(DOWNLOADS), tempfile.TemporaryDirectory(dir=CACHE) as name:
        if FOLDER.exists():
            return
        say(f"unpacking checkpatch.pl from Debian's kernel source into {FOLDER}")
        scratch = Path(name)
        for package in guest_kernel.unpack("linux-source", guest_kernel.release(), scratch):
            guest_kernel.unpack(package, guest_kernel.release(), scratch)
        archive = next(scratch.glob("usr/src/linux-source-*.tar.xz"))
        top = archive.name.removesuffix(".tar.xz")
        run(["tar", "--extract", "--occurrence", "--file", archive, *(f"{top}/scripts/{file}" for file in FILES)],
            cwd=scratch)
        shutil.move(scratch / top / "scripts", FOLDER)


def passes(files: Sequence[Path]) -> bool:
    if not files:
        return True
    if not packages.is_debian() and not FOLDER.exists():
        say(f"passed over: copy {', '.join(FILES)} from Linux's scripts/ into {FOLDER}")
        return True
    packages.require({"perl": "perl", "xz-utils": "xz"})
    _fetch()
    return subprocess.run(["perl", FOLDER / FILES[0], "--no-tree", "--strict", "--terse", "--file", *files],
                          cwd=CHECKOUT).returncode == 0
