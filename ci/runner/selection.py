# SPDX-License-Identifier: MIT
"""Chooses which of a suite's tests a run covers."""

import argparse
import re
import zlib
from dataclasses import dataclass
from typing import Iterable, Sequence


@dataclass(frozen=True)
class Shard:
    index: int = 1
    count: int = 1

    @staticmethod
    def parse(text: str) -> "Shard":
        found = re.fullmatch(r"(\d+)/(\d+)", text)
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise argparse.ArgumentTypeError(f"{text} is not I/N with I from 1 to N")
        return Shard(int(found[1]), int(found[2]))


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text} is not a regular expression: {error}") from None


def select(names: Iterable[str], include: Sequence[re.Pattern[str]] = (),
           exclude: Sequence[re.Pattern[str]] = (), one_in: int = 1,
           shard: Shard = Shard()) -> list[str]:
    """The chosen names, in an order that depends on nothing else and mixes the groups.

    Mixing gives the shards like amounts of work.
    """
    chosen = sorted(
        (zlib.crc32(name.encode()), name) for name in names
        if (not include or any(each.search(name) for each in include))
        and not any(each.search(name) for each in exclude))
    return [name for key, name in chosen if key % one_in == 0][shard.index - 1::shard.count]
