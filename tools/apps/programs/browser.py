# SPDX-License-Identifier: MIT
"""Browsers, on a local page. They put WebGL, and their own drawing, on the system's GL."""

import json
import os

from tools.apps.session import INPUTS, App, Session
from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.running import SceneError

OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings",
           "--disable-extensions", "--disable-breakpad", "--no-proxy-server",
           "--host-resolver-rules=MAP * ~NOTFOUND")
# Firefox has no one switch for the network, so it gets a network namespace with nothing in it.
WITHOUT_NETWORK = ("unshare", "--map-current-user", "--net")
FIREFOX_SETTINGS = {
    # Left to itself it would draw pages with its own software, and swap no buffers.
    "gfx.webrender.all": True, "webgl.force-enabled": True, "layout.frame_rate": 0,
    "webgl.sanitize-unmasked-renderer": False, "devtools.console.stdout.content": True,
    "browser.shell.checkDefaultBrowser": False, "browser.aboutwelcome.enabled": False,
    "browser.preonboarding.enabled": False, "termsofuse.bypassNotification": True,
    "datareporting.policy.dataSubmissionEnabled": False, "security.sandbox.warn_unprivileged_namespaces": False,
}


def _watch_page(session: Session) -> None:
    session.wait_for("finished on ")
    # A browser may fall back on a renderer of its own.
    if not any(name.split()[0] in session.printed().partition("finished on ")[2]
               for name in session.details("renderer")):
        raise SceneError("WebGL did not use the system's GL")
    session.time_frames(15)
    session.photograph("page")
    session.resize("WebGL 2", 901, 603)
    session.photograph("resized")


def _chromium(session: Session) -> None:
    # It does not start as root with its sandbox, and the sandbox would keep the probe from its log.
    session.start("chromium", *OFFLINE, "--no-sandbox" if os.geteuid() == 0 else "--disable-gpu-sandbox",
                  "--test-type", "--no-first-run", "--password-store=basic", "--enable-logging=stderr",
                  "--use-angle=gl", "--ignore-gpu-blocklist", "--disable-gpu-watchdog",
                  "--window-position=0,0", f"--window-size={WIDTH},{HEIGHT}",
                  f"--app={(INPUTS / 'webgl.html').as_uri()}")
    _watch_page(session)


def _firefox(session: Session) -> None:
    settings = session.write("profile/user.js", "".join(f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
                                                        for name, value in FIREFOX_SETTINGS.items()))
    session.start(*WITHOUT_NETWORK, "firefox-esr", "--no-remote", "--profile", settings.parent,
                  "--width", str(WIDTH), "--height", str(HEIGHT), (INPUTS / "webgl.html").as_uri())
    _watch_page(session)


APPS = (
    App("Chromium", "WebGL 2: instancing, shadows, MSAA; resizing", {"chromium": "chromium"}, _chromium),
    App("Firefox", "The same page", {"firefox-esr": "firefox-esr"}, _firefox),
)
