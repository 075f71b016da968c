# SPDX-License-Identifier: MIT
"""Checks that the Python tools import one another in one direction only."""

import ast
import graphlib
from pathlib import Path
from typing import Iterator, Mapping, Optional, Sequence

from tools.lib.paths import CHECKOUT

# From the bottom up. A package may import only those before it.
PACKAGES = ("tools.lib", "ci.runner", "tools.bench", "tools.apps", "tools.dev", "tests")

# For each module, what it imports. Both are dotted names.
Imports = Mapping[str, set[str]]


def _rank(module: str) -> Optional[int]:
    return next((rank for rank, package in enumerate(PACKAGES) if f"{module}.".startswith(f"{package}.")), None)


def _imported(source: str, package: Sequence[str]) -> Iterator[str]:
    """`from a import b` gives both a and a.b, since b may be a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[:len(package) + 1 - node.level] if node.level else ()
            module = ".".join([*base, *filter(None, [node.module])])
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


def read_imports(root: Path) -> Imports:
    """Only the imports of our own modules. Empty packages, which only hold others, are left out."""
    named = {}
    for top in {package.partition(".")[0] for package in PACKAGES}:
        for path in (root / top).rglob("*.py"):
            parts = path.relative_to(root).with_suffix("").parts
            imported = set(_imported(path.read_text(), parts[:-1]))
            if imported or path.name != "__init__.py":
                named[".".join(parts).removesuffix(".__init__")] = imported
    return {module: (imported & set(named)) - {module} for module, imported in named.items()}


def findings(imports: Imports) -> Iterator[str]:
    for module, imported in sorted(imports.items()):
        rank = _rank(module)
        if rank is None:
            yield f"{module} is in none of the listed packages"
        else:
            yield from (f"{module} may not import {other}" for other in sorted(imported) if (_rank(other) or 0) > rank)
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        yield "these import each other in a circle: " + " -> ".join(reversed(error.args[1]))


def passes(files: Sequence[Path]) -> bool:
    """A circle belongs to no one file, so all are checked if there are any `files`."""
    found = list(findings(read_imports(CHECKOUT))) if files else []
    for line in found:
        print(line)
    return not found
