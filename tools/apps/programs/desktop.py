# SPDX-License-Identifier: MIT
"""Toolkits and a compositor: several windows, resizing, and frames that redraw only what changed."""

import shlex
import sys

from tools.apps.session import INPUTS, App, Session
from tools.lib.displays import PLAIN_WESTON

GTK = {"gir1.2-gtk-4.0": "", "python3-gi": "py:gi", "adwaita-icon-theme": "", "librsvg2-common": ""}
QT = {"qml-qt6": "", "qt6-qpa-plugins": "", "qml6-module-qtquick": "", "qml6-module-qtquick-window": "",
      "qml6-module-qtqml-workerscript": ""}
GTK_PROGRAM = (sys.executable, str(INPUTS / "gtk_windows.py"))
GTK_SETTINGS = {"GTK_A11Y": "none", "GSETTINGS_BACKEND": "memory"}


def _widget_factory(session: Session) -> None:
    session.play(180, "gtk4-widget-factory", **GTK_SETTINGS)
    session.time_frames(90)
    session.photograph("widgets")


def _gtk_on_x11(session: Session) -> None:
    session.start(*GTK_PROGRAM, **GTK_SETTINGS)
    session.wait_for("finished")
    session.time_frames(60)
    session.arrange("Calendar", "windowmove", "1030", "480")
    session.photograph("windows")
    session.resize("Controls", 1203, 701)
    session.photograph("resized")


def _gtk_on_wayland(session: Session) -> None:
    session.start(*GTK_PROGRAM, **GTK_SETTINGS)
    session.wait_for("finished")
    session.require_buffer_age()
    session.time_frames(60)
    session.photograph("windows")


def _qt_quick(session: Session) -> None:
    session.start("/usr/lib/qt6/bin/qml", INPUTS / "cards.qml", QT_QPA_UPDATE_IDLE_TIME="0")
    session.wait_for("finished")
    session.time_frames(60)
    session.photograph("windows")
    session.resize("Cards", 613, 477)
    session.photograph("resized")


def _weston(session: Session) -> None:
    """It is a window of the headless one, so that it has buffers to reuse. Its client uses no GL."""
    client = session.write("client", f"#!/bin/sh\nexec {shlex.join(GTK_PROGRAM)}\n")
    client.chmod(0o700)
    settings = session.write("weston.ini", f"{PLAIN_WESTON}[autolaunch]\npath={client}\n")
    session.start("weston", "--backend=wayland-backend.so", "--fullscreen", f"--config={settings}",
                  "--socket=nested", GSK_RENDERER="cairo", **GTK_SETTINGS)
    session.wait_for("finished")
    session.require_buffer_age()
    session.time_frames(60)
    session.photograph("desktop")


APPS = (
    App("GTK-widgets", "gtk4-widget-factory, with its spinners turning",
        {"gtk-4-examples": "gtk4-widget-factory", **GTK}, _widget_factory, paced=True),
    App("GTK-X11", "Two GTK 4 windows; resizing", GTK, _gtk_on_x11, paced=True),
    App("GTK-Wayland", "The same; resizing; partial updates by buffer age", GTK, _gtk_on_wayland, wayland=True,
        paced=True),
    App("Qt-Quick", "Two windows of layers, clips and text; resizing", QT, _qt_quick, paced=True),
    App("Weston", "Its GL renderer; partial updates by buffer age", {"weston": "weston", **GTK}, _weston,
        wayland=True, paced=True),
)
