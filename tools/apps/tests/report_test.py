# SPDX-License-Identifier: MIT
"""The arithmetic and the verdicts of ./dev apps."""

import tempfile
import unittest
from pathlib import Path

from tools.apps import frame_log, report
from tools.apps.frame_log import Timing
from tools.lib.process import Failure


class Report(unittest.TestCase):
    def setUp(self) -> None:
        self.file = Path(self.enterContext(tempfile.TemporaryDirectory())) / "file"

    def test_frame_time_is_that_of_the_busiest_window(self) -> None:
        self.file.write_text("renderer 0 0 mygpu (embedded, AVX2)\nframe 1000000 0 7\nframe 2000000 1000000 9\n"
                             "frame 5000000 2000000 7\nframe 9000000 6000000 7\nframe 99")
        events = frame_log.read(self.file)
        self.assertEqual(frame_log.details(events, "renderer"), ["mygpu (embedded, AVX2)"])
        self.assertEqual(frame_log.mean_frame(frame_log.frames(events)), Timing(wall_ms=4, cpu_ms=3))

    def test_only_a_paced_program_is_judged_by_cpu_time(self) -> None:
        for paced, verdict in ((False, "correct, slower"), (True, "correct")):
            row = report.Row("name", "1", "work", paced, mygpu=Timing(17, 2), llvmpipe=Timing(16, 4))
            self.assertEqual(row.result(), verdict)

    def test_only_the_table_of_results_is_rewritten(self) -> None:
        self.file.write_text(f"Before\n{report.HEADING}\n| old |\n\nMeasured on that.\n\n| Other | table |\n")
        row = report.Row("name", report.upstream_version("1:3.4.1+dfsg-2"), "work", False, problem=r"a|b\1")
        report.write_table(self.file, [row], "this")
        self.assertEqual(self.file.read_text(), f"Before\n{report.HEADING}\n"
                         "| name | 3.4.1 | work | a/b\\1 |  |  |  |  |  |\n\nMeasured on this.\n\n| Other | table |\n")

    def test_a_page_without_the_table_is_refused(self) -> None:
        self.file.write_text("Nothing\n")
        self.assertRaises(Failure, report.write_table, self.file, [], "this")
