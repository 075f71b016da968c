# SPDX-License-Identifier: MIT
"""Checks that includes run one way: down the diagram in docs/developer/architecture.md."""

import re
from pathlib import Path
from typing import Iterator, Mapping, Optional, Sequence

from tools.lib.paths import CHECKOUT

# Every folder under src/ may include these three, which include nothing of ours.
FOUNDATIONS = ("mygpu/debug", "mygpu/host", "mygpu/spec")

# Each other folder, from the bottom up, and what else it may include.
MAY_INCLUDE = {
    "mygpu/isa": "",
    "mygpu/layout": "",
    "mygpu/decode": "mygpu/isa",
    "mygpu/device": "mygpu/isa mygpu/layout",
    "mygpu/embedded": "mygpu/device",
    "mygpu/daemon": "mygpu/device mygpu/embedded",
    "mygpu/transport": "mygpu/embedded",
    "mygpu/capture": "mygpu/decode mygpu/embedded",
    "mygpu/tools": "mygpu/capture mygpu/decode mygpu/device mygpu/embedded mygpu/isa mygpu/layout mygpu/transport",
    "mygpu/fuzz": "mygpu/capture mygpu/decode mygpu/device mygpu/embedded mygpu/isa mygpu/layout",
    "compiler/mygpu": "mygpu/isa",
    "gallium/winsys/mygpu": "mygpu/capture mygpu/decode mygpu/transport",
    "gallium/drivers/mygpu": "compiler/mygpu gallium/winsys/mygpu mygpu/layout",
    "gallium/frontends/mygpu_osmesa": "",
}

# The device is hardware: the folders above the UAPI may not see its headers, even through other headers.
ABOVE_THE_UAPI = ("compiler/", "gallium/")
DEVICE = "mygpu/device"

# For each file, what it includes. Paths are relative to src/, as includes spell them.
Includes = Mapping[str, Sequence[str]]


def _layer(path: str) -> Optional[str]:
    return next((folder for folder in (*FOUNDATIONS, *MAY_INCLUDE) if path.startswith(folder + "/")), None)


def _may_include(layer: str, other: str) -> bool:
    return other == layer or layer in MAY_INCLUDE and other in (*FOUNDATIONS, *MAY_INCLUDE[layer].split())


def _way_to_device(path: str, includes: Includes, seen: set[str]) -> list[str]:
    """A chain of includes from `path` to a header of the device, or nothing."""
    if _layer(path) == DEVICE:
        return [path]
    seen.add(path)
    for header in includes.get(path, ()):
        if header not in seen and (way := _way_to_device(header, includes, seen)):
            return [path, *way]
    return []


def findings(path: str, includes: Includes) -> Iterator[str]:
    """What is wrong with one file's includes. A unit test may use any layer to set its scene."""
    layer = _layer(path)
    if layer is None:
        yield "its folder has no row in the table of layers"
        return
    if "/tests/" in path:
        return
    for header in includes[path]:
        other = _layer(header)
        if ".." in header.split("/"):
            yield f"{header} must be spelled from src/"
        elif other and "/tests/" in header and layer != "mygpu/fuzz":
            yield f"{header} is only for tests"
        elif other and not _may_include(layer, other):
            yield f"{layer} may not include {header}"
        elif path.startswith(ABOVE_THE_UAPI) and (way := _way_to_device(header, includes, set())):
            yield "it reaches the device, through " + " -> ".join(way)


def read_includes(folder: Path) -> Includes:
    return {str(path.relative_to(folder)): re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.M)
            for path in folder.rglob("*") if path.suffix in (".cpp", ".h")}


def passes(files: Sequence[Path]) -> bool:
    """`files` are C++, relative to the checkout."""
    includes = read_includes(CHECKOUT / "src")
    found = [f"{path}: {finding}" for path in files if path.is_relative_to("src")
             for finding in findings(str(path.relative_to("src")), includes)]
    for line in found:
        print(line)
    return not found
