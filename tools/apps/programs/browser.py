# SPDX-License-Identifier: MIT
"""Chromium, on a local page. ANGLE puts WebGL, and the browser's own drawing, on the system's GL."""

import os

from tools.apps.session import INPUTS, App, Session
from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.running import SceneError

OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings",
           "--disable-extensions", "--disable-breakpad", "--no-proxy-server",
           "--host-resolver-rules=MAP * ~NOTFOUND")


def _chromium(session: Session) -> None:
    # It does not start as root with its sandbox, and the sandbox would keep the probe from its log.
    session.start("chromium", *OFFLINE, "--no-sandbox" if os.geteuid() == 0 else "--disable-gpu-sandbox",
                  "--test-type", "--no-first-run", "--password-store=basic", "--enable-logging=stderr",
                  "--use-angle=gl", "--ignore-gpu-blocklist", "--disable-gpu-watchdog",
                  "--window-position=0,0", f"--window-size={WIDTH},{HEIGHT}",
                  f"--app={(INPUTS / 'webgl.html').as_uri()}")
    session.wait_for("finished on ")
    # Left to itself it would fall back to its own SwiftShader.
    if not any(name.split()[0] in session.printed().partition("finished on ")[2]
               for name in session.details("renderer")):
        raise SceneError("WebGL did not use the system's GL")
    session.time_frames(15)
    session.photograph("page")
    session.resize("WebGL 2", 901, 603)
    session.photograph("resized")


APPS = (App("Chromium", "WebGL 2: instancing, shadows, MSAA; resizing", {"chromium": "chromium"}, _chromium),)
