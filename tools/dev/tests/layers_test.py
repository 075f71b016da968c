# SPDX-License-Identifier: MIT
"""The check of includes finds each kind of wrong one."""

import tempfile
import unittest
from pathlib import Path

from tools.dev import layers

WINSYS = "gallium/winsys/mygpu/queue.cpp"


def findings(path: str, header: str) -> list[str]:
    return list(layers.findings(path, {path: [header]}))


class Layers(unittest.TestCase):
    def test_includes_that_run_down_pass(self) -> None:
        for header in ("mygpu/host/clock.h", "mygpu/transport/transport.h", "gallium/winsys/mygpu/fence.h",
                       "util/vma.h", "vector"):
            self.assertEqual(findings(WINSYS, header), [])

    def test_an_include_that_runs_up_or_past_the_uapi_is_found(self) -> None:
        for layer, header in (("gallium/winsys/mygpu", "mygpu/device/device.h"),
                              ("gallium/drivers/mygpu", "mygpu/embedded/file.h"),
                              ("mygpu/tools", "gallium/winsys/mygpu/winsys.h"),
                              ("mygpu/device", "compiler/mygpu/compile.h"),
                              ("mygpu/host", "mygpu/spec/constants.h")):
            self.assertEqual(findings(f"{layer}/a.cpp", header), [f"{layer} may not include {header}"])

    def test_the_device_is_found_behind_other_headers(self) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            for name, text in {WINSYS: '#include <vector>\n#include "mygpu/capture/a.h"\n',
                               "mygpu/capture/a.h": '#include "mygpu/embedded/b.h"\n',
                               "mygpu/embedded/b.h": "#  include <mygpu/device/c.h>\n"}.items():
                Path(scratch, name).parent.mkdir(parents=True)
                Path(scratch, name).write_text(text)
            self.assertEqual(
                list(layers.findings(WINSYS, layers.read_includes(Path(scratch)))),
                ["it reaches the device, through mygpu/capture/a.h -> mygpu/embedded/b.h -> mygpu/device/c.h"])

    def test_there_is_no_way_round_the_table(self) -> None:
        self.assertRegex(findings("mygpu/new/a.cpp", "vector")[0], "no row")
        self.assertRegex(findings(WINSYS, "../../../mygpu/device/device.h")[0], "spelled from src/")
        self.assertRegex(findings(WINSYS, "mygpu/decode/tests/stream_builder.h")[0], "only for tests")

    def test_the_table_has_no_circle(self) -> None:
        below: set[str] = set()
        for layer, allowed in layers.MAY_INCLUDE.items():
            self.assertLessEqual(set(allowed.split()), below, layer)
            below.add(layer)
