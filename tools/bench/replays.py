# SPDX-License-Identifier: MIT
"""Real programs, recorded once on the system's llvmpipe with apitrace and replayed on each driver."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ci.runner.execution import run_process
from tools.bench.peers import Contender, system_environment
from tools.bench.pictures import HEIGHT, WIDTH, from_rows
from tools.bench.running import Environment, SceneError, Timing, run_scene
from tools.lib import packages
from tools.lib.paths import CACHE

NEEDS: packages.Needs = {"apitrace": "apitrace", "neverball": "neverball", "mpv": "mpv", "mesa-utils": "glxinfo"}
MAX_FRAMES = 100
PHOTOGRAPHED_FRAME = 20


@dataclass(frozen=True)
class Program:
    command: tuple[str, ...]
    api: str
    settings: tuple[str, str] = ("", "")  # A file in its home folder, and the file's text.


PROGRAMS = {
    # The fly-over behind its title screen. It leaves in good order when it is told to end.
    "neverball": Program(("timeout", "15", "/usr/games/neverball"), "gl",
                         (".neverball/neverballrc", f"width {WIDTH}\nheight {HEIGHT}\nfullscreen 0\nvsync 0\n")),
    # Uploads, converts and scales a moving test picture.
    "mpv": Program(("mpv", "--no-config", "--vo=gpu", "--gpu-context=x11egl", "--gpu-sw", "--untimed", "--no-osc",
                    "--scale=catmull_rom", f"--geometry={WIDTH}x{HEIGHT}", "--frames=40",
                    "av://lavfi:testsrc2=size=854x480"), "egl"),
}


def _trace(scene: str, env: Environment, scratch: Path) -> Path:
    packages.require(NEEDS)
    trace = CACHE / "traces" / f"{scene}.trace"
    if trace.exists():
        return trace
    program = PROGRAMS[scene]
    if program.settings[0]:
        (scratch / program.settings[0]).parent.mkdir(exist_ok=True)
        (scratch / program.settings[0]).write_text(program.settings[1])
    partial = trace.with_suffix(".partial")
    trace.parent.mkdir(parents=True, exist_ok=True)
    partial.unlink(missing_ok=True)
    own = {"DISPLAY": env["DISPLAY"], "HOME": str(scratch), "SDL_AUDIODRIVER": "dummy"}
    ended = run_process(["apitrace", "trace", "-a", program.api, "-o", str(partial), *program.command],
                        system_environment() | own, scratch, 120)
    if not partial.exists():
        raise SceneError(f"nothing was recorded: {ended.output.strip()[-200:]}")
    run_scene(["apitrace", "trim", f"--frames=0-{MAX_FRAMES - 1}", "-o", str(trace), str(partial)], env, scratch)
    partial.unlink()
    return trace


def _replayer(scene: str) -> str:
    return "eglretrace" if PROGRAMS[scene].api == "egl" else "glretrace"


class Replays:
    """The frame time is the mean over the whole trace, with its loading and its presentation to Xvfb."""

    def scenes(self) -> list[str]:
        return list(PROGRAMS)

    def time(self, scene: str, driver: Contender, seconds: float, scratch: Path) -> Timing:
        command = driver.command(_replayer(scene), "--benchmark", str(_trace(scene, driver.env, scratch)))
        ended = run_scene(command, driver.env, scratch)
        total = re.search(r"Rendered ([1-9]\d*) frames in ([\d.]+) secs", ended.output)
        renderer = re.search(r"OpenGL renderer string: (.*)",
                             run_scene(driver.command("glxinfo", "-B"), driver.env, scratch).output)
        if not total or not renderer:
            raise SceneError("the trace did not replay")
        return Timing(renderer[1], 1000 * float(total[2]) / int(total[1]), ended.peak_kib / 1024)

    def photograph(self, scene: str, driver: Contender, scratch: Path) -> bytes:
        """The replayer writes every frame as raw RGB, top row first, until we have read enough."""
        command = driver.command(_replayer(scene), "--benchmark", "--snapshot-prefix=-", "--snapshot-format=RGB",
                                 str(_trace(scene, driver.env, scratch)))
        size = 3 * WIDTH * HEIGHT
        with subprocess.Popen(command, env=driver.env, cwd=scratch, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as replayer:
            assert replayer.stdout
            rgb = b""
            for _ in range(PHOTOGRAPHED_FRAME):
                rgb = replayer.stdout.read(size)
            replayer.kill()
        if len(rgb) != size:
            raise SceneError("the trace is too short")
        return from_rows(rgb, "RGB")
