# SPDX-License-Identifier: MIT
"""./dev vm: runs a command on the kernel driver, in a guest with no network.

The guest sees the host's files, but only what it writes in the current folder reaches the host.
"""

import argparse
import contextlib
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from tools.dev import vm_screen
from tools.lib import build, displays, drivers, guest_kernel, packages
from tools.lib.arguments import positive, seconds
from tools.lib.paths import CHECKOUT
from tools.lib.process import Failure, say

NEEDS: packages.Needs = {"qemu-system-x86": "qemu-system-x86_64", "busybox-static": "busybox",
                         "make": "make", "libelf1": ""}
TIMED_OUT = 124
KERNEL_PROBLEM = 125

# The second line is for speed, and the third keeps the kernel from taking a busy host for broken hardware.
KERNEL_OPTIONS = ("console=ttyS0 quiet panic=-1 vt.global_cursor_default=0 "
                  "mitigations=off nokaslr cryptomgr.notests "
                  "no_timer_check tsc=reliable nosoftlockup rcupdate.rcu_cpu_stall_suppress=1")


@dataclass(frozen=True)
class Machine:
    suite: str | None = None  # whose kernel it boots; by default this machine's Debian release
    cpus: int = 1
    screen: vm_screen.Screen | None = None
    with_driver: bool = True  # without the kernel driver, programs use the embedded device


def _write_initramfs(path: Path, files: Mapping[str, bytes]) -> None:
    """A cpio archive in the "new ASCII" format, with every file in its root."""
    archive = bytearray()
    for inode, (name, data) in enumerate([*files.items(), ("TRAILER!!!", b"")], 1):
        fields = (inode, 0o100755, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0)
        for part in (b"070701" + b"".join(b"%08x" % field for field in fields) + name.encode() + b"\0", data):
            archive += part + bytes(-(len(archive) + len(part)) % 4)
    path.write_bytes(archive)


def _settings(command: Sequence[str], env: Mapping[str, str], folder: Path) -> bytes:
    """What vm_init.sh needs to know. The daemon gets the same environment as the command."""
    variables = [f"{name}={value}" for name, value in env.items()]
    start = ["/busybox", "chroot", "/host", "/usr/bin/env", "-i", "-C", str(folder), *variables]
    return os.fsencode(f"folder={shlex.quote(str(folder))}\n"
                       f"run_daemon() {{ {shlex.join([*start, str(build.target_file('mygpud'))])}; }}\n"
                       f"run_command() {{ {shlex.join([*start, *command])}; }}\n")


def _qemu(kernel: guest_kernel.Kernel, cpus: int, scratch: Path, folder: Path, streams: Mapping[str, int]) -> list[str]:
    def escape(path: Path) -> str:
        return str(path).replace(",", ",,")

    command = ["qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-smp", str(cpus), "-m", "2G", "-nodefaults",
               "-nic", "none", "-display", "none", "-no-reboot", "-device", "virtio-serial",
               "-kernel", str(kernel.image), "-initrd", str(scratch / "initramfs"),
               "-append", KERNEL_OPTIONS,
               "-chardev", f"file,id=console,path={escape(scratch / 'console')}", "-serial", "chardev:console"]
    for tag, path in (("root", "/,readonly=on"), ("folder", escape(folder)), ("results", escape(scratch))):
        command += ["-virtfs", f"local,mount_tag={tag},security_model=none,multidevs=remap,path={path}"]
    for number, (name, fd) in enumerate(streams.items(), 1):
        command += ["-chardev", f"file,id={name},append=on,path=/dev/fd/{fd}",
                    "-device", f"virtserialport,chardev={name},nr={number}"]
    return command


def _boot(kernel: guest_kernel.Kernel, machine: Machine, scratch: Path, timeout: float | None,
          screenshot: Path | None) -> bool:
    """False if time ran out."""
    deadline = time.monotonic() + timeout if timeout else None
    our_monitor, its_monitor = socket.socketpair()
    # QEMU opens its outputs by name, which a pipe allows and a socket does not.
    with (our_monitor, subprocess.Popen(["cat"], stdin=subprocess.PIPE) as out,
          subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=sys.stderr) as err):
        assert out.stdin and err.stdin
        streams = {"out": out.stdin.fileno(), "err": err.stdin.fileno()}
        command = _qemu(kernel, machine.cpus, scratch, Path.cwd(), streams)
        command += machine.screen.qemu_arguments(its_monitor) if machine.screen else []
        with its_monitor:
            qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL,
                                    pass_fds=[*streams.values(), its_monitor.fileno()])
        camera = vm_screen.Camera(our_monitor, scratch, screenshot)
        try:
            while qemu.poll() is None and (not deadline or time.monotonic() < deadline):
                if machine.screen:
                    camera.poll()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    qemu.wait(0.1)
            if screenshot and not camera.has_kept:
                say(f"the screen was always black, so {screenshot} was not written")
            return qemu.poll() is not None
        finally:
            qemu.kill()
            qemu.wait()


