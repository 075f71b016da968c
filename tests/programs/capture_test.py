# SPDX-License-Identifier: MIT
"""Real programs' captures replay bit for bit."""

import tempfile
from pathlib import Path

from scripts import build, displays
from tests.programs import programs_test


class Captures(programs_test.ProgramTest):
    def capture(self, *command: str, **variables: str) -> list[Path]:
        """A program leaves a file for each device that it opens."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.run_program(*command, MYGPU_CAPTURE=str(folder / "capture"), **variables)
        files = sorted(folder.iterdir())
        self.assertTrue(files)
        return files

    def check_replay(self, files: list[Path]) -> None:
        for file in files:
            for threads in ("1", "3"):
                result = self.run_program("mygpu", "replay", "--check", str(file), MYGPU_THREADS=threads)
                self.assertIn("all match the recording", result.stdout)

    def test_glmark2_replays(self) -> None:
        with displays.xvfb() as display:
            self.check_replay(self.capture("glmark2", "--off-screen", "--validate", **display))

    def test_multisampling_replays(self) -> None:
        build.build(["render_test"])
        self.check_replay(self.capture(str(build.target_file("render_test")), "--gtest_filter=*Multisample.*"))
