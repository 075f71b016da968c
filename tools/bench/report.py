# SPDX-License-Identifier: MIT
"""Presents the benchmark's results as a table, as JSON and as a chart."""

import html
import json
import statistics
from dataclasses import asdict, dataclass
from typing import Mapping, Optional, Sequence

from tools.bench.running import Timing

# The set that is judged by CPU time, and how much more of it than llvmpipe's a case may take: both a multiple and a
# difference must be passed.
CLIFFS = "cliffs"
CLIFF_MULTIPLE, CLIFF_DIFFERENCE_MS = 1.25, 0.5


def is_cliff(ours_ms: float, theirs_ms: float) -> bool:
    return ours_ms > CLIFF_MULTIPLE * theirs_ms and ours_ms - theirs_ms > CLIFF_DIFFERENCE_MS


@dataclass
class Row:
    workload: str
    scene: str
    mygpu: Optional[Timing] = None
    # The fastest of the peers.
    llvmpipe: Optional[Timing] = None
    differing_share: Optional[float] = None
    # Why the result is void, if it is.
    problem: str = ""

    @property
    def ratio(self) -> Optional[float]:
        if self.problem or not self.mygpu or not self.llvmpipe:
            return None
        return self.llvmpipe.frame_ms / self.mygpu.frame_ms

    @property
    def cliff(self) -> bool:
        if self.workload != CLIFFS or not self.mygpu or not self.llvmpipe:
            return False
        return is_cliff(self.mygpu.frame_ms, self.llvmpipe.frame_ms)


@dataclass(frozen=True)
class Summary:
    """One void scene voids its set's mean: leaving the scene out would flatter the driver."""
    scenes: int
    void: int
    geometric_mean: Optional[float]
    lowest: Optional[float]

    def __str__(self) -> str:
        if self.geometric_mean is None:
            return f"no mean, as {self.void} of {self.scenes} scenes are void"
        return f"geometric mean {self.geometric_mean:.2f}x over {self.scenes} scenes, lowest {self.lowest:.2f}x"


def summarise(rows: Sequence[Row]) -> dict[str, Summary]:
    summaries = {}
    for workload in dict.fromkeys(row.workload for row in rows):
        members = [row for row in rows if row.workload == workload]
        ratios = [row.ratio for row in members if row.ratio]
        void = len(members) - len(ratios)
        summaries[workload] = Summary(len(members), void, None if void else statistics.geometric_mean(ratios),
                                      min(ratios, default=None))
    return summaries


HEADING = f"{'mygpu ms':>9} {'llvmpipe ms':>12} {'ratio':>7} {'mygpu MiB':>10} {'llvmpipe MiB':>13}  scene"


def table_line(row: Row) -> str:
    name = row.scene + (f"  VOID: {row.problem}" if row.problem else "  CLIFF" if row.cliff else "")
    if not row.mygpu or not row.llvmpipe:
        return f"{'':55}  {name}"
    ratio = f"{row.ratio:.2f}x" if row.ratio else "-"
    return (f"{row.mygpu.frame_ms:9.3f} {row.llvmpipe.frame_ms:12.3f} {ratio:>7} "
            f"{row.mygpu.peak_mib:10.0f} {row.llvmpipe.peak_mib:13.0f}  {name}")


def as_json(rows: Sequence[Row], method: Mapping[str, object]) -> str:
    return json.dumps({
        "method": method,
        "summary": {name: asdict(summary) for name, summary in summarise(rows).items()},
        "scenes": [{**asdict(row), "ratio": row.ratio, "cliff": row.cliff} for row in rows]}, indent=1) + "\n"


def _short_name(scene: str) -> str:
    """Long glmark2 descriptions lose their option names."""
    if len(scene) <= 48:
        return scene
    return ":".join(part.rpartition("=")[2] for part in scene.split(":"))


def as_chart(rows: Sequence[Row]) -> str:
    """An SVG bar for each scene's speed, with a line where llvmpipe's is."""
    left, bar_space, line_height = 310, 420, 16
    scale = bar_space / max([2.0, *(row.ratio or 0 for row in rows)])
    marks, y = [], 0
    for workload, summary in summarise(rows).items():
        y += 2 * line_height
        marks.append(f'<text x="10" y="{y - 4}" font-weight="bold">{html.escape(workload)}, '
                     f"speed as a multiple of llvmpipe's: {summary}</text>")
        top = y
        for row in (row for row in rows if row.workload == workload):
            y += line_height
            length = (row.ratio or 0) * scale
            marks += [
                f'<text x="{left - 6}" y="{y}" text-anchor="end">{html.escape(_short_name(row.scene))}</text>',
                f'<rect x="{left}" y="{y - 10}" width="{length:.1f}" height="12" '
                f'fill="{"#2a7ab9" if length >= scale else "#c8553d"}"/>',
                f'<text x="{left + max(length, scale) + 4:.1f}" y="{y}">'
                f'{f"{row.ratio:.2f}" if row.ratio else "void"}</text>']
        marks.append(f'<path d="M{left + scale:.1f} {top + 3}V{y + 5}" stroke="black"/>')
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{left + bar_space + 50}" height="{y + line_height}" '
        'font-family="sans-serif" font-size="11">',
        '<rect width="100%" height="100%" fill="white"/>', *marks, "</svg>\n"])
