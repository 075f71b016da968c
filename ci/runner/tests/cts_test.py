# SPDX-License-Identifier: MIT
"""How the CTS's lists are found and its output is read."""

import tempfile
import unittest
from pathlib import Path
from typing import Optional

from ci.runner import cts
from ci.runner.execution import Exit
from scripts.process import Failure

TWO_CASES = "Test case 'a'..\n  Pass (Pass)\n\nTest case 'b'..\nnoise\n  NotSupported (No such format)\n\n"


def settled(status: Optional[int], output: str, has_run: bool = False) -> dict[str, str]:
    return {name: verdict for name, verdict, _ in cts.read_batch("abcd", Exit(status, output, 0), has_run)}


class CtsTest(unittest.TestCase):
    def test_crash_is_blamed_on_the_running_case_alone(self) -> None:
        self.assertEqual(settled(-11, TWO_CASES + "Test case 'c'..\n"), {"a": "pass", "b": "skip", "c": "crash"})

    def test_hang_is_blamed_on_the_running_case_alone(self) -> None:
        self.assertEqual(settled(None, TWO_CASES + "Test case 'c'..\n"), {"a": "pass", "b": "skip", "c": "timeout"})

    def test_death_outside_any_case_is_not_lost(self) -> None:
        self.assertEqual(settled(-11, TWO_CASES + "DONE!"), {"a": "pass", "b": "crash"})
        self.assertEqual(settled(None, TWO_CASES + "DONE!"), {"a": "pass", "b": "timeout"})
        self.assertEqual(settled(-11, "starting", has_run=True), {"a": "crash"})

    def test_program_that_cannot_start_stops_the_run(self) -> None:
        with self.assertRaisesRegex(Failure, "no config"):
            settled(1, "FATAL ERROR: no config")

    def test_unknown_cases_fail(self) -> None:
        self.assertEqual(settled(0, "DONE!"), dict.fromkeys("abcd", "fail"))

    def test_newest_must_pass_list_is_read(self) -> None:
        build = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for release in ("3.2.9.x", "3.2.10.x", "main"):
            folder = (build / cts.GLCTS).parent / "gl_cts/data/mustpass/gles/aosp_mustpass" / release
            folder.mkdir(parents=True)
            (folder / "gles2-main.txt").write_text(release)
            self.assertEqual(cts.read_must_pass(build, "dEQP-GLES2"), [release])
