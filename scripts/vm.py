# SPDX-License-Identifier: MIT
"""./dev vm: runs a command on the kernel driver, in a guest with no network.

The guest sees the host's files, but only what it writes in the current folder reaches the host.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Mapping, Sequence

from scripts import build, displays, drivers, guest_kernel, packages
from scripts.arguments import seconds
from scripts.paths import CHECKOUT
from scripts.process import Failure, say

NEEDS: packages.Needs = {"qemu-system-x86": "qemu-system-x86_64", "busybox-static": "busybox",
                         "make": "make", "libelf1": ""}
TIMED_OUT = 124
KERNEL_PROBLEM = 125

# The second line is for speed, and the third keeps the kernel from taking a busy host for broken hardware.
KERNEL_OPTIONS = ("console=ttyS0 quiet panic=-1 "
                  "mitigations=off nokaslr cryptomgr.notests "
                  "no_timer_check tsc=reliable nosoftlockup rcupdate.rcu_cpu_stall_suppress=1")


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


def _qemu(kernel: guest_kernel.Kernel, scratch: Path, folder: Path, streams: Mapping[str, int]) -> list[str]:
    def escape(path: Path) -> str:
        return str(path).replace(",", ",,")

    command = ["qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-smp", "1", "-m", "2G", "-nodefaults",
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


def _boot(kernel: guest_kernel.Kernel, scratch: Path, folder: Path, timeout: float | None) -> None:
    # QEMU opens its outputs by name, which a pipe allows and a socket does not.
    with (subprocess.Popen(["cat"], stdin=subprocess.PIPE) as out,
          subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=sys.stderr) as err):
        assert out.stdin and err.stdin
        streams = {"out": out.stdin.fileno(), "err": err.stdin.fileno()}
        subprocess.run(_qemu(kernel, scratch, folder, streams), stdin=subprocess.DEVNULL,
                       pass_fds=list(streams.values()), timeout=timeout)


def run_in_guest(command: Sequence[str], backports: bool = False, timeout: float | None = None) -> int:
    """The command's exit status, unless the kernel complains."""
    if not packages.is_debian():
        raise Failure("./dev vm needs Debian, whose kernel it boots")
    packages.require(NEEDS)
    env = displays.without_display(drivers.mygpu().environment()) | {"MYGPU_GUEST": "1", "XDG_RUNTIME_DIR": "/run"}
    kernel = guest_kernel.fetch(backports)
    folder = Path.cwd()
    files = {"init": (CHECKOUT / "scripts/vm_init.sh").read_bytes(),
             "busybox": Path(shutil.which("busybox") or "/bin/busybox").read_bytes(),
             "settings": _settings(command, env, folder),
             "mygpu.ko": kernel.build_driver().read_bytes(),
             **{module.name: module.read_bytes() for module in kernel.modules}}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _write_initramfs(scratch / "initramfs", files)
        sys.stdout.flush()
        try:
            _boot(kernel, scratch, folder, timeout)
        except subprocess.TimeoutExpired as error:
            say(f"the guest did not end in {error.timeout:g} s")
            return TIMED_OUT
        results = {path.name: path.read_text(errors="replace") for path in map(
            scratch.joinpath, ("console", "status", "problems")) if path.exists()}
    if "status" not in results or results.get("problems") != "":
        say("the guest's kernel had a problem:\n" + (results.get("problems", "") or results.get("console", "")))
        return KERNEL_PROBLEM
    return int(results["status"])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--backports", action="store_true", help="boot the newer kernel of Debian's backports")
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help=f"give up, with status {TIMED_OUT}")
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND ARGS",
                        help=f"runs as root, with no input; status {KERNEL_PROBLEM} means that the kernel "
                        "warned or the module would not unload")


def run(options: argparse.Namespace) -> int:
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        raise Failure("./dev vm needs a command, such as: ./dev vm mygpu info")
    return run_in_guest(command, options.backports, options.timeout)
