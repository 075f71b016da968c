# SPDX-License-Identifier: MIT
"""The kernel module's package under each release's DKMS, as kernels come and go. No module is loaded."""

import shutil
import unittest

from tests.packages import installed
from tools.lib import roots

# What the packages of a kernel and of its headers run when they are installed. If one fails, so does apt.
HOOKS = ("/etc/kernel/postinst.d", "/etc/kernel/header_postinst.d")


class OnDebian12(unittest.TestCase):
    suite = "bookworm"
    root: roots.Root
    first_kernel: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.root = cls.enterClassContext(roots.fresh(cls.suite))
        packages = [installed.copy_into(cls.root, pattern) for pattern in ("mygpu_*.deb", "mygpu-dkms_*.deb")]
        cls.root.run(*installed.APT, "update")
        cls.root.run(*installed.APT, "install", "linux-headers-amd64", *packages)
        cls.first_kernel = cls.root.run("ls", "/lib/modules").strip()

    def kernels_with_the_module(self) -> set[str]:
        return {path.split("/")[0] for path in
                self.root.run("find", "/lib/modules/", "-name", "mygpu.ko*", "-printf", r"%P\n").split()}

    def install_kernel(self, name: str, extra_header_line: str = "") -> str:
        """Its headers are a copy of the first kernel's. Returns what the hooks say."""
        headers = self.root.folder / f"usr/src/linux-headers-{name}"
        shutil.copytree(headers.with_name(f"linux-headers-{self.first_kernel}"), headers, symlinks=True)
        with open(headers / "include/generated/autoconf.h", "a") as header:
            print(extra_header_line, file=header)
        self.root.run("mkdir", f"/lib/modules/{name}")
        self.root.run("ln", "--symbolic", f"/usr/src/{headers.name}", f"/lib/modules/{name}/build")
        return "".join(self.root.run("sh", "-c", 'run-parts --exit-on-error --arg="$1" "$2" 2>&1', "sh", name, hooks)
                       for hooks in HOOKS)

    def test_each_kernel_gets_the_module_if_it_builds_and_none_fails_an_upgrade(self) -> None:
        self.assertEqual(self.kernels_with_the_module(), {self.first_kernel})

        messages = self.install_kernel("98.0.0-amd64", "#define drm_sched_job_init(one_argument) 0")
        self.assertIn("the module does not build for Linux 98.0.0-amd64", messages)
        self.assertIn("drm_sched_job_init", self.root.run("sh", "-c", "cat /var/lib/dkms/mygpu/*/trial.log"))
        self.assertEqual(self.kernels_with_the_module(), {self.first_kernel})

        self.install_kernel("99.0.0-amd64")
        self.assertEqual(self.kernels_with_the_module(), {self.first_kernel, "99.0.0-amd64"})

        self.root.run("dpkg", "--purge", "mygpu-dkms")
        self.assertEqual(self.kernels_with_the_module(), set())


class OnDebian13(OnDebian12):
    suite = "trixie"
