# SPDX-License-Identifier: MIT
"""What each command needs of the system: installed on Debian and Ubuntu, listed if missing elsewhere."""

import os
import platform
import shlex
import shutil
from pathlib import Path
from typing import Mapping

from tools.lib.process import Failure, output, run, say

# Debian's name for each package, and how to find it elsewhere: a program, a pkg-config name
# ("pc:") or a Python module ("py:"). Those with neither are conveniences.
Needs = Mapping[str, str]

BUILD: Needs = {
    "g++": "c++", "ccache": "", "ninja-build": "ninja", "pkg-config": "pkg-config",
    "bison": "bison", "flex": "flex", "patch": "patch", "xz-utils": "xz",
    "python3-mako": "py:mako", "python3-yaml": "py:yaml", "python3-packaging": "py:packaging",
    "python3-setuptools": "",
    "libdrm-dev": "pc:libdrm", "libexpat1-dev": "pc:expat", "zlib1g-dev": "pc:zlib",
    "libzstd-dev": "pc:libzstd", "libpng-dev": "pc:libpng", "libglvnd-dev": "pc:libglvnd",
    "libx11-dev": "pc:x11", "libxext-dev": "pc:xext", "libxfixes-dev": "pc:xfixes",
    "libx11-xcb-dev": "pc:x11-xcb", "libxcb-glx0-dev": "pc:xcb-glx",
    "libxcb-shm0-dev": "pc:xcb-shm", "libxcb-dri2-0-dev": "pc:xcb-dri2",
    "libxcb-dri3-dev": "pc:xcb-dri3", "libxcb-present-dev": "pc:xcb-present",
    "libxcb-randr0-dev": "pc:xcb-randr", "libxcb-sync-dev": "pc:xcb-sync",
    "libxcb-xfixes0-dev": "pc:xcb-xfixes", "libxshmfence-dev": "pc:xshmfence",
    "libxxf86vm-dev": "pc:xxf86vm", "libxrandr-dev": "pc:xrandr",
    "libwayland-dev": "pc:wayland-client", "libwayland-egl-backend-dev": "pc:wayland-egl-backend",
    "libgtest-dev": "", "libgmock-dev": "",
}
XVFB: Needs = {"xvfb": "Xvfb", "xauth": "xauth"}  # xvfb-run needs xauth, which xvfb only recommends
PIGLIT: Needs = {"piglit": "piglit", "spirv-tools": "spirv-as", **XVFB}
GLMARK2: Needs = {"glmark2-x11": "glmark2", "glmark2-es2-x11": "glmark2-es2", **XVFB}
TEST: Needs = {"libgtest-dev": "pc:gtest", "libgmock-dev": "pc:gmock", "weston": "weston",
               "waffle-utils": "wflinfo",
               "mesa-utils": "glxgears", "x11-apps": "xwd", "glmark2-wayland": "glmark2-wayland",
               "chromium": "chromium", "systemd": "systemctl", "udev": "udevadm", "kmod": "lsmod",
               "kmscube": "kmscube",
               **PIGLIT, **GLMARK2}
PACKAGING: Needs = {"debhelper": "dh", "dh-dkms": "dh_dkms", "dpkg-dev": "dpkg-buildpackage",
                    "patchelf": "patchelf"}
PEER: Needs = {"llvm-19-dev": "llvm-config", "libelf-dev": "pc:libelf"}
SYSTEM_LLVMPIPE: Needs = {"libegl-mesa0": "", "libgl1-mesa-dri": ""}
LINT: Needs = {"clang-format": "clang-format", "clang-tidy-19": "clang-tidy",
               "flake8": "py:flake8", "mypy": "py:mypy", "shellcheck": "shellcheck"}
SANITIZERS: Needs = {"clang-19": "clang++", "libclang-rt-19-dev": "", "llvm-19": "llvm-symbolizer"}

# Fedora's names for what the build needs. Ubuntu's are Debian's.
FEDORA = {
    "g++": "gcc-c++", "ninja-build": "ninja-build", "pkg-config": "pkgconf-pkg-config", "bison": "bison",
    "flex": "flex", "patch": "patch", "xz-utils": "xz", "python3-mako": "python3-mako",
    "python3-yaml": "python3-pyyaml", "python3-packaging": "python3-packaging", "libdrm-dev": "libdrm-devel",
    "libexpat1-dev": "expat-devel", "zlib1g-dev": "zlib-devel", "libzstd-dev": "libzstd-devel",
    "libpng-dev": "libpng-devel", "libglvnd-dev": "libglvnd-devel", "libx11-dev": "libX11-devel",
    "libx11-xcb-dev": "libX11-devel", "libxext-dev": "libXext-devel", "libxfixes-dev": "libXfixes-devel",
    "libxshmfence-dev": "libxshmfence-devel", "libxxf86vm-dev": "libXxf86vm-devel",
    "libxrandr-dev": "libXrandr-devel", "libwayland-dev": "wayland-devel",
    "libwayland-egl-backend-dev": "wayland-devel",
    **{name: "libxcb-devel" for name in BUILD if name.startswith("libxcb-")},
}


def clang() -> str:
    return shutil.which("clang++-19") or "clang++"


def clang_format() -> str:
    """Versions format differently; the sources follow 14, which is Debian 12's."""
    return shutil.which("clang-format-14") or "clang-format"


def clang_tidy() -> str:
    """Debian 12's default, 14, knows too little of C++20."""
    return shutil.which("clang-tidy-19") or "clang-tidy"


def is_debian() -> bool:
    return Path("/etc/debian_version").exists() and shutil.which("apt-get") is not None


def _is_present(probe: str) -> bool:
    kind, _, name = probe.rpartition(":")
    if kind == "pc":
        return bool(output(["pkg-config", "--modversion", name]))
    if kind == "py":
        return bool(output(["python3", "-c", f"import {name}; print(1)"]))
    return not name or shutil.which(name) is not None


def _is_fedora() -> bool:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return False
    return "fedora" in f"{release['ID']} {release.get('ID_LIKE', '')}".split()


def _fedora_name(package: str, probe: str) -> str:
    """dnf also finds a package by what it provides."""
    kind, _, name = probe.rpartition(":")
    provided = {"pc": f"pkgconfig({name})", "py": f"python3dist({name.lower()})"}.get(kind, f"/usr/bin/{name}")
    return FEDORA.get(package, provided)


def _how_to_install(absent: Needs) -> str:
    if _is_fedora():
        names = dict.fromkeys(_fedora_name(package, probe) for package, probe in absent.items())
        return f"please run: sudo dnf install {shlex.join(names)}"
    return "please install:" + "".join(f"\n  {probe.rpartition(':')[2]} (Debian's {package})"
                                       for package, probe in absent.items())


def require(needs: Needs) -> None:
    if not is_debian():
        if absent := {package: probe for package, probe in needs.items() if not _is_present(probe)}:
            raise Failure(_how_to_install(absent))
        return

    states = output(["dpkg-query", "-W", "-f", "${Package} ${db:Status-Status}\n", *needs])
    missing = [name for name in needs if f"{name} installed" not in states.splitlines()]
    if not missing:
        return
    if os.geteuid() != 0 and not shutil.which("sudo"):
        raise Failure("please install, as root: apt-get install " + " ".join(missing))
    say("installing " + " ".join(missing))
    apt = [*([] if os.geteuid() == 0 else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive",
           "apt-get", "-q", "-o", "DPkg::Lock::Timeout=300"]
    try:
        run([*apt, "update"], quiet=True)
    except Failure:
        say("some package lists could not be updated; trying those that are here")
    run([*apt, "install", "-y", "--no-install-recommends", *missing])
