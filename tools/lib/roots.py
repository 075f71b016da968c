# SPDX-License-Identifier: MIT
"""Minimal Debian systems in a folder, in which the packages are tried as on a new machine. Needs root."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from tools.lib import packages, sources
from tools.lib.paths import CACHE
from tools.lib.process import Failure, exclusive, run, say

FOLDER = CACHE / "roots"
NOBODY = "65534:65534"
TIME_LIMIT_S = 1800
# The mounts are in a namespace of their own, and end with the command.
ENTER = 'root=$1; shift; mount -t proc proc "$root/proc" && exec chroot "$@"'


@dataclass(frozen=True)
class Root:
    folder: Path

    def attempt(self, *command: str, user: str = "0:0", **variables: str) -> "subprocess.CompletedProcess[str]":
        """The command gets no variables but these, and those that name a proxy for apt."""
        env = {name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")}
        env |= {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin", "DEBIAN_FRONTEND": "noninteractive",
                "MESA_SHADER_CACHE_DISABLE": "true", **variables}
        return subprocess.run(["unshare", "--mount", "sh", "-c", ENTER, "sh", self.folder, f"--userspec={user}",
                               self.folder, *command], env=env, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=TIME_LIMIT_S)

    def run(self, *command: str, user: str = "0:0", **variables: str) -> str:
        result = self.attempt(*command, user=user, **variables)
        if result.returncode != 0:
            raise Failure(f"{' '.join(command)} ended with {result.returncode}:\n{result.stdout}{result.stderr}")
        return result.stdout


def _pristine(suite: str) -> Path:
    folder, partial = FOLDER / suite, FOLDER / f"{suite}.partial"
    with exclusive(FOLDER):
        if not folder.exists():
            packages.require({"debootstrap": "debootstrap"})
            say(f"making a minimal Debian {suite} in {folder}; this is done once")
            shutil.rmtree(partial, ignore_errors=True)
            run(["unshare", "--mount", "debootstrap", "--variant=minbase", suite, partial, sources.debian_mirror()],
                quiet=True)
            # The machine's settings may say how to reach the mirror.
            shutil.copytree("/etc/apt/apt.conf.d", partial / "etc/apt/apt.conf.d", dirs_exist_ok=True)
            (partial / "etc/dpkg/dpkg.cfg.d/no-sync").write_text("force-unsafe-io\n")
            (partial / "usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 101\n")
            (partial / "usr/sbin/policy-rc.d").chmod(0o755)
            partial.rename(folder)
    return folder


@contextlib.contextmanager
def fresh(suite: str) -> Iterator[Root]:
    """A copy that is deleted afterwards."""
    pristine = _pristine(suite)
    with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
        run(["cp", "--archive", "--reflink=auto", pristine, scratch])
        yield Root(Path(scratch, suite))
