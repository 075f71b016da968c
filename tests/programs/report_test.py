# SPDX-License-Identifier: MIT
"""`mygpu report`, as headless Chromium shows it."""

import json
import re
import shutil
import subprocess
import urllib.parse
from pathlib import Path
from typing import Any

from tests.programs import capture_test

# The sandbox cannot start as root or in most containers. No name resolves, so the browser stays off the network.
CHROMIUM = ("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
            "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server",
            "--allow-file-access-from-files", "--dump-dom")


class Report(capture_test.CaptureTest):
    def open_in_browser(self, capture: str) -> Any:
        self.run_program("mygpu", "report", capture, "-o", str(self.folder / "report.html"))
        probe = Path(shutil.copy(Path(__file__).with_name("report_probe.html"), self.folder))
        browser = subprocess.run([*CHROMIUM, f"--user-data-dir={self.folder}/profile", probe.as_uri()],
                                 capture_output=True, text=True, timeout=300)
        findings = re.search(r"<pre>(.+)</pre>", browser.stdout)
        assert findings, browser.stdout + browser.stderr
        return json.loads(urllib.parse.unquote(findings[1]))

    def test_the_page(self) -> None:
        capture = Path(self.capture_scene("labels")).rename(self.folder / "<i>&amp;.cap")
        page = self.open_in_browser(str(capture))

        def last_picture(text: str) -> list[int]:
            return list([picture["red"] for picture in page["pictures"] if picture["text"].startswith(text)][-1])

        with self.subTest("it is self-contained and works"):
            self.assertEqual(set(page["sources"]), {"data:image/png;"})
            self.assertEqual((page["dead_links"], page["too_wide"], page["unfolds"]), ([], False, True))

        with self.subTest("labels stay text"):
            self.assertEqual(page["title"], "<i>&amp;.cap: mygpu report")
            self.assertFalse({"b", "script"} & set(page["elements"]))
            self.assertLessEqual({"</script><b>", "main </script><b>", "canvas", "ground", "corners", "the end",
                                  "only a clear"}, set(page["labels"]))
            self.assertRegex("\n".join(page["headings"]), 'Image2D at 0x\\w+ <img src=x onerror=".*"> é\ufffd')

        with self.subTest("the upper right has three layers, and the rest two"):
            overdraw = last_picture("Overdraw")
            self.assertEqual(overdraw, [177] * 3 + [247] + [177] * 12)

        with self.subTest("the tile with the long loop costs most"):
            cost = last_picture("Tile cost")
            self.assertEqual(cost.pop(3), 255)
            self.assertLess(max(cost), 255)
