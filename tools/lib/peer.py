# SPDX-License-Identifier: MIT
"""Builds llvmpipe, the driver that mygpu is compared with, from the same Mesa source."""

from tools.lib import build, packages, sources
from tools.lib.drivers import Driver
from tools.lib.paths import CACHE
from tools.lib.process import exclusive, run, say

SOURCE = CACHE / "src" / sources.MESA.directory
BUILD = CACHE / "peer-build"
PREFIX = CACHE / "peer"

OPTIONS = (
    "buildtype=release", "b_ndebug=true", "gallium-drivers=llvmpipe", "vulkan-drivers=",
    "platforms=x11,wayland", "glvnd=enabled", "llvm=enabled", "shared-llvm=enabled",
    "gallium-va=disabled", "gallium-vdpau=disabled", "gallium-xa=disabled", "video-codecs=",
    "valgrind=disabled", "libunwind=disabled", "lmsensors=disabled",
)


def llvmpipe() -> Driver:
    with exclusive(BUILD):
        # Of the files that a program loads, this one is installed last.
        if not (PREFIX / "lib/dri/swrast_dri.so").exists():
            _build()
    return Driver("llvmpipe", "mesa", PREFIX)


def _build() -> None:
    packages.require({**packages.BUILD, **packages.PEER})
    sources.require_build_tools()
    archive = sources.archive(sources.MESA)
    say(f"building llvmpipe into {PREFIX}; this is done once")
    env = build.tool_environment()
    env["PATH"] = f"/usr/lib/llvm-19/bin:{env['PATH']}"
    if not (BUILD / "build.ninja").exists():
        SOURCE.parent.mkdir(exist_ok=True)
        run(["tar", "--extract", "--file", archive, "--directory", SOURCE.parent])
        run(["meson", "setup", BUILD, SOURCE, f"--prefix={PREFIX}", "--libdir=lib",
             *(f"-D{option}" for option in OPTIONS)], env, quiet=True)
    build.ninja(BUILD, [], env)
    run(["meson", "install", "-C", BUILD], env, quiet=True)
