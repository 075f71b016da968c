# SPDX-License-Identifier: MIT
"""Two GTK 4 windows. A few widgets change each frame, so GTK redraws only a part of the larger one."""

from typing import Any

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import GLib, Gtk  # noqa: E402

FRAMES = 90
STYLE = b"""
.card { margin: 10px; padding: 12px; border-radius: 14px; box-shadow: 0 3px 10px alpha(black, 0.5);
        background: linear-gradient(135deg, #fdb, #bdf); }
"""


def card(number: int) -> Any:
    box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=8, css_classes=["card"], hexpand=True, vexpand=True)
    for widget in (Gtk.Label(label=f"Channel {number}"), Gtk.CheckButton(label="Enabled", active=number % 2),
                   Gtk.Button(icon_name="document-save-symbolic"), Gtk.LevelBar(value=number / 12)):
        box.append(widget)
    return box


def advance(*_: Any) -> bool:
    frame = next(frames)
    cards[frame // 8 % len(cards)].get_last_child().set_value(frame % 8 / 8)
    progress.set_fraction(frame / FRAMES)
    if frame == 5:
        window.set_default_size(1043, 551)
    if frame == 10:
        Gtk.Window(title="Calendar", transient_for=window, child=Gtk.Calendar(year=2020, month=1, day=9)).present()
    if frame == FRAMES:
        print("finished", flush=True)
    return frame < FRAMES


Gtk.init()
Gtk.Settings.get_default().props.gtk_enable_animations = False
frames = iter(range(1, FRAMES + 1))
cards = [card(number) for number in range(12)]
progress = Gtk.ProgressBar(show_text=True)
grid = Gtk.Grid()
for place, each in enumerate(cards):
    grid.attach(each, place % 4, place // 4, 1, 1)
grid.attach(progress, 0, 3, 4, 1)
window = Gtk.Window(title="Controls", default_width=1000, default_height=600, child=grid)
style = Gtk.CssProvider()
style.load_from_data(STYLE)
Gtk.StyleContext.add_provider_for_display(window.get_display(), style, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION)
window.add_tick_callback(advance)
window.present()
GLib.MainLoop().run()
