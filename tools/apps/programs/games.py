# SPDX-License-Identifier: MIT
"""Games, which the fixed clock makes draw the same frames on both drivers, and apitrace on one of them."""

import shutil

from tools.apps.session import INPUTS, App, Session
from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.replays import PROGRAMS
from tools.lib.paths import CACHE

NEVERBALL = "/usr/games/neverball"
# Internet status 2 is "not allowed".
KART_SETTINGS = """<?xml version="1.0"?>
<stkconfig version="8">
    <Video max_fps="1000"/>
    <enable_internet value="2"/>
</stkconfig>
"""


def _supertuxkart(session: Session) -> None:
    session.write(".config/supertuxkart/config-0.10/config.xml", KART_SETTINGS)
    # Compressing its textures takes longer than all the rest, so they are kept.
    (CACHE / "supertuxkart").mkdir(exist_ok=True)
    (session.home / ".cache").mkdir()
    (session.home / ".cache/supertuxkart").symlink_to(CACHE / "supertuxkart")
    # With anisotropic filtering llvmpipe draws the white minimap black.
    session.play(50, "/usr/games/supertuxkart", "--windowed", f"--screensize={WIDTH}x{HEIGHT}", "--anisotropic=0",
                 "--no-sound", "--race-now", "--track=lighthouse", "--kart=tux", "--ai=nolok,gnu,wilber", "--seed=1")
    session.time_frames(15)
    session.photograph("race")


def _neverball(session: Session) -> None:
    session.write(*PROGRAMS["neverball"].settings)
    session.play(90, NEVERBALL, "--replay", "/usr/share/games/neverball/gui/demo1.nbr")
    session.time_frames(60)
    session.photograph("replay")


def _godot(session: Session) -> None:
    # It writes beside its project.
    project = shutil.copytree(INPUTS / "godot", session.home / "yard")
    session.play(30, "godot3-runner", "--path", project, "--audio-driver", "Dummy", "--position", "0,0")
    session.time_frames(10)
    session.photograph("yard")


def _apitrace(session: Session) -> None:
    session.write(*PROGRAMS["neverball"].settings)
    # A game that is ended by a signal may lose its last megabyte of calls, about ten frames.
    session.play(90, "apitrace", "trace", "-o", "title.trace", NEVERBALL)
    session.play(45, "glretrace", "--benchmark", "title.trace")
    session.time_frames(30)
    session.photograph("replayed")


APPS = (
    App("SuperTuxKart", "The start of a race", {"supertuxkart": "supertuxkart"}, _supertuxkart),
    App("Neverball", "A replay of a level", {"neverball": "neverball"}, _neverball),
    App("Godot", "A scene with a sky, shadows and glow", {"godot3-runner": "godot3-runner"}, _godot),
    App("apitrace", "Records Neverball's title screen; the replay is timed",
        {"apitrace": "apitrace", "neverball": "neverball"}, _apitrace),
)
