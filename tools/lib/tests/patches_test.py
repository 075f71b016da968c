# SPDX-License-Identifier: MIT
"""Each of our patches to Mesa is applied, and is explained."""

import re
import unittest

from tools.lib.paths import CHECKOUT
from tools.lib.sources import MESA


class Patches(unittest.TestCase):
    def test_each_has_a_row_in_the_docs(self) -> None:
        table = (CHECKOUT / "docs/developer/upgrading-mesa.md").read_text().partition("## The patches")[2]
        rows = re.findall(r"^\| `([\w-]+)` \| \S", table, re.MULTILINE)
        self.assertCountEqual(rows, [patch.stem for patch in MESA.patches],
                              "the rows of upgrading-mesa.md (first) and the patches in mesa.wrap (second) differ")

    def test_each_is_applied(self) -> None:
        self.assertCountEqual((CHECKOUT / "subprojects/packagefiles/mesa").glob("*.patch"), MESA.patches)

    def test_each_opens_with_its_reason(self) -> None:
        for patch in MESA.patches:
            self.assertNotRegex(patch.read_text(), r"\A\s*(diff |--- )", patch.name)
