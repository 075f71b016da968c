# SPDX-License-Identifier: MIT
"""The drivers that a benchmark runs, and the ways to name an llvmpipe that is there already."""

import argparse
import os
import shlex
from dataclasses import dataclass, replace
from typing import Sequence

from tools.bench.running import Environment
from tools.lib import drivers, peer

BUILT, SYSTEM = "built", "system"


@dataclass(frozen=True)
class Contender:
    name: str
    env: Environment
    # A command that runs its arguments somewhere else, such as in another root.
    prefix: Sequence[str] = ()

    def with_variables(self, variables: Environment) -> "Contender":
        return replace(self, env={**self.env, **variables})

    def command(self, *words: str) -> list[str]:
        return [*self.prefix, *words]


def _peer_word(text: str) -> str:
    try:
        if shlex.split(text):
            return text
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    raise argparse.ArgumentTypeError("the command is empty")


def add_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--peer", dest="peers", action="append", type=_peer_word, metavar="PEER",
                        help=f"an llvmpipe to compare with: '{BUILT}' from our Mesa's source (the default), the "
                        f"'{SYSTEM}' one, or a command that runs its arguments with another; may be repeated")


def system_environment() -> dict[str, str]:
    return {**os.environ, **drivers.system_llvmpipe_variables(), "__GLX_VENDOR_LIBRARY_NAME": "mesa"}


def llvmpipes(words: Sequence[str]) -> list[Contender]:
    """The peers that these words of the command line name. Only BUILT builds anything."""
    unique = list(dict.fromkeys(words or [BUILT]))
    return [Contender("llvmpipe" if len(unique) == 1 else f"llvmpipe-{number}",
                      peer.llvmpipe().environment() if word == BUILT else system_environment(),
                      () if word in (BUILT, SYSTEM) else shlex.split(word))
            for number, word in enumerate(unique, 1)]
