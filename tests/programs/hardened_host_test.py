# SPDX-License-Identifier: MIT
"""The driver in containers and on hardened hosts: useless shader caches, tight limits, and what it exports."""

import os
import random
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Callable

from tools.lib import build, displays, drivers

# Mesa's three layouts of the cache.
CACHE_KINDS = ("MESA_DISK_CACHE_DATABASE", "MESA_DISK_CACHE_MULTI_FILE", "MESA_DISK_CACHE_SINGLE_FILE")


class HostTest(unittest.TestCase):
    env: dict[str, str]
    program: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.env = {name: value for name, value in displays.without_display(drivers.mygpu().environment()).items()
                   if not name.startswith(("MYGPU_", "MESA_"))}
        build.build(["render_test"])
        cls.program = build.target_file("render_test")

    def setUp(self) -> None:
        self.cache = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def draw(self, prelude: str = "exec", **variables: str) -> subprocess.CompletedProcess[str]:
        """Compiles shaders, draws a triangle and checks its pixels, after some shell commands."""
        return subprocess.run(["sh", "-c", f'{prelude} "$0" --gtest_filter="Raster.TriangleCovers*"', self.program],
                              env=self.env | {"MESA_SHADER_CACHE_DIR": str(self.cache)} | variables, text=True,
                              errors="replace", capture_output=True, stdin=subprocess.DEVNULL, timeout=300)

    def assert_draws(self, prelude: str = "exec", **variables: str) -> None:
        result = self.draw(prelude, **variables)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertIn("[  PASSED  ] 1 test", result.stdout)


class ShaderCache(HostTest):
    def files(self) -> list[Path]:
        return [path for path in self.cache.rglob("*") if path.is_file()]

    def test_read_only(self) -> None:
        obeying_modes = "exec setpriv --bounding-set=-dac_override" if os.geteuid() == 0 else "exec"
        for filled in (False, True):
            if filled:
                self.assert_draws()
            subprocess.run(["chmod", "-R", "a-w", self.cache], check=True)
            self.assert_draws(obeying_modes)
            self.assertEqual(bool(self.files()), filled)
            subprocess.run(["chmod", "-R", "u+w", self.cache], check=True)

    def test_not_a_folder(self) -> None:
        self.assert_draws(MESA_SHADER_CACHE_DIR="/dev/null/cache")

    def test_full(self) -> None:
        """A limit on the size of files fails writes as a full disk does, and can cut one short."""
        for kind in CACHE_KINDS:
            for blocks in (0, 1, 2, "unlimited", 0):
                with self.subTest(kind=kind, blocks=blocks):
                    self.assert_draws(f"trap '' XFSZ; ulimit -f {blocks}; exec", **{kind: "true"})
            self.assert_draws(MESA_SHADER_CACHE_MAX_SIZE="1K", **{kind: "true"})

    def test_corrupted(self) -> None:
        dice = random.Random(1)

        def flipped(data: bytes) -> bytes:
            place = dice.randrange(len(data) or 1)
            return data[:place] + bytes(byte ^ 0xff for byte in data[place:place + 1]) + data[place + 1:]

        damages: list[Callable[[bytes], bytes]] = [
            lambda data: b"", lambda data: data[:len(data) // 2], lambda data: dice.randbytes(len(data)),
            lambda data: data[:64] + bytes(len(data[64:])), *[flipped] * 4]
        for kind in CACHE_KINDS:
            for number, damage in enumerate(damages):
                with self.subTest(kind=kind, damage=number):
                    self.setUp()
                    # A process that ends soon may not have written its entries.
                    for _ in range(20):
                        if len(self.files()) <= 1:
                            self.assert_draws(**{kind: "true"})
                    self.assertGreater(len(self.files()), 1)
                    for path in self.files():
                        path.write_bytes(damage(path.read_bytes()))
                    self.assert_draws(**{kind: "true"})


class Limits(HostTest):
    def assert_draws_or_fails_cleanly(self, option: str, values: range) -> None:
        """Status 1 is the test's own, after an error from EGL or GL, and 127 the dynamic linker's."""
        statuses = []
        for value in values:
            result = self.draw(f"ulimit {option} {value}; exec")
            self.assertIn(result.returncode, (0, 1, 127), f"ulimit {option} {value}: {result.stdout}{result.stderr}")
            statuses.append(result.returncode)
        self.assertEqual((statuses[0] == 0, statuses[-1] == 0), (False, True))

    def test_descriptors(self) -> None:
        self.assert_draws_or_fails_cleanly("-n", range(3, 24))

    def test_address_space(self) -> None:
        self.assert_draws_or_fails_cleanly("-v", range(20_000, 260_000, 2_000))


class Unloading(HostTest):
    SCRIPT = """
import ctypes, _ctypes, time
egl = ctypes.CDLL("libEGL.so.1")
pointer = egl.eglGetPlatformDisplay.restype = egl.eglCreateContext.restype = ctypes.c_void_p
egl.eglGetProcAddress.restype = ctypes.CFUNCTYPE(None, ctypes.c_int)
display = pointer(egl.eglGetPlatformDisplay(0x31dd, None, None))
assert egl.eglInitialize(display, None, None) and egl.eglBindAPI(0x30a2)
assert egl.eglMakeCurrent(display, None, None, pointer(egl.eglCreateContext(display, None, None, None)))
for _ in range(100):
    ctypes.cast(egl.eglGetProcAddress(b"glQueryCounter"), ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_int))(1, 0x8e28)
egl.eglMakeCurrent(display, None, None, None)
_ctypes.dlclose(egl._handle)
time.sleep(0.1)
print(open("/proc/self/maps").read())
"""

    def test_our_threads_keep_their_code_when_egl_is_closed_with_a_display_open(self) -> None:
        result = subprocess.run([sys.executable, "-c", self.SCRIPT], env=self.env, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("libEGL.so", result.stdout)
        self.assertIn("libgallium", result.stdout)


class Exports(unittest.TestCase):
    def test_only_entry_points_are_exported(self) -> None:
        libraries = drivers.mygpu().prefix / "lib"

        def symbols(library: str) -> set[str]:
            listing = subprocess.run(["nm", "-D", "--defined-only", libraries / library], check=True,
                                     capture_output=True, text=True).stdout
            return {line.split()[-1].partition("@")[0] for line in listing.splitlines()
                    if " A " not in line} - {"__bss_start", "_edata", "_end"}

        interop = {f"MesaGLInteropGLX{name}" for name in ("ExportObject", "FlushObjects", "QueryDeviceInfo")}
        # Mesa's GLX protocol code marks these four as public itself.
        protocol = {f"gl{name}EXT" for name in ("AreTexturesResident", "DeleteTextures", "GenTextures", "IsTexture")}
        self.assertEqual(symbols("libGLX_mygpu.so.0") - protocol, {"__glx_Main", *interop})
        self.assertEqual(symbols("libEGL_mygpu.so.0"), {"__egl_Main"})
        # Mesa's own list, for its EGL, GLX and GBM. No program links this library.
        mesas = re.compile(r"_mesa_glapi_|kopper|loader_dri3_|dri|(ddebug|noop|trace)_screen_create$|util_run_tests$")
        # And the one class through which our libOSMesa reaches its frontend.
        osmesa = re.compile(r"_ZNK?5mygpu6osmesa7Context")
        self.assertEqual([name for name in symbols("libgallium-25.0.7.so")
                          if not mesas.match(name) and not osmesa.match(name)], [])
