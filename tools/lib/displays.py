# SPDX-License-Identifier: MIT
"""Private display servers for tests and benchmarks. Each yields its clients' variables."""

import contextlib
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Iterator, Mapping, Sequence

from tools.lib.process import Failure

# No clock, fades or screen saver.
PLAIN_WESTON = "[core]\nidle-time=0\n[shell]\npanel-position=none\nstartup-animation=none\n"


def without_display(env: Mapping[str, str]) -> dict[str, str]:
    """Keeps a test off the user's own desktop."""
    return {name: value for name, value in env.items()
            if name not in ("DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET")}


@contextlib.contextmanager
def _server(command: Sequence[str], **variables: str) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(command, env=without_display(os.environ) | variables, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as server:
        try:
            yield server
        finally:
            server.terminate()


@contextlib.contextmanager
def xvfb(width: int = 1280, height: int = 1024, depth: int = 24) -> Iterator[dict[str, str]]:
    with _server(["Xvfb", "-displayfd", "1", "-screen", "0", f"{width}x{height}x{depth}", "-nolisten", "tcp",
                  "-noreset"]) as server:
        number = server.stdout.readline().strip() if server.stdout else ""
        if not number:
            raise Failure("Xvfb did not start")
        yield {"DISPLAY": f":{number}"}


@contextlib.contextmanager
def weston(width: int = 1024, height: int = 640) -> Iterator[dict[str, str]]:
    """--debug lets its clients take screenshots. The lighter kiosk shell would send them no frame callbacks."""
    socket = "wayland-test"
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "weston.ini"
        settings.write_text(PLAIN_WESTON)
        with _server(["weston", "--backend=headless-backend.so", "--use-pixman", f"--config={settings}", "--debug",
                      f"--width={width}", f"--height={height}", f"--socket={socket}"],
                     XDG_RUNTIME_DIR=folder) as server:
            deadline = time.monotonic() + 60
            while not (Path(folder) / socket).exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise Failure("Weston did not start")
                time.sleep(0.05)
            yield {"XDG_RUNTIME_DIR": folder, "WAYLAND_DISPLAY": socket}
