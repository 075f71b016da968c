# SPDX-License-Identifier: MIT
"""Prints a Mako template, rendered over the XML description of the instruction set."""

import argparse
import sys
from pathlib import Path

from mako.template import Template  # type: ignore[import]

import isa


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('template', type=Path)
    parser.add_argument('xml', type=Path)
    args = parser.parse_args()
    template = Template(args.template.read_text(encoding='utf-8'))
    sys.stdout.write(template.render(isa=isa.load(args.xml), camel_case=isa.camel_case))


if __name__ == '__main__':
    main()
