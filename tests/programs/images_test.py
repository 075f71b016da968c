# SPDX-License-Identifier: MIT
"""The debug flags for images, and their promise that pictures do not change."""

import re

from ci.runner import piglit
from tests.programs import programs_test
from tools.lib import build, displays


class ImageFlags(programs_test.ProgramTest):
    def run_render_tests(self, pattern: str, flags: str) -> str:
        build.build(["render_test"])
        result = self.run_program(str(build.target_file("render_test")), f"--gtest_filter={pattern}", MESA_DEBUG=flags)
        self.assertRegex(result.stdout, r"PASSED +\] [1-9]")
        return result.stderr

    def test_each_arrangement_gives_the_same_pictures(self) -> None:
        for flags, arrangements in [("layout,linear", {"linear"}), ("layout,nocompress", {"tiled"})]:
            with self.subTest(flags):
                log = self.run_render_tests("*Images.*:*Multisample.*/4:Sampling.*", flags)
                found = set(re.findall(r"^  (\w+), \d+-byte elements", log, re.MULTILINE))
                # An image that stages a transfer is always linear.
                self.assertEqual(found - ({"linear"} - arrangements), arrangements)

    def test_layout_lists_each_plane(self) -> None:
        log = self.run_render_tests("Raster.TriangleCovers*", "layout")
        self.assertRegex(log, r"z24_unorm_s8_uint 256x256x1, stencil at offset \d+\n  compressed, 1-byte elements")

    def test_blits_and_pixel_buffers_stall_only_to_read_the_result(self) -> None:
        for test in ("Images.PixelBuffersCarry*", "Sampling.GeneratedMipmapsAverage", "Sampling.UploadDoesNotReach*"):
            with self.subTest(test):
                self.assertEqual(self.run_render_tests(test, "perf").count("stalled"), 1)


class FrontBuffer(programs_test.ProgramTest):
    def test_it_holds_what_was_swapped_or_copied(self) -> None:
        programs = piglit.find_piglit() / "bin"
        with displays.xvfb() as display:
            for test in ("read-front", "gl-1.0-swapbuffers-behavior", "glx-copy-sub-buffer", "fbo-sys-sub-blit"):
                with self.subTest(test):
                    result = self.run_program(str(programs / test), "-auto", PIGLIT_PLATFORM="glx", **display)
                    self.assertIn('"result": "pass"', result.stdout)
