# SPDX-License-Identifier: MIT
"""Brings an unpacked subproject up to date with its patches, in place.

Unpacking it again would give every patched file a new date, and a patched header then rebuilds most of Mesa.
"""

import re
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Collection, Sequence

from tools.lib.process import run


def touched_files(patches: Sequence[Path]) -> set[str]:
    """The files that the patches make or change, relative to the subproject."""
    return {name for patch in patches for name in re.findall(r"^\+\+\+ b/(\S+)", patch.read_text(), re.MULTILINE)}


def _contents(path: Path) -> bytes | Path | None:
    return path.readlink() if path.is_symlink() else path.read_bytes() if path.exists() else None


def update(tree: Path, archive: Path, patches: Sequence[Path], patched_before: Collection[str]) -> None:
    """Rewrites only those files of `tree` whose patched text differs from what they hold."""
    names = touched_files(patches) | set(patched_before)
    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(archive, "r|*") as originals:
            for member in originals:
                if member.name.partition("/")[2] in names:
                    originals.extract(member, scratch)
        fresh = Path(scratch, tree.name)
        for patch in patches:
            run(["patch", "--force", "--ignore-whitespace", "--strip=1", "--input", patch], cwd=fresh, quiet=True)
        for name in names:
            if _contents(fresh / name) == _contents(tree / name):
                continue
            (tree / name).unlink(missing_ok=True)
            if _contents(fresh / name) is not None:
                (tree / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(fresh / name, tree / name, follow_symlinks=False)