def _initial_files(kernel: guest_kernel.Kernel, machine: Machine, command: Sequence[str]) -> dict[str, bytes]:
    env = displays.without_display(drivers.mygpu().environment()) | {"MYGPU_GUEST": "1", "XDG_RUNTIME_DIR": "/run"}
    env["PATH"] += ":/run/bin"
    for_screen = [machine.screen.device, "evdev"] if machine.screen else []
    paths = {"init": CHECKOUT / "tools/dev/vm_init.sh", "busybox": Path(shutil.which("busybox") or "/bin/busybox"),
             "vgem.ko": kernel.module("vgem"),
             **{f"{number:02}-{module.name}": module
                for number, module in enumerate(kernel.modules([*guest_kernel.BASE_MODULES, *for_screen]))}}
    if machine.with_driver:
        paths["mygpu.ko"] = kernel.build_driver()
    if machine.screen:
        paths["screenshot"] = CHECKOUT / "tools/dev/vm_screenshot.sh"
    return {name: path.read_bytes() for name, path in paths.items()} | {"settings": _settings(command, env, Path.cwd())}


def run_in_guest(command: Sequence[str], machine: Machine = Machine(), timeout: float | None = None,
                 screenshot: Path | None = None) -> int:
    """The command's exit status, unless the kernel complains."""
    if not packages.is_debian():
        raise Failure("./dev vm needs Debian, whose kernel it boots")
    packages.require(NEEDS)
    kernel = guest_kernel.fetch(machine.suite or guest_kernel.release())
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _write_initramfs(scratch / "initramfs", _initial_files(kernel, machine, command))
        sys.stdout.flush()
        if not _boot(kernel, machine, scratch, timeout, screenshot):
            say(f"the guest did not end in {timeout:g} s")
            return TIMED_OUT
        results = {path.name: path.read_text(errors="replace") for path in map(
            scratch.joinpath, ("console", "status", "problems")) if path.exists()}
    if "status" not in results or results.get("problems") != "":
        say("the guest's kernel had a problem:\n" + (results.get("problems", "") or results.get("console", "")))
        return KERNEL_PROBLEM
    return int(results["status"])


def add_kernel_argument(parser: "argparse._ActionsContainer", default: str | None = None) -> None:
    parser.add_argument("--kernel", choices=guest_kernel.SUITES, default=default,
                        help="the guest's kernel: Debian 12's, Debian 13's, or the newest in Debian 13's backports "
                        f"(default: {default or 'that of the Debian on this machine'})")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kernels = parser.add_mutually_exclusive_group()
    add_kernel_argument(kernels)
    kernels.add_argument("--backports", action="store_true", help="boot the kernel of this Debian's own backports")
    parser.add_argument("--embedded", action="store_true",
                        help="leave the kernel driver out, so that programs use the embedded device")
    parser.add_argument("--cpus", type=positive, default=1, metavar="N", help="virtual CPUs (default: 1)")
    parser.add_argument("--display", action="store_true",
                        help="give the guest a screen, and a command `screenshot FILE.png` that photographs it")
    parser.add_argument("--display-device", choices=vm_screen.QEMU_DEVICES, help="its device (default: bochs)")
    parser.add_argument("--display-size", type=vm_screen.size, metavar="WxH", help="its size (default: 1024x768)")
    parser.add_argument("--screenshot", type=Path, metavar="FILE",
                        help="keep, as a PNG, the last thing that the screen showed while the command ran")
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help=f"give up, with status {TIMED_OUT}")
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND ARGS",
                        help=f"runs as root, with no input; status {KERNEL_PROBLEM} means that the kernel "
                        "warned or the module would not unload")


def run(options: argparse.Namespace) -> int:
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        raise Failure("./dev vm needs a command, such as: ./dev vm mygpu info")
    if options.screenshot and not options.screenshot.absolute().parent.is_dir():
        raise Failure(f"there is no folder for {options.screenshot}")
    usual = vm_screen.Screen()
    screen = vm_screen.Screen(options.display_device or usual.device, options.display_size or usual.size)
    has_screen = options.display or options.display_device or options.display_size or options.screenshot
    suite = f"{guest_kernel.release()}-backports" if options.backports else guest_kernel.SUITES.get(options.kernel)
    machine = Machine(suite, options.cpus, screen if has_screen else None, not options.embedded)
    return run_in_guest(command, machine, options.timeout, options.screenshot)
