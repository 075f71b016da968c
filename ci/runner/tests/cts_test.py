# SPDX-License-Identifier: MIT
"""How the CTS's lists are found and its output is read."""

import tempfile
import unittest
from pathlib import Path
from typing import Optional
from unittest import mock

from ci.runner import cts
from ci.runner.execution import Exit
from tools.lib.drivers import Driver
from tools.lib.process import Failure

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
            (folder / "gles2-main.txt").write_text(f"dEQP-GLES2.{release}")
            self.assertEqual(cts.read_must_pass(build, "dEQP-GLES2"), [f"dEQP-GLES2.{release}"])

    def test_each_list_is_found_and_names_its_own_results(self) -> None:
        build = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for module, spec in cts.MODULES.items():
            folder = (build / cts.GLCTS).parent / "gl_cts/data/mustpass/any" / spec.folder / "main"
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{spec.must_pass.replace('ma*', 'main')}.txt").write_text(f"{spec.package}.of.{module}\n")
        for module, spec in cts.MODULES.items():
            [name] = cts.read_must_pass(build, module)
            self.assertEqual((name, cts.case_of(name)), (f"{module}.of.{module}", f"{spec.package}.of.{module}"))

    def test_case_runs_under_the_config_of_each_list_that_has_it(self) -> None:
        suite = cts.Cts(Path("build"), Driver("mygpu", "mygpu", Path()), timeout=1)
        scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(mock.patch.object(cts, "find_program", return_value=Path("glcts")))
        self.enterContext(mock.patch.object(cts, "run_process", return_value=Exit(
            1, "Test case 'dEQP-GLES3.a'..\n  Fail (Wrong)\n", 0)))
        configs = {"dEQP-GLES3.a": "rgba8888d24s8ms0", "dEQP-GLES3-565.a": "rgb565d0s0ms0",
                   "dEQP-GLES3-multisample.a": "rgba8888d24s8ms4"}
        self.assertEqual(suite.batch_length(configs), 1)
        for name, config in configs.items():
            [result] = suite._run([name], {}, scratch)
            self.assertEqual((result.name, result.status), (name, "fail"))
            self.assertEqual((scratch / "cases").read_text(), "dEQP-GLES3.a\n")
            self.assertRegex(result.command, f"--deqp-gl-config-name={config} .* --deqp-case=dEQP-GLES3.a$")
            self.assertIn("x16'" if "565" in name else "x24'", result.command)
