# SPDX-License-Identifier: MIT
"""What the tests of both packages share: a new system with two small programs in it, and an X server outside."""

import unittest
from pathlib import Path

from tools.dev.packaging import DIST
from tools.lib import build, displays, roots

CLIENTS = ("egl_client", "osmesa_client")


def newest(pattern: str) -> Path:
    return max(DIST.glob(pattern), key=lambda path: path.stat().st_mtime)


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

    def as_user(self, *command: str, **variables: str) -> str:
        return self.root.run(*command, user=roots.NOBODY, **self.x11, **variables)
