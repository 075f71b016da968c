# SPDX-License-Identifier: MIT
"""./dev desktops: runs desktops in a guest, on both transports and on the distribution's llvmpipe, and compares
what reaches the screen. tests/guest/desktop.sh starts each one."""

import argparse
import contextlib
import re
from dataclasses import dataclass
from pathlib import Path

from tools.bench import pictures
from tools.dev import vm, vm_screen
from tools.lib import guest_kernel, packages
from tools.lib.paths import CHECKOUT, WORKSPACE
from tools.lib.process import Failure, say
from tools.lib.tally import Tally

TRANSPORTS = ("DRM", "embedded")
PEER = "llvmpipe"
NEEDS: packages.Needs = {"systemd": "", "udev": "", "kmod": "", "dbus": "", "libpam-systemd": "",
                         "libgl1-mesa-dri": "", "libegl-mesa0": "", "glmark2-wayland": "", "glmark2-x11": "",
                         "fonts-dejavu-core": ""}


@dataclass(frozen=True)
class Desktop:
    packages: tuple[str, ...]
    # What its log says when it draws with mygpu, with {} for the transport.
    evidence: str
    has_client: bool = True
    # Of the screen's pixels. It is high for the cube, which each driver shows at another angle.
    allowed_share: float = pictures.ALLOWED_SHARE


DESKTOPS = {
    "kmscube": Desktop(("kmscube",), r'renderer: "mygpu \({}', has_client=False, allowed_share=0.25),
    "weston": Desktop(("weston",), r"GL renderer: mygpu \({}"),
    "sway": Desktop(("sway", "swaybg", "seatd"), r"GL renderer: mygpu \({}"),
    "xorg": Desktop(("xserver-xorg-core",), r"glamor X acceleration enabled on mygpu \({}"),
    "gnome": Desktop(("gnome-shell", "adwaita-icon-theme"), r"animations: b false"),
}


def _differing_share(ours: Path, theirs: Path) -> float:
    """Of the whole screen."""
    first, second = vm_screen.read_ppm(ours), vm_screen.read_ppm(theirs)
    if len(first) != len(second):
        return 1.0
    differs = [abs(a - b) > pictures.CHANNEL_TOLERANCE for a, b in zip(first, second)]
    return sum(map(any, zip(differs[0::3], differs[1::3], differs[2::3]))) / (len(first) // 3)


def _judge(name: str, transport: str, folder: Path) -> tuple[bool, str]:
    desktop = DESKTOPS[name]
    for driver in (transport, PEER):
        if not (folder / f"{name}.{driver}.png").exists():
            return False, f"no picture: see {name}.{driver}.log"
    log = (folder / f"{name}.{transport}.log").read_text(errors="replace")
    if not re.search(desktop.evidence.format(transport), log):
        return False, f"its log lacks `{desktop.evidence.format(transport)}`"
    if desktop.has_client and f"client: mygpu ({transport}" not in log:
        return False, "its client did not use this transport"
    share = _differing_share(folder / f"{name}.{transport}.ppm", folder / f"{name}.{PEER}.ppm")
    return share <= desktop.allowed_share, f"{share:.2%} of the screen differs from llvmpipe's"


def _run_on(device: str, names: list[str], options: argparse.Namespace) -> Tally:
    folder = options.output.absolute() / device
    folder.mkdir(parents=True, exist_ok=True)
    transports = [name for name in TRANSPORTS if not options.transport or name in options.transport]
    drivers = [*transports, PEER]
    for name in names:
        for driver in drivers:
            for suffix in ("log", "png", "ppm"):
                (folder / f"{name}.{driver}.{suffix}").unlink(missing_ok=True)
    machine = vm.Machine(guest_kernel.SUITES[options.kernel], screen=vm_screen.Screen(device, (640, 480)))
    with contextlib.chdir(folder):
        status = vm.run_in_guest([str(CHECKOUT / "tests/guest/desktops.sh"), " ".join(drivers), " ".join(names)],
                                 machine)
    tally = Tally(failed=int(status != 0))
    for name in names:
        for transport in transports:
            passed, verdict = _judge(name, transport, folder)
            print(f"{'ok  ' if passed else 'FAIL'} {name} on {device}, {transport}: {verdict}", flush=True)
            tally += Tally(int(passed), int(not passed))
    return tally


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="DESKTOP", help=f"{', '.join(DESKTOPS)} (default: all)")
    parser.add_argument("--display-device", choices=vm_screen.QEMU_DEVICES, action="append", help="(default: each)")
    parser.add_argument("--transport", choices=TRANSPORTS, action="append", help="(default: each)")
    # sway needs dma-bufs of the display, which bochs lacks in Linux 6.1.
    vm.add_kernel_argument(parser, default="6.12")
    parser.add_argument("-o", "--output", type=Path, default=WORKSPACE / "desktops", metavar="FOLDER",
                        help="for the pictures and logs")


def run(options: argparse.Namespace) -> Tally:
    names = options.names or list(DESKTOPS)
    for name in names:
        if name not in DESKTOPS:
            raise Failure(f"there is no desktop called {name}; there are: {' '.join(DESKTOPS)}")
    packages.require({**NEEDS, **{package: "" for name in names for package in DESKTOPS[name].packages}})
    tally = sum((_run_on(device, names, options) for device in options.display_device or vm_screen.QEMU_DEVICES),
                Tally())
    say(f"the pictures and logs are in {options.output}")
    return tally
