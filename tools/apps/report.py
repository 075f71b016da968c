# SPDX-License-Identifier: MIT
"""The table of results, in Markdown, for the terminal and for docs/user/programs.md."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from tools.apps.frame_log import Timing
from tools.lib.process import Failure

HEADING = ("| Program | Version | Work | Result | Pixels that differ | mygpu, ms | llvmpipe, ms | Speed "
           "| Speed by CPU time |\n|---|---|---|---|--:|--:|--:|--:|--:|")


@dataclass
class Row:
    name: str
    version: str
    work: str
    paced: bool
    problem: str = ""
    renderer: str = ""
    differing_share: float = 0
    mygpu: Optional[Timing] = None
    llvmpipe: Optional[Timing] = None

    def result(self) -> str:
        if self.problem or not self.mygpu or not self.llvmpipe:
            return self.problem.replace("|", "/")
        slower = (self.mygpu.cpu_ms > self.llvmpipe.cpu_ms if self.paced
                  else self.mygpu.wall_ms > self.llvmpipe.wall_ms)
        return "correct, slower" if slower else "correct"

    def line(self) -> str:
        figures = [""] * 5
        if self.mygpu and self.llvmpipe:
            figures = [f"{self.differing_share:.2%}", f"{self.mygpu.wall_ms:.1f}", f"{self.llvmpipe.wall_ms:.1f}",
                       "paced" if self.paced else f"{self.llvmpipe.wall_ms / self.mygpu.wall_ms:.2f}x",
                       f"{self.llvmpipe.cpu_ms / self.mygpu.cpu_ms:.2f}x"]
        return "| " + " | ".join([self.name, self.version, self.work, self.result(), *figures]) + " |"


def upstream_version(debian_version: str) -> str:
    found = re.match(r"(?:\d+:)?(\d[\d.]*)", debian_version)
    return found[1] if found else "unknown"


def write_table(page: Path, rows: Sequence[Row], machine: str) -> None:
    """Replaces the page's table of results, and the line below it that names the machine."""
    table = "\n".join([HEADING, *(row.line() for row in rows), "", f"Measured on {machine}.", ""])
    text, count = re.subn(r"(?m)^\| Program \| Version .*\n(\|.*\n)*\nMeasured on .*\n", lambda _: table,
                          page.read_text())
    if count == 0:
        raise Failure(f"{page} has no table of results")
    page.write_text(text)
