# SPDX-License-Identifier: MIT
"""Compares two drivers' pictures. A picture is raw RGBA, bottom row first; alpha is ignored."""

import struct
import zlib
from pathlib import Path

WIDTH, HEIGHT = 1280, 720

# GL leaves filtering, precision and the pixels of lines a little to the driver.
CHANNEL_TOLERANCE = 12
ALLOWED_SHARE = 0.02


def from_rows(pixels: bytes, channels: str) -> bytes:
    """The picture of pixels that come top row first, with their bytes in an order such as "BGRX"."""
    stride = len(channels) * WIDTH
    flipped = b"".join(pixels[y * stride:(y + 1) * stride] for y in reversed(range(HEIGHT)))
    rgba = bytearray(4 * WIDTH * HEIGHT)
    for place, channel in enumerate("RGB"):
        rgba[place::4] = flipped[channels.index(channel)::len(channels)]
    return bytes(rgba)


def differing_share(ours: bytes, theirs: bytes) -> float:
    """The pixels that differ visibly, as a share of those that are not the corner's colour."""
    if not ours or len(ours) != len(theirs):
        return 1.0
    drawn = different = 0
    background = theirs[0], theirs[1], theirs[2]
    for a, b in zip(*(zip(each[0::4], each[1::4], each[2::4]) for each in (ours, theirs))):
        drawn += a != background or b != background
        different += a != b and max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2])) > CHANNEL_TOLERANCE
    return different / max(drawn, 1)


def write_png(path: Path, picture: bytes) -> None:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rgb = bytearray(picture)
    del rgb[3::4]
    rows = b"".join(b"\0" + rgb[y * WIDTH * 3:(y + 1) * WIDTH * 3] for y in reversed(range(HEIGHT)))
    header = struct.pack(">IIBBBBB", WIDTH, HEIGHT, 8, 2, 0, 0, 0)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 1))
                     + chunk(b"IEND", b""))
