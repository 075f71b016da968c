# SPDX-License-Identifier: MIT
"""Renders a Mako template over XML descriptions of packets and descriptors."""

import argparse
from pathlib import Path

from mako.template import Template  # type: ignore[import]

import structs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('template', type=Path)
    parser.add_argument('output', type=Path)
    parser.add_argument('xml', type=Path, nargs='+')
    args = parser.parse_args()
    specs = [structs.load(path) for path in args.xml]
    text = Template(filename=str(args.template.resolve()), strict_undefined=True).render(specs=specs)
    # An unchanged header keeps its date, so that nothing is rebuilt for it.
    if not args.output.exists() or args.output.read_text(encoding='utf-8') != text:
        args.output.write_text(text, encoding='utf-8')


if __name__ == '__main__':
    main()
