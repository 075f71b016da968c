# SPDX-License-Identifier: MIT
"""Released encodings stay as they are, and the generators refuse XML that leaves a number to chance."""

import shutil
import tempfile
import unittest
from pathlib import Path

from list_encodings import FOLDER, encodings


def broken_promises(folder: Path) -> list[str]:
    """The released encodings that the folder's XML no longer has."""
    now = set(encodings(folder))
    return [line for line in (FOLDER / 'released.txt').read_text().splitlines() if line not in now]


class Encodings(unittest.TestCase):
    def edited(self, name: str, old: str, new: str) -> Path:
        """A copy of the XML with one change."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for path in FOLDER.glob('*.xml'):
            shutil.copy(path, folder)
        text = (folder / name).read_text()
        self.assertIn(old, text)
        (folder / name).write_text(text.replace(old, new, 1))
        return folder

    def test_every_released_encoding_is_unchanged(self) -> None:
        self.assertEqual(broken_promises(FOLDER), [])

    def test_an_addition_renumbers_nothing_wherever_it_is_written(self) -> None:
        for name, before, addition in (
                ('isa.xml', '<op name="fsub"', '<op name="example" opcode="60000" dst="d" src="a"/>'),
                ('formats.xml', '<value name="X8"', '<value name="Example" value="255" size="1"/>'),
                ('commands.xml', '<packet name="Nop"', '<packet name="Example" opcode="60000" size="0"/>'),
                ('state.xml', '</struct>\n  <struct name="VertexAttribute"',
                 '<field name="example" start="3:31" type="bool"/>')):
            with self.subTest(addition):
                self.assertEqual(broken_promises(self.edited(name, before, addition + before)), [])

    def test_a_change_is_found(self) -> None:
        for name, old, new, found in (
                ('isa.xml', '"fsub" opcode="65"', '"fsub" opcode="60000"', 'op fsub'),
                ('isa.xml', 'src="condition yes no"', 'src="condition no yes"', 'op select'),
                ('formats.xml', '"X8" value="1"', '"X8" value="255"', 'enum DataLayout.X8'),
                ('commands.xml', '"Nop" opcode="1"', '"Nop" opcode="60000"', 'packet Nop'),
                ('commands.xml', '"view" start="0:0"', '"view" start="0:1"', 'field SetView.view'),
                ('commands.xml', 'type="uint" bits="11"', 'type="uint" bits="10"', 'field SetView.view'),
                ('state.xml', '"Buffer" size="16"', '"Buffer" size="20"', 'struct Buffer'),
                ('constants.xml', '"WarpSize" value="16"', '"WarpSize" value="32"', 'constant WarpSize')):
            with self.subTest(new):
                broken = broken_promises(self.edited(name, old, new))
                self.assertEqual([line.partition(' = ')[0] for line in broken], [found])

    def test_a_missing_or_repeated_number_is_refused(self) -> None:
        for name, old, new, message in (
                ('isa.xml', '"fsub" opcode="65"', '"fsub"', 'fsub: this op must state its `opcode`'),
                ('isa.xml', '"fsub" opcode="65"', '"fsub" opcode="0"', 'end and fsub both have the number 0'),
                ('isa.xml', '"fsub" opcode="65"', '"fadd" opcode="65"', 'fadd stands twice'),
                ('formats.xml', '"X8" value="1"', '"X8"', 'X8: this value must state its `value`'),
                ('formats.xml', '"X8" value="1"', '"X8" value="0"', 'None and X8 both have the number 0'),
                ('commands.xml', '"Nop" opcode="1"', '"Nop"', 'Nop: this packet must state its `opcode`'),
                ('commands.xml', '"Nop" opcode="1"', '"Nop" opcode="0"', 'End and Nop both have the number 0'),
                ('commands.xml', '"Nop" opcode="1"', '"Nop" opcode="65536"', 'does not fit in 16 bits'),
                ('commands.xml', '"view" start="0:0"', '"view"', 'view: this field must state its `start`'),
                ('commands.xml', '"view" start="0:0"', '"view" start="0:30"', 'would straddle two words'),
                ('formats.xml', '"number" start="0:8"', '"number" start="0:7"', 'starts before the end of layout')):
            with self.subTest(new), self.assertRaisesRegex(ValueError, message):
                list(encodings(self.edited(name, old, new)))
