# SPDX-License-Identifier: MIT
"""The command line of ./dev."""

import argparse
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from scripts import build, drivers, sources  # noqa: E402
from scripts.process import Failure, say  # noqa: E402


def main() -> int:
    if sys.argv[1:2] == ["run"]:
        os.execvpe(sys.argv[2], sys.argv[2:], drivers.mygpu().environment())
    if sys.argv[1:2] == ["test"]:
        build.build([sys.argv[2] + "_test"])
        os.execv(build.targets()[sys.argv[2] + "_test"], sys.argv[2:])
    parser = argparse.ArgumentParser(prog="./dev")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("sources")
    builder = commands.add_parser("build")
    builder.add_argument("targets", nargs="*")
    builder.add_argument("-j", "--jobs", type=int)
    builder.add_argument("-k", "--keep-going", action="store_true")
    options = parser.parse_args()
    if options.command == "sources":
        sources.place_archives()
    else:
        build.build(options.targets, options.jobs, options.keep_going)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        say(str(failure))
        sys.exit(1)
