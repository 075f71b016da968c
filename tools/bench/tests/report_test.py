# SPDX-License-Identifier: MIT
"""The benchmark's means, and what voids a result."""

import unittest
import xml.etree.ElementTree as xml

from tools.bench import pictures, report
from tools.bench.running import Timing


def row(ours_ms: float, theirs_ms: float, problem: str = "", scene: str = "scene") -> report.Row:
    return report.Row("set", scene, Timing("", ours_ms, 0), Timing("", theirs_ms, 0), problem=problem)


class ReportTest(unittest.TestCase):
    def test_mean_is_geometric(self) -> None:
        summary = report.summarise([row(1, 8), row(2, 1)])["set"]
        self.assertAlmostEqual(summary.geometric_mean or 0, 2)
        self.assertEqual(summary.lowest, 0.5)

    def test_void_scene_voids_the_mean(self) -> None:
        summary = report.summarise([row(1, 8), row(1, 9, "wrong picture")])["set"]
        self.assertEqual((summary.geometric_mean, summary.void), (None, 1))

    def test_cliff_is_both_a_multiple_and_a_difference(self) -> None:
        self.assertEqual([report.is_cliff(*times) for times in ((13, 10), (12, 10), (0.5, 0.1))], [True, False, False])

    def test_scene_names_stay_text_in_the_chart(self) -> None:
        self.assertIn("<b>&", xml.fromstring(report.as_chart([row(1, 2, scene="<b>&")])).itertext())


class PicturesTest(unittest.TestCase):
    BLACK, GREY, LIGHTER, RED = b"\0\0\0\xff", b"\x80\x80\x80\xff", b"\x82\x82\x82\0", b"\xff\0\0\xff"

    def test_rounding_is_no_difference(self) -> None:
        self.assertEqual(pictures.differing_share(self.BLACK + self.GREY, self.BLACK + self.LIGHTER), 0)

    def test_background_does_not_dilute_a_difference(self) -> None:
        start = self.BLACK * 1000 + self.GREY
        self.assertEqual(pictures.differing_share(start + self.RED, start + self.GREY), 0.5)

    def test_missing_picture_differs(self) -> None:
        self.assertEqual(pictures.differing_share(b"", b""), 1)
