# SPDX-License-Identifier: MIT
"""One program on one driver, with a display and an empty home folder of its own."""

import contextlib
import json
import os
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterator, Optional

from tools.apps import frame_log, screen
from tools.apps.frame_log import Timing
from tools.bench.pictures import HEIGHT, WIDTH
from tools.bench.running import SceneError, run_scene
from tools.lib import build, displays, packages
from tools.lib.drivers import Driver
from tools.lib.process import output

INPUTS = Path(__file__).parent / "inputs"
TIME_LIMIT_S = 240
# Of the caller's environment, programs get only these, and no session bus, theme or proxy.
INHERITED = ("PATH", "LD_LIBRARY_PATH", "GBM_", "DRIRC_", "MYGPU_", "MESA_", "LP_", "GALLI")


@dataclass
class Outcome:
    timing: Optional[Timing] = None
    pictures: dict[str, bytes] = field(default_factory=dict)
    renderers: set[str] = field(default_factory=set)


def _is_working(group: int) -> bool:
    """Whether any thread of a process group is running or could be."""
    threads = (line.split() for line in output(["ps", "-eLo", "pgid=,state="]).splitlines())
    return [str(group), "R"] in threads


class Session:
    def __init__(self, env: dict[str, str], home: Path, transcript: Path) -> None:
        self.env = env
        self.home = home
        self.outcome = Outcome()
        self._transcript = transcript
        self._log = Path(env["PROBE_LOG"])
        self._process: Optional["subprocess.Popen[bytes]"] = None

    def write(self, name: str, text: str) -> Path:
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def start(self, *command: str | Path, **variables: str) -> None:
        self.stop()
        self._log.write_text("")
        with open(self._transcript, "wb") as transcript:
            self._process = subprocess.Popen(command, env=self.env | variables, cwd=self.home, process_group=0,
                                             stdin=subprocess.DEVNULL, stdout=transcript, stderr=transcript)

    def play(self, frames: int, *command: str | Path, **variables: str) -> None:
        """Holds a program with that frame on the screen. A game gets the fixed clock."""
        self.start(*command, LD_PRELOAD=self.env["PROBE_LIBRARY"], PROBE_HOLD=str(frames), **variables)
        self.wait(f"frame {frames}", lambda: len(self.details("frame")) >= frames)

    def stop(self) -> None:
        if self._process is None:
            return
        self.outcome.renderers.update(self.details("renderer"))
        process, self._process = self._process, None
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGTERM)
            self._log.unlink()
            process.wait(3)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def details(self, kind: str) -> list[str]:
        return frame_log.details(frame_log.read(self._log), kind)

    def threads_of_children(self) -> list[list[str]]:
        """For each process that the program has started, the names of its threads."""
        assert self._process
        children = output(["ps", "-o", "pid=", "--ppid", str(self._process.pid)]).split()
        return [output(["ps", "-L", "-o", "comm=", "-p", child]).splitlines() for child in children]

    def printed(self) -> str:
        return self._transcript.read_text(errors="replace")

    def wait(self, what: str, has_happened: Callable[[], bool]) -> None:
        assert self._process
        deadline = time.monotonic() + TIME_LIMIT_S
        while not has_happened():
            if self._process.poll() is not None and not has_happened():
                raise SceneError(f"exit status {self._process.returncode} before {what}")
            if time.monotonic() > deadline:
                raise SceneError(f"timed out before {what}")
            time.sleep(0.1)

    def wait_for(self, text: str) -> None:
        self.wait(f'"{text}"', lambda: text in self.printed())

    def time_to_exit(self) -> Timing:
        """The whole run, for a program that has just been started and ends by itself."""
        assert self._process
        start, before = time.monotonic(), os.times()
        try:
            status = self._process.wait(TIME_LIMIT_S)
        except subprocess.TimeoutExpired as error:
            raise SceneError("timed out") from error
        if status != 0:
            raise SceneError(f"exit status {status}")
        after = os.times()
        cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
        return Timing(1000 * (time.monotonic() - start), 1000 * cpu_s)

    def time_frames(self, count: int) -> None:
        """Takes the mean of the last frames. Those before them have loaded files and compiled shaders."""
        frames = frame_log.frames(frame_log.read(self._log))
        if len(frames) <= count:
            raise SceneError(f"only {len(frames)} frames were drawn")
        self.outcome.timing = frame_log.mean_frame(frames[-count - 1:])

    def require_buffer_age(self) -> None:
        if not any(int(age) > 0 for age in self.details("age")):
            raise SceneError("no frame built on an earlier one")

    def photograph(self, name: str) -> None:
        """Waits until the program is idle, and nothing has been drawn or has changed for half a second."""
        shots: list[tuple[int, bytes]] = []

        def is_still() -> bool:
            assert self._process
            if _is_working(self._process.pid):
                return False
            time.sleep(0.4 if shots else 0)
            shots[:] = [*shots[-1:], (len(self.details("frame")), screen.photograph(self.env))]
            return len(shots) == 2 and shots[0] == shots[1] and not _is_working(self._process.pid)

        self.wait("a still picture", is_still)
        self.outcome.pictures[name] = shots[1][1]

    def arrange(self, title: str, *action: str) -> None:
        """Acts on an X window from outside, as a window manager would."""
        run_scene(["xdotool", "search", "--onlyvisible", "--name", title, *action], self.env, self.home)

    def resize(self, title: str, width: int, height: int) -> None:
        before = len(self.details("frame"))
        self.arrange(title, "windowsize", str(width), str(height))
        self.wait("a frame of the new size", lambda: len(self.details("frame")) > before)


@dataclass(frozen=True)
class App:
    name: str
    work: str
    needs: packages.Needs  # The first package gives the version.
    drive: Callable[[Session], None]
    wayland: bool = False
    paced: bool = False  # It waits for a 60 Hz timer, so only its CPU time tells the drivers apart.


def _probe_variables(driver: Driver, folder: Path) -> dict[str, str]:
    library = folder / "libGLX_probe.so.0"
    library.symlink_to(build.target_file("probe"))
    manifest = folder / "probe.json"
    manifest.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": {"library_path": str(library)}}))
    return {"LD_LIBRARY_PATH": f"{folder}:{driver.environment()['LD_LIBRARY_PATH']}",
            "__GLX_VENDOR_LIBRARY_NAME": "probe", "__EGL_VENDOR_LIBRARY_FILENAMES": str(manifest),
            "PROBE_VENDOR": driver.vendor, "PROBE_LIBRARY": str(library), "PROBE_LOG": str(folder / "probe.log")}


@contextlib.contextmanager
def open_session(app: App, driver: Driver, transcript: Path) -> Iterator[Session]:
    server = displays.weston(WIDTH, HEIGHT) if app.wayland else displays.xvfb(WIDTH, HEIGHT)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home, server as display:
        env = {name: value for name, value in driver.environment().items() if name.startswith(INHERITED)}
        env |= {"HOME": home, "TMPDIR": home, "XDG_RUNTIME_DIR": home, "LANG": "C.UTF-8",
                "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
                "SDL_AUDIODRIVER": "dummy", "ALSOFT_DRIVERS": "null"}
        session = Session(env | display | _probe_variables(driver, Path(home)), Path(home), transcript)
        try:
            yield session
        finally:
            session.stop()
