# SPDX-License-Identifier: MIT
"""Every relative link in our Markdown leads to a file that exists, and to a heading that the file has."""

import re
import tempfile
import unittest
from pathlib import Path
from typing import Iterator
from urllib.parse import unquote, urlsplit

from tools.lib.paths import CHECKOUT

FENCED_CODE = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
INLINE_CODE = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#+ +(.*?) *$", re.MULTILINE)
LINK_TARGET = re.compile(r"\]\(([^)\s]+)[^)]*\)")


def without_fenced_code(page: Path) -> str:
    return FENCED_CODE.sub("", page.read_text())


def anchors(page: Path) -> set[str]:
    """As GitHub makes them: lower case, no punctuation, hyphens for spaces, and a number after a repeat."""
    found: set[str] = set()
    for heading in HEADING.findall(without_fenced_code(page)):
        anchor = plain = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{plain}-{repeats}"
        found.add(anchor)
    return found


def broken_links(page: Path) -> Iterator[str]:
    for link in LINK_TARGET.findall(INLINE_CODE.sub("", without_fenced_code(page))):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        if not target.exists() or (parts.fragment and target.suffix == ".md" and parts.fragment not in anchors(target)):
            yield link


class Links(unittest.TestCase):
    def test_every_link_in_the_checkout_resolves(self) -> None:
        pages = [*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/**/*.md"), *CHECKOUT.glob("src/**/*.md")]
        self.assertIn(CHECKOUT / "docs/README.md", pages)
        broken = [f"{page.relative_to(CHECKOUT)}: {link}" for page in pages for link in broken_links(page)]
        self.assertEqual("\n".join(broken), "")

    def test_only_broken_links_are_reported(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "other.md").write_text("# `./dev test`\n## Again\n## Again\n```sh\n# A comment\n```\n")
        (folder / "page.md").write_text(
            "# Top\n[a](#top) [b](other.md#dev-test) [c](other.md#again-1) [d](./) [e](https://example.org/x.md)\n"
            "`call[0](code)`\n```\ncall[1](code)\n```\n"
            "[`f`](gone.md) ![g](gone.png) [h](#bottom) [i](other.md#a-comment) [j](other.md#again-2)\n")
        self.assertEqual(list(broken_links(folder / "page.md")),
                         ["gone.md", "gone.png", "#bottom", "other.md#a-comment", "other.md#again-2"])
