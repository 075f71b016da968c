# SPDX-License-Identifier: MIT
"""The screen of ./dev vm's guest, and the camera that photographs it through QEMU's monitor.

The guest's `screenshot` command writes a format's name to a file called `request` in the folder that it shares with
the host. The camera puts the picture beside it, and removes the request.
"""

import argparse
import json
import re
import shutil
import socket
import time
from dataclasses import dataclass
from pathlib import Path

from tools.lib.process import Failure

# By the name of the guest's kernel module.
QEMU_DEVICES = {"bochs": "VGA", "virtio-gpu": "virtio-vga"}
FORMATS = ("png", "ppm")


@dataclass(frozen=True)
class Screen:
    device: str = "bochs"
    size: tuple[int, int] = (1024, 768)

    def qemu_arguments(self, monitor: socket.socket) -> list[str]:
        return ["-device", f"{QEMU_DEVICES[self.device]},xres={self.size[0]},yres={self.size[1]}",
                "-chardev", f"socket,id=monitor,fd={monitor.fileno()}", "-mon", "chardev=monitor,mode=control"]


def size(text: str) -> tuple[int, int]:
    """A type for the command line. The VGA device's 16 MiB must hold two frames, and its rows are of 8 pixels."""
    found = re.fullmatch(r"(\d+)x(\d+)", text)
    if not found or not (640 <= int(found[1]) <= 1920 and 480 <= int(found[2]) <= 1080) or int(found[1]) % 8:
        raise argparse.ArgumentTypeError(f"{text} is not a size from 640x480 to 1920x1080 with a width that 8 divides")
    return int(found[1]), int(found[2])


def read_ppm(path: Path) -> bytes:
    """The RGB bytes of one of QEMU's pictures."""
    return path.read_bytes().split(b"\n", 3)[3]


class Camera:
    def __init__(self, monitor: socket.socket, shared: Path, keep: Path | None) -> None:
        """`keep` gets the last picture that shows anything, of one a second while the guest's command runs."""
        self._monitor = monitor
        self._replies = monitor.makefile("r")
        self._shared = shared
        self._keep = keep
        self._next_picture = 0.0
        self._greeted = False
        self.has_kept = False

    def _execute(self, name: str, **arguments: str) -> None:
        if not self._greeted:
            self._greeted = True
            self._execute("qmp_capabilities")
        self._monitor.sendall(json.dumps({"execute": name, "arguments": arguments}).encode())
        for line in self._replies:
            reply = json.loads(line)
            if "error" in reply:
                raise Failure(f"QEMU cannot photograph the screen: {reply['error']['desc']}")
            if "return" in reply:
                return
        raise ConnectionError("QEMU has ended")

    def _photograph(self, name: str, kind: str) -> Path:
        path = self._shared / f"{name}.{kind}"
        self._execute("screendump", filename=str(path), format=kind)
        return path

    def _keep_picture(self, destination: Path) -> None:
        # The guest is stopped, so that the two pictures are the same.
        self._execute("stop")
        if any(read_ppm(self._photograph("latest", "ppm"))):
            shutil.copyfile(self._photograph("latest", "png"), destination)
            self.has_kept = True
        self._execute("cont")

    def poll(self) -> None:
        request = self._shared / "request"
        try:
            if request.exists() and (kind := request.read_text(errors="replace").strip()) in FORMATS:
                self._photograph("requested", kind)
                request.unlink()
            if self._keep and (self._shared / "running").exists() and time.monotonic() >= self._next_picture:
                self._next_picture = time.monotonic() + 1
                self._keep_picture(self._keep)
        except ConnectionError:
            pass  # The guest has just powered off.
