# SPDX-License-Identifier: MIT
"""The runner's selection, execution, logs and verdicts, on made-up tests."""

import argparse
import contextlib
import io
import os
import tempfile
import unittest
import xml.etree.ElementTree as xml
from pathlib import Path
from typing import Iterable, Iterator

from ci.runner import piglit, reports, selection
from ci.runner.execution import BatchRunner, Exit, count_alike, run_process, run_suite
from ci.runner.expectations import Expectations, read_expectations
from ci.runner.results import Plan, Result, Results, Status, check_complete, read_logs, write_log
from tools.lib.process import Failure

NAMES = [f"spec@group{i % 3}@test {i}" for i in range(100)]


def results_of(**statuses: str) -> Results:
    return {name: Result(name, Status(status)) for name, status in statuses.items()}


class HalfBatchSuite:
    """Gets through only two tests of each batch, as a suite does after a crash."""

    def batch_length(self, names: Iterable[str]) -> int:
        return count_alike(names, bool, 4)

    @contextlib.contextmanager
    def worker(self) -> Iterator[BatchRunner]:
        yield lambda names: [Result(name, Status.PASS) for name in names[:2]]


class RunnerTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, text: str, name: str = "file") -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def test_shards_cover_each_test_once(self) -> None:
        shards = [selection.select(NAMES, shard=selection.Shard(i, 7)) for i in range(1, 8)]
        self.assertCountEqual(sum(shards, []), NAMES)

    def test_bad_shards_are_refused(self) -> None:
        for text in ("0/2", "3/2", "1", "1/0", "a/b"):
            with self.subTest(text), self.assertRaises(argparse.ArgumentTypeError):
                selection.Shard.parse(text)

    def test_exclusion_wins(self) -> None:
        chosen = selection.select(NAMES, [selection.pattern(r"test \d$")], [selection.pattern("GROUP[01]")])
        self.assertCountEqual(chosen, [NAMES[2], NAMES[5], NAMES[8]])

    def test_unfinished_tests_of_a_batch_are_run_again(self) -> None:
        with contextlib.redirect_stderr(io.StringIO()):
            results = run_suite(HalfBatchSuite(), NAMES, 3, self.folder / "log")
        self.assertCountEqual(results, NAMES)
        self.assertEqual(read_logs([self.folder / "log"]), results)

    def test_endless_program_is_stopped(self) -> None:
        ended = run_process(["sh", "-c", "sleep 1000 & wait"], os.environ, self.folder, 0.1)
        self.assertIsNone(ended.status)

    def test_batch_is_stopped_only_when_it_starts_no_more_tests(self) -> None:
        ended = run_process(["sh", "-c", "echo start; echo start; sleep 1000"], os.environ, self.folder, 0.5, "start")
        self.assertIsNone(ended.status)
        self.assertGreaterEqual(ended.seconds, 0.5 * (1 + ("start" in ended.output)))

    def test_merge_needs_every_shard_whole(self) -> None:
        logs = [self.folder / "1", self.folder / "2"]
        write_log(logs[0], results_of(a="pass"), Plan(1, 1, 2))
        write_log(logs[1], results_of(b="pass"), Plan(2, 2, 2))
        with self.assertRaisesRegex(Failure, "no log of shard 2/2"):
            check_complete(logs[:1])
        with self.assertRaisesRegex(Failure, "has 1 of its 2 results"):
            check_complete(logs)
        write_log(logs[1], results_of(b="pass", c="skip"), Plan(2, 2, 2))
        check_complete(logs)
        self.assertEqual(read_logs(logs), results_of(a="pass", b="pass", c="skip"))

    def test_skips_can_be_listed_by_pattern(self) -> None:
        expected = Expectations(read_expectations(self.file("# Cause.\nskip a.*\n")), allow_skips=False)
        results = [Result("a.b", Status.SKIP), Result("a.c", Status.PASS), Result("a.d", Status.FAIL),
                   Result("ab", Status.SKIP)]
        self.assertEqual([expected.allows(result) for result in results], [True, True, False, False])

    def test_only_a_pass_counts_in_a_batch_of_shader_tests(self) -> None:
        output = 'PIGLIT: {"subtest": {"a" : "pass"}}\nPIGLIT: {"subtest": {"b" : "fail"}}\n'
        for stems, status, expected in [
                ("ab", 0, [True, False]), ("abcd", -11, [True, False, False]), ("a", 0, [True]), ("a", None, [False]),
                ("axb", 0, [True, False])]:
            with self.subTest(stems=stems, status=status):
                self.assertEqual(piglit.read_batch(stems, Exit(status, output, 0)), expected)

    def test_logs_merge_without_a_torn_line(self) -> None:
        first = self.file(Result("a", Status.FAIL).to_line() + '{"name": "b", "sta', "first")
        second = self.file(Result("a", Status.PASS).to_line() + Result("c", Status.SKIP).to_line())
        self.assertEqual(read_logs([first, second]), results_of(a="pass", c="skip"))

    def test_foreign_log_is_refused(self) -> None:
        with self.assertRaisesRegex(Failure, "file:1: not a test result"):
            read_logs([self.file("[1]\n")])

    def test_expectation_needs_a_cause(self) -> None:
        with self.assertRaisesRegex(Failure, "file:4: a comment must give the cause"):
            read_expectations(self.file("# Cause.\nfail a\n\nfail b\n"))

    def test_regressions_and_fixes_are_both_unexpected(self) -> None:
        expected = Expectations(read_expectations(self.file("# Cause.\nfail a\nfail b\n")))
        results = results_of(a="fail", b="pass", c="crash", d="pass", e="skip")
        self.assertEqual([name for name in results if not expected.allows(results[name])], ["b", "c"])
        self.assertFalse(Expectations({}, allow_skips=False).allows(results["e"]))

    def test_junit_holds_any_output(self) -> None:
        results = {"a": Result("a", Status.FAIL, output="</failure>\x1b")}
        reports.write_junit(self.folder / "junit.xml", "suite", results, Expectations({}), str)
        self.assertEqual(xml.parse(self.folder / "junit.xml").findtext("*/failure"), "\n</failure>?")

    def test_share_counts_a_skip_as_a_miss(self) -> None:
        table = reports.share_table(results_of(a="pass", b="skip", c="pass"),
                                    results_of(a="pass", b="pass", c="fail"), lambda _: "group")
        self.assertEqual(table.splitlines()[-2].split(), ["all", "1", "2", "50.0%", "1", "skip"])
        self.assertIn("Of the 3 tests that both ran, 2 pass here and 2 in the baseline.", table)

    def test_piglit_statuses(self) -> None:
        passed, skipped = 'PIGLIT: {"result": "pass" }\n', 'PIGLIT: {"result": "skip" }\n'
        for status, output, expected in [
                (0, passed, "pass"), (0, skipped, "skip"), (0, "", "fail"), (1, passed, "warn"),
                (-11, passed, "crash"), (None, passed, "timeout"),
                (0, 'PIGLIT: {"subtest": {"x" : "fail"}}\n' + passed, "fail"),
                (0, 'PIGLIT: {"subtest": {"x" : "skip"}}\n' + passed, "skip")]:
            with self.subTest(output):
                self.assertEqual(piglit.status_of(Exit(status, output, 0)), expected)
