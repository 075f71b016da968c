# SPDX-License-Identifier: MIT
"""Unmodified programs on each window system, and the settings that a user gives them."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import unittest

from tools.lib import build, displays, drivers
from tools.lib.paths import CHECKOUT

Run = subprocess.CompletedProcess[str]
WFLINFO = ("wflinfo", "--platform", "surfaceless_egl", "--api", "gl")


class ProgramTest(unittest.TestCase):
    env: dict[str, str]

    @classmethod
    def setUpClass(cls) -> None:
        cls.env = {name: value for name, value in displays.without_display(drivers.mygpu().environment()).items()
                   if not name.startswith(("MYGPU_", "MESA_"))} | {"MESA_SHADER_CACHE_DISABLE": "true"}

    def run_program(self, *command: str, **variables: str) -> Run:
        result = subprocess.run(command, env=self.env | variables, capture_output=True, text=True,
                                stdin=subprocess.DEVNULL, timeout=600)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result

    def draw(self, **variables: str) -> Run:
        """Draws a triangle and checks its pixels."""
        build.build(["render_test"])
        result = self.run_program(str(build.target_file("render_test")),
                                  "--gtest_filter=Raster.TriangleCovers*", **variables)
        self.assertIn("[  PASSED  ] 1 test", result.stdout)
        return result


class Settings(ProgramTest):
    def test_renderer_names_the_transport_and_the_vector_path(self) -> None:
        result = self.run_program(*WFLINFO, MYGPU_SIMD="portable")
        self.assertRegex(result.stdout, r"renderer string: mygpu.*embedded.*portable")
        self.assertEqual(result.stderr, "")

    def test_only_desktops_are_told_of_a_software_renderer(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, words in [("gnome-shell", r"mygpu \(software rasterizer\)"), ("kwin_wayland", "llvmpipe .*mygpu"),
                                ("chromium", r"mygpu \(embedded, [\w-]+\)\n")]:
                with self.subTest(name):
                    program = shutil.copy(shutil.which(WFLINFO[0]) or WFLINFO[0], os.path.join(folder, name))
                    self.assertRegex(self.run_program(program, *WFLINFO[1:]).stdout, f"renderer string: {words}")

    def test_bad_values_get_a_message_and_the_default(self) -> None:
        for name, value in [("MYGPU_SIMD", "sse9"), ("MYGPU_THREADS", "0"), ("MYGPU_THREADS", "-3"),
                            ("MYGPU_THREADS", "2x"), ("MYGPU_THREADS", "9" * 30)]:
            with self.subTest(name=name, value=value):
                self.assertIn(f"mygpu: {name}={value} is not", self.draw(**{name: value}).stderr)

    def test_debug_flags_print_to_stderr(self) -> None:
        for flag, text in [("cs", r"(?i)draw"), ("shaders", r"MESA_SHADER_FRAGMENT"), ("help", r"\bshaders\b"),
                           ("flush,cs", r"(?i)draw")]:
            with self.subTest(flag):
                self.assertRegex(self.draw(MESA_DEBUG=flag).stderr, text)

    def test_mesa_words_are_not_ours(self) -> None:
        self.assertEqual(self.draw(MESA_DEBUG="silent,flush").stderr, "")

    def test_demo_is_the_same_on_any_thread_count(self) -> None:
        build.build(["demo"])
        pictures = set()
        for threads in ("1", "5"):
            with tempfile.NamedTemporaryFile(suffix=".png") as picture:
                self.run_program(str(build.target_file("demo")), picture.name, MYGPU_THREADS=threads)
                pictures.add(picture.read())
        self.assertEqual(len(pictures), 1)
        self.assertGreater(len(pictures.pop()), 100_000, "a picture that packs so well is blank")

    def test_dev_run_keeps_folder_environment_output_and_status(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            result = subprocess.run([CHECKOUT / "dev", "run", "sh", "-c", 'echo "$PWD $WORD $0"; exit 7', "-h"],
                                    cwd=folder, env=os.environ | {"WORD": "kept"}, capture_output=True, text=True)
            self.assertEqual((result.returncode, result.stdout), (7, f"{os.path.realpath(folder)} kept -h\n"))


class WindowSystems(ProgramTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.env |= cls.enterClassContext(displays.xvfb()) | cls.enterClassContext(displays.weston())

    def test_each_platform_and_api_gets_mygpu(self) -> None:
        for platform in ("glx", "x11_egl", "wayland", "surfaceless_egl"):
            for api in ("gl", "gles2"):
                with self.subTest(platform=platform, api=api):
                    result = self.run_program("wflinfo", "--platform", platform, "--api", api)
                    self.assertIn("renderer string: mygpu", result.stdout)

    def test_glmark2_validates(self) -> None:
        for program in ("glmark2", "glmark2-es2"):
            with self.subTest(program):
                report = self.run_program(program, "--off-screen", "--validate").stdout
                self.assertEqual((report.count("Success"), report.count("Failure")), (27, 0), report)

    def test_wayland_window_takes_frames(self) -> None:
        report = self.run_program("glmark2-wayland", "-b", "texture:nframes=5").stdout
        self.assertRegex(report, r"(?s)GL_RENDERER: +mygpu.*FPS: \d")

    def test_glxgears_reaches_the_screen(self) -> None:
        with contextlib.ExitStack() as stack:
            gears = stack.enter_context(subprocess.Popen(["glxgears"], env=self.env, stdout=subprocess.DEVNULL))
            stack.callback(gears.terminate)
            for _ in range(200):
                self.assertIsNone(gears.poll())
                if all(count > 1000 for count in self._gear_pixels()):
                    return
            self.fail(f"red, green and blue pixels on the screen: {self._gear_pixels()}")

    def _gear_pixels(self) -> list[int]:
        """How many pixels of the screen's top rows are mostly red, green and blue."""
        dump = subprocess.run(["xwd", "-root", "-silent"], env=self.env, capture_output=True, check=True).stdout
        screen = dump[-1280 * 1024 * 4:][:1280 * 300 * 4]
        pixels = list(zip(screen[2::4], screen[1::4], screen[0::4]))
        return [sum(pixel[i] > 60 and 3 * pixel[i] > 2 * sum(pixel) for pixel in pixels) for i in range(3)]
