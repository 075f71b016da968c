# SPDX-License-Identifier: MIT
"""How the words after --peer become drivers."""

import unittest

from tools.bench import peers


class PeersTest(unittest.TestCase):
    def test_command_goes_before_the_scene(self) -> None:
        system, rooted = peers.llvmpipes(["system", "enter 'new root'", "system"])
        self.assertEqual(system.command("scene"), ["scene"])
        self.assertEqual(rooted.command("scene"), ["enter", "new root", "scene"])
        self.assertNotEqual(system.name, rooted.name)
        self.assertEqual(rooted.env["GALLIUM_DRIVER"], "llvmpipe")
