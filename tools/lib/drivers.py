# SPDX-License-Identifier: MIT
"""Points a program at a built driver, through glvnd's environment variables."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from tools.lib import build, cross, sources
from tools.lib.paths import CACHE
from tools.lib.process import Failure

# The files that a GL program loads, and their folders in Mesa's part of the build.
RUNTIME_FILES = {
    "lib/libEGL_mygpu.so.0": "src/egl",
    "lib/libGLX_mygpu.so.0": "src/glx",
    "lib/libgbm.so.1": "src/gbm",
    "lib/libOSMesa.so": "src/gallium/frontends/mygpu_osmesa/library",
    "lib/libOSMesa.so.6": "src/gallium/frontends/mygpu_osmesa/library",
    "lib/libOSMesa.so.8": "src/gallium/frontends/mygpu_osmesa/library",
    "lib/libgallium-25.0.7.so": "src/gallium/targets/dri",
    "lib/gbm/dri_gbm.so": "src/gbm/backends/dri",
    "bin/mygpu": "src/mygpu/tools",
}


def _egl_manifest(vendor: str) -> Path:
    manifest = CACHE / f"egl_{vendor}.json"
    if not manifest.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        manifest.write_text(json.dumps({
            "file_format_version": "1.0.0",
            "ICD": {"library_path": f"libEGL_{vendor}.so.0"}}))
    return manifest


def system_llvmpipe_variables() -> dict[str, str]:
    """What gives an EGL program the distribution's llvmpipe, even where mygpu or a GPU is the default."""
    return {"__EGL_VENDOR_LIBRARY_FILENAMES": str(_egl_manifest("mesa")), "LD_LIBRARY_PATH": "",
            "LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "llvmpipe"}


@dataclass(frozen=True)
class Driver:
    """A glvnd vendor in a prefix of its own."""
    name: str
    vendor: str
    prefix: Path
    variables: dict[str, str] = field(default_factory=dict)
    target: Optional[cross.Target] = None

    @property
    def emulator(self) -> list[str]:
        """The words to put before a program that uses this driver."""
        return self.target.emulator if self.target else []

    def environment(self) -> dict[str, str]:
        """The caller's environment, with this driver as the only one."""
        env = dict(os.environ)
        for variable, folder in (("LD_LIBRARY_PATH", "lib"), ("PATH", "bin")):
            env[variable] = ":".join(filter(None, [str(self.prefix / folder), env.get(variable)]))
        env["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(_egl_manifest(self.vendor))
        env["__GLX_VENDOR_LIBRARY_NAME"] = self.vendor
        env["GBM_BACKENDS_PATH"] = str(self.prefix / "lib/gbm")
        env.setdefault("DRIRC_CONFIGDIR", str(self.prefix / "share/drirc.d"))
        for foreign in ("GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE"):
            env.pop(foreign, None)
        return env | self.variables


def mygpu(flavour: build.Flavour = build.RELEASE) -> Driver:
    """Builds the driver, and gives it a prefix made of links into the build."""
    build.build(flavour=flavour)
    prefix = flavour.home / "prefix"
    for name, folder in RUNTIME_FILES.items():
        build.link(prefix / name, flavour.mesa_folder / folder / Path(name).name)
    for settings in (flavour.tree / "subprojects" / sources.MESA.directory / "src/util/00-mesa-defaults.conf",
                     flavour.tree / "src/install/10-software-renderer.conf"):
        build.link(prefix / "share/drirc.d" / settings.name, settings)
    return installed(prefix, flavour.target)


def installed(prefix: Path, target: Optional[cross.Target] = None) -> Driver:
    if not (prefix / "lib/libEGL_mygpu.so.0").exists():
        raise Failure(f"{prefix}/lib holds no mygpu")
    return Driver("mygpu", "mygpu", prefix.absolute(), target=target)
