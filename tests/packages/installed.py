# SPDX-License-Identifier: MIT
"""What the tests of the packages share: a new system with two small programs in it, and an X server outside."""

import shutil
import unittest
from pathlib import Path

from tools.dev.packaging import DIST
from tools.lib import build, displays, roots

APT = ("apt-get", "--yes", "--no-install-recommends")
CLIENTS = ("egl_client", "osmesa_client")


def newest(pattern: str) -> Path:
    return max(DIST.glob(pattern), key=lambda path: path.stat().st_mtime)


def copy_into(root: roots.Root, pattern: str) -> str:
    """Returns the package's path inside the system."""
    return f"/tmp/{Path(shutil.copy(newest(pattern), root.folder / 'tmp')).name}"


class InRoot(unittest.TestCase):
    suite = "bookworm"
    root: roots.Root
    x11: dict[str, str]

    @classmethod
    def setUpClass(cls) -> None:
        build.build(CLIENTS)
        cls.root = cls.enterClassContext(roots.fresh(cls.suite))
        cls.x11 = cls.enterClassContext(displays.xvfb())
        for name in CLIENTS:
            client = cls.root.folder / "usr/local/bin" / name
            client.write_bytes(build.target_file(name).read_bytes())
            client.chmod(0o755)
        # Mesa knows a program by its file's name.
        for name in ("gnome-shell", "firefox"):
            shutil.copy(cls.root.folder / "usr/local/bin/egl_client", cls.root.folder / "usr/local/bin" / name)

    def as_user(self, *command: str, **variables: str) -> str:
        return self.root.run(*command, user=roots.NOBODY, **self.x11, **variables)

    def assert_only_desktops_see_software(self, *prefix: str) -> None:
        self.assertRegex(self.as_user(*prefix, "gnome-shell"), r"\Amygpu \(software rasterizer\)")
        self.assertRegex(self.as_user(*prefix, "firefox"), r"\Amygpu \(embedded")
