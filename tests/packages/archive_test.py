# SPDX-License-Identifier: MIT
"""The relocatable archive, used by a user who is not root, on a system with nothing for graphics."""

import re
from pathlib import Path

from tests.packages import installed
from tools.lib import upstream
from tools.lib.paths import CHECKOUT

HOME = "/srv/my tools #1"
MYGPU = f"{HOME}/bin/mygpu"


class OnDebian12(installed.InRoot):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        upstream.unpack(installed.newest("mygpu-*.tar.xz"), cls.root.folder / HOME[1:])

    def test_the_system_has_nothing_for_graphics(self) -> None:
        self.assertNotRegex(self.root.run("ldconfig", "-p"), "libE?GL|Mesa|gbm|drm|LLVM|X11|xcb|wayland")

    def test_programs_draw(self) -> None:
        for client in installed.CLIENTS:
            with self.subTest(client):
                self.assertRegex(self.as_user(MYGPU, "run", client), r"\Amygpu")

    def test_every_interface_is_ours(self) -> None:
        self.assertRegex(self.as_user(MYGPU, "run", MYGPU, "info"),
                         r"EGL: +mygpu \(.*\nGLX: +mygpu \(.*\nGBM: +mygpu.*\nOSMesa: +mygpu \(")

    def test_only_desktops_see_a_software_renderer(self) -> None:
        self.assert_only_desktops_see_software(MYGPU, "run")

    def test_the_names_that_python_and_mujoco_open_are_there(self) -> None:
        for name in ("libOSMesa.so", "libEGL.so", "libGL.so", "libOpenGL.so"):
            self.assertTrue((self.root.folder / HOME[1:] / "lib/mygpu" / name).exists(), name)

    def test_a_spare_is_used_only_if_the_host_lacks_the_library(self) -> None:
        mapped = self.as_user(MYGPU, "run", "osmesa_client")
        self.assertIn(f"{HOME}/lib/mygpu/spares/libdrm.so.2/", mapped)
        self.assertRegex(mapped, r" /usr/lib/\S*/libzstd")
        self.assertNotIn("libstdc++", mapped)

    def test_a_link_to_the_tool_works_and_captures_replay(self) -> None:
        self.root.run("ln", "-s", MYGPU, "/usr/local/bin/linked")
        self.as_user("linked", "run", "egl_client", MYGPU_CAPTURE="/tmp/capture")
        self.assertIn("all match", self.as_user("linked", "replay", "--check", "/tmp/capture"))

    def test_it_cannot_be_enabled(self) -> None:
        self.assertIn("install the package", self.root.attempt(MYGPU, "enable").stderr)
        self.assertIn("Next: `mygpu run PROGRAM`.", self.root.attempt(MYGPU, "info").stdout)

    def test_the_docs_give_the_oldest_glibc(self) -> None:
        if not Path("/etc/debian_version").read_text().startswith("12"):
            self.skipTest("the docs describe the archive that Debian 12 builds")
        measured, documented = (re.findall(r"glibc\s(\d\.\d+)", path.read_text()) for path in
                                (self.root.folder / HOME[1:] / "README", CHECKOUT / "docs/user/installing.md"))
        self.assertEqual(set(measured), set(documented))


class OnDebian13(OnDebian12):
    suite = "trixie"
