# SPDX-License-Identifier: MIT
"""mpv's GPU output, which uploads, converts and scales a moving test picture."""

from tools.apps.session import App, Session
from tools.bench.replays import PROGRAMS


def _mpv(session: Session) -> None:
    *options, source = PROGRAMS["mpv"].command
    session.start(*(option for option in options if not option.startswith("--frames")), "--keep-open",
                  "--title=Video", "--no-keepaspect-window", "--term-status-msg=ended: ${eof-reached}",
                  f"{source}:duration=2")
    session.wait_for("ended: yes")
    session.time_frames(40)
    session.photograph("video")
    session.resize("Video", 701, 555)
    session.photograph("resized")


APPS = (App("mpv", "`--vo=gpu`, scaling 480p to 720p; resizing", {"mpv": "mpv"}, _mpv),)
