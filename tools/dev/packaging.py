# SPDX-License-Identifier: MIT
"""./dev package: builds the Debian packages and the relocatable archive from a copy of the checkout."""

import argparse
import shlex
import shutil

from tools.lib import build, cross, packages, relocatable, sources
from tools.lib.paths import CHECKOUT, WORKSPACE
from tools.lib.process import Failure, exclusive, run

# Laid out like the workspace, so that ccache has most of the objects already.
FOLDER = WORKSPACE / "package"
DIST = CHECKOUT / "dist"


def run_command(options: argparse.Namespace) -> int:
    if not packages.is_debian():
        raise Failure("packages are built on Debian; elsewhere use `meson install`")
    packages.require({**packages.BUILD, **packages.PACKAGING})
    sources.require_build_tools()
    tree = FOLDER / "tree"
    env = build.tool_environment() | {"CCACHE_BASEDIR": str(FOLDER), "BUILD_FOLDER": "../build",
                                      "DEB_BUILD_OPTIONS": "noautodbgsym"}
    # The package has the code that was tested and measured, so Debian adds no compiler flags.
    env |= {f"DEB_{flags}_SET": "" for flags in ("CFLAGS", "CXXFLAGS", "CPPFLAGS")}
    target: cross.Target | None = options.arch
    if target:
        target.prepare(env)
        env["MESON_OPTIONS"] = shlex.quote(f"--cross-file={target.cross_file}")
        env["SHLIBDEPS_OPTIONS"] = shlex.join([f"--admindir={target.package_database()}",
                                               *(f"-l{folder}" for folder in target.library_folders)])
    with exclusive(WORKSPACE / "package-lock"):
        shutil.rmtree(FOLDER, ignore_errors=True)
        shutil.copytree(CHECKOUT, tree, ignore=shutil.ignore_patterns(
            ".git", "dist", "build", "build-*", sources.MESA.directory, sources.ASMJIT.directory))
        sources.place_archives(tree)
        # Meson and wayland-protocols may come from the cache, unknown to dpkg.
        run(["dpkg-buildpackage", "--build=binary", "--no-sign", "--no-check-builddeps",
             *([f"--host-arch={target.name}"] if target else [])], env, tree)
        archive = relocatable.make(tree, FOLDER / "build", env, target)
        DIST.mkdir(exist_ok=True)
        for package in (*sorted(FOLDER.glob("*.deb")), archive):
            print(shutil.copy(package, DIST))
    return 0
