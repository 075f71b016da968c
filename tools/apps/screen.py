# SPDX-License-Identifier: MIT
"""Screenshots, taken from the display server so that they show what presentation delivered."""

import struct
import subprocess
import tempfile
from pathlib import Path
from typing import Mapping

from tools.bench.pictures import HEIGHT, WIDTH, from_rows
from tools.bench.running import SceneError


def _output(command: list[str], env: Mapping[str, str] | None = None, cwd: str | None = None) -> bytes:
    try:
        return subprocess.run(command, env=env, cwd=cwd, capture_output=True, check=True, timeout=60).stdout
    except subprocess.SubprocessError as error:
        raise SceneError(f"no picture: {error}") from error


def read_png(path: Path) -> bytes:
    image = _output(["pngtopnm", str(path)])
    if image.split(maxsplit=4)[:4] != [b"P6", b"%d" % WIDTH, b"%d" % HEIGHT, b"255"]:
        raise SceneError(f"{path.name} is not a colour picture of {WIDTH}x{HEIGHT}")
    return from_rows(image[-3 * WIDTH * HEIGHT:], "RGB")


def _read_xwd(dump: bytes) -> bytes:
    """A screen whose windows have different visuals is dumped with three bytes a pixel."""
    most_significant_first, pixel_bits, stride = struct.unpack_from(">28xI12xII", dump)
    channels = "BGRX"[:pixel_bits // 8]
    starts = range(len(dump) - stride * HEIGHT, len(dump), stride)
    rows = b"".join(dump[start:start + len(channels) * WIDTH] for start in starts)
    return from_rows(rows, channels[::-1] if most_significant_first else channels)


def photograph(env: Mapping[str, str]) -> bytes:
    if "DISPLAY" in env:
        return _read_xwd(_output(["xwd", "-root", "-silent"], env))
    with tempfile.TemporaryDirectory() as folder:
        _output(["weston-screenshooter"], env, folder)
        return read_png(next(Path(folder).iterdir()))


def is_blank(picture: bytes) -> bool:
    """Two drivers that both showed nothing would agree."""
    return len(set(memoryview(picture).cast("I"))) < 50
