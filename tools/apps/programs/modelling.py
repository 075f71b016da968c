# SPDX-License-Identifier: MIT
"""Visualisation and modelling: VTK, Blender and OpenSCAD."""

import sys
from functools import partial

from tools.apps import screen
from tools.apps.session import INPUTS, App, Session
from tools.bench.pictures import HEIGHT, WIDTH

VTK = {"python3-vtk9": "py:vtkmodules"}
BLENDER = {"blender": "blender"}


def _vtk(scene: str, session: Session) -> None:
    session.start(sys.executable, INPUTS / "vtk_scenes.py", scene)
    session.wait_for("finished")
    session.time_frames(5)
    session.photograph(scene)


def _blender(shading: str, frames: int, session: Session) -> None:
    session.start("blender", "--factory-startup", "-noaudio", "--window-geometry", "0", "0", str(WIDTH), str(HEIGHT),
                  "--python", INPUTS / "blender_orbit.py", "--", shading, str(frames + 2))
    session.wait_for("finished")
    session.time_frames(frames)
    session.photograph("viewport")


def _openscad(session: Session) -> None:
    picture = session.home / "export.png"
    session.start("openscad", "-o", picture, f"--imgsize={WIDTH},{HEIGHT}", "--viewall", "--autocenter",
                  "--view=axes,scales", INPUTS / "bearing.scad")
    session.outcome.timing = session.time_to_exit()
    session.outcome.pictures["export"] = screen.read_png(picture)


APPS = (
    App("VTK-mesh", "A million triangles, from Python", VTK, partial(_vtk, "mesh")),
    App("VTK-volume", "A shaded volume of 128³, ray cast", VTK, partial(_vtk, "volume")),
    App("Blender", "The solid viewport, orbiting", BLENDER, partial(_blender, "SOLID", 10)),
    App("Blender-Eevee", "The viewport in Eevee, orbiting", BLENDER, partial(_blender, "RENDERED", 3)),
    App("OpenSCAD", "A PNG export, from start to exit", {"openscad": "openscad"}, _openscad),
)
