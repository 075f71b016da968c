# SPDX-License-Identifier: MIT
"""The Debian package, beside the distribution's own Mesa for 64-bit and 32-bit programs."""

import shutil

from tests.packages import installed
from tests.packages.installed import APT
from tests.programs.choice_test import OTHER_DRIVERS

GLXINFO = ("glxinfo.x86_64-linux-gnu", "-B")
PROGRAMS = (("egl_client",), ("osmesa_client",), GLXINFO)
# Emulated, as some kernels run no 32-bit programs. The loader and the libraries are the real ones.
PROGRAMS_32 = (("qemu-i386", "/usr/bin/glxinfo.i386-linux-gnu", "-B"),
               ("qemu-i386", "/usr/bin/es2_info.i386-linux-gnu"))


class OnDebian12(installed.InRoot):
    package: str
    alone: str

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.package = installed.copy_into(cls.root, "mygpu_*.deb")
        cls.root.run("dpkg", "--add-architecture", "i386")
        cls.root.run(*APT, "update")
        cls.root.run(*APT, "install", cls.package)
        cls.alone = cls.root.run("mygpu", "run", "osmesa_client")
        cls.root.run(*APT, "install", "libosmesa6", "libgl1-mesa-dri", "libgl1-mesa-dri:i386", "mesa-utils-bin",
                     "mesa-utils-bin:i386", "qemu-user")

    def enable(self) -> None:
        self.root.run("mygpu", "enable")
        self.addCleanup(self.root.run, "mygpu", "disable")

    def assert_renderer(self, name: str, programs: tuple[tuple[str, ...], ...], *prefix: str, **variables: str) -> None:
        for program in programs:
            with self.subTest(program, prefix=prefix, **variables):
                self.assertRegex(self.as_user(*prefix, *program, **variables), rf"(\A|RENDERER: |string: ){name}")

    def test_its_dependencies_are_enough(self) -> None:
        self.assertRegex(self.alone, r"\Amygpu")

    def test_only_run_changes_the_driver(self) -> None:
        self.assert_renderer("llvmpipe", PROGRAMS)
        self.assert_renderer("mygpu", PROGRAMS, "mygpu", "run")
        self.assert_renderer("llvmpipe", PROGRAMS, "mygpu", "run", "mygpu", "bypass")
        self.assertRegex(self.root.attempt("mygpu", "info", **self.x11).stdout,
                         r"EGL: +llvmpipe.*\nGLX: +llvmpipe.*\nGBM: +/.*\nOSMesa: +llvmpipe(.*\n)*.*sudo mygpu enable")

    def test_enable_changes_every_interface(self) -> None:
        self.enable()
        self.assert_renderer("mygpu", PROGRAMS)
        self.assertRegex(self.as_user("mygpu", "info"),
                         r"EGL: +mygpu \(.*\nGLX: +mygpu \(.*\nGBM: +mygpu.*\nOSMesa: +mygpu \(")

    def test_only_desktops_see_a_software_renderer(self) -> None:
        self.assert_only_desktops_see_software("mygpu", "run")
        self.enable()
        self.assert_only_desktops_see_software()

    def test_asking_for_another_driver_gives_mygpu(self) -> None:
        self.enable()
        for variables in (*OTHER_DRIVERS, {
                "__EGL_VENDOR_LIBRARY_FILENAMES": "/usr/share/glvnd/egl_vendor.d/50_mesa.json",
                "__GLX_VENDOR_LIBRARY_NAME": "mesa"}):
            self.assert_renderer("mygpu", PROGRAMS, **variables)

    def test_bypass_gives_the_distributions(self) -> None:
        self.enable()
        self.assert_renderer("llvmpipe", PROGRAMS, "mygpu", "bypass")
        self.assert_renderer("softpipe", PROGRAMS, "mygpu", "bypass", GALLIUM_DRIVER="softpipe")
        self.assertNotIn("mygpu", self.as_user("mygpu", "bypass", "egl_client"))

    def test_llvm_is_not_loaded(self) -> None:
        self.assertIn("libLLVM", self.as_user("egl_client"))
        self.assertNotIn("libLLVM", self.as_user("mygpu", "run", "egl_client"))
        self.enable()
        self.assertNotIn("libLLVM", self.as_user("egl_client"))

    def test_32_bit_programs_keep_the_distributions(self) -> None:
        self.assert_renderer("llvmpipe", PROGRAMS_32, "mygpu", "run")
        self.enable()
        self.assert_renderer("llvmpipe", PROGRAMS_32)

    def test_enable_warns_only_if_there_is_a_gpu(self) -> None:
        self.enable()
        self.assertEqual(self.root.attempt("mygpu", "enable").stderr, "")
        device = self.root.folder / "sys/class/drm/renderD128/device"
        device.mkdir(parents=True)
        self.addCleanup(shutil.rmtree, device.parent)
        (device / "driver").symlink_to("drivers/i915")
        self.assertIn("this machine has a GPU (i915)", self.root.attempt("mygpu", "enable").stderr)

    def test_an_upgrade_keeps_the_choice_and_removal_undoes_it(self) -> None:
        self.enable()
        self.root.run("dpkg", "--install", self.package)
        self.assert_renderer("mygpu", PROGRAMS)
        self.addCleanup(self.root.run, "dpkg", "--install", self.package)
        self.root.run("dpkg", "--remove", "mygpu")
        self.assert_renderer("llvmpipe", PROGRAMS)
        self.assertEqual(self.root.run("find", "/etc", "/usr/lib", "/var/lib/", "-maxdepth", "3", "-name", "*mygpu*",
                                       "-not", "-path", "*/dpkg/*"), "")


class OnDebian13(OnDebian12):
    suite = "trixie"
