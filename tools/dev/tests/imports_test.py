# SPDX-License-Identifier: MIT
"""The check of Python's imports finds each kind of wrong one."""

import tempfile
import unittest
from pathlib import Path

from tools.dev import imports


def findings(sources: dict[str, str]) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in sources.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_text(source)
        return list(imports.findings(imports.read_imports(Path(scratch))))


class Imports(unittest.TestCase):
    def test_imports_that_run_down_pass(self) -> None:
        self.assertEqual(findings({"tools/__init__.py": "", "tools/lib/a.py": "import os",
                                   "ci/runner/b.py": "from tools.lib import a",
                                   "tools/dev/c.py": "from ci.runner.b import run"}), [])

    def test_one_that_runs_up_is_found_however_it_is_spelled(self) -> None:
        for source in ("import tools.dev.c", "from tools.dev import c", "from tools.dev.c import run",
                       "from ..dev import c", "def late():\n    from tools.dev import c"):
            self.assertEqual(findings({"tools/lib/a.py": source, "tools/dev/c.py": ""}),
                             ["tools.lib.a may not import tools.dev.c"])

    def test_a_circle_within_a_package_is_found(self) -> None:
        found = findings({"tools/lib/a.py": "from tools.lib import b", "tools/lib/b.py": "from tools.lib import a"})
        self.assertRegex("".join(found), "in a circle: .*tools.lib.a -> tools.lib.b")

    def test_a_new_package_must_be_listed(self) -> None:
        self.assertEqual(findings({"tools/new/a.py": ""}), ["tools.new.a is in none of the listed packages"])
