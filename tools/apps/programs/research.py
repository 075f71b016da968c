# SPDX-License-Identifier: MIT
"""Research code with no screen: MuJoCo, PyOpenGL, and ParaView under MPI."""

import os
import sys
from functools import partial
from pathlib import Path

from tools.apps import screen
from tools.apps.session import INPUTS, App, Session
from tools.bench.running import SceneError
from tools.lib.paths import CHECKOUT, DOWNLOADS, TOOLS
from tools.lib.process import exclusive, output, run

# Debian's OSMesa is llvmpipe's side of the comparison.
PYOPENGL = {"python3-opengl": "py:OpenGL", "libosmesa6-dev": "pc:osmesa"}
MUJOCO = {"libmujoco-dev": "", **PYOPENGL}
PARAVIEW = {"paraview": "pvbatch", "openmpi-bin": "mpirun"}
RANKS = 2
# Each rank may use every CPU, as under most launchers. They talk through memory and the loopback device only.
MPIRUN = ("mpirun", "-np", str(RANKS), "--bind-to", "none", "--oversubscribe", "--allow-run-as-root", "--mca", "plm",
          "isolated", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo")


def _headless(script: str, platform: str, session: Session) -> None:
    picture = session.home / "picture.rgba"
    session.start(sys.executable, "-B", INPUTS / script, picture, PYOPENGL_PLATFORM=platform, DISPLAY="",
                  PYTHONPATH=str(CHECKOUT))
    session.time_to_exit()
    session.time_frames(10)
    session.outcome.pictures["last"] = picture.read_bytes()


def _paraview_modules() -> Path:
    """Their package cannot be installed beside VTK's, which another program needs, so it is only unpacked."""
    version = output(["dpkg-query", "-W", "-f", "${Version}", "paraview"])
    folder = TOOLS / f"python3-paraview-{version}"
    with exclusive(DOWNLOADS):
        if not folder.exists():
            run(["apt-get", "download", f"python3-paraview={version}"], cwd=DOWNLOADS, quiet=True)
            package = max(DOWNLOADS.glob("python3-paraview_*.deb"))
            TOOLS.mkdir(exist_ok=True)
            run(["dpkg-deb", "--extract", package, folder])
            package.unlink()
    return folder


def _check_ranks_share_cpus(session: Session) -> None:
    """A device's first core is the thread that runs its jobs, and the others have a name."""
    ranks = session.threads_of_children()
    cores = sum(1 + threads.count("mygpu-core") for threads in ranks)
    if len(ranks) != RANKS or cores > max(len(os.sched_getaffinity(0)), RANKS):
        raise SceneError(f"{len(ranks)} ranks draw with {cores} threads")


def _pvbatch(session: Session) -> None:
    picture, modules = session.home / "contours.png", _paraview_modules()
    session.start(*MPIRUN, "pvbatch", "--force-offscreen-rendering", INPUTS / "paraview_contours.py",
                  picture, PYTHONPATH=f"{modules}/usr/lib/python3/dist-packages:{CHECKOUT}",
                  PYTHONDONTWRITEBYTECODE="1")
    session.wait_for("finished")
    _check_ranks_share_cpus(session)
    session.time_frames(5)
    session.outcome.pictures["contours"] = screen.read_png(picture)


APPS = (
    App("MuJoCo-OSMesa", "Shadows, a mirror and MSAA, read back", MUJOCO,
        partial(_headless, "mujoco_frames.py", "osmesa")),
    App("MuJoCo-EGL", "The same on an EGL device", MUJOCO, partial(_headless, "mujoco_frames.py", "egl")),
    App("PyOpenGL", "40,000 instances, into OSMesa's buffer", PYOPENGL,
        partial(_headless, "pyopengl_ripples.py", "osmesa")),
    App("ParaView-MPI", f"pvbatch on {RANKS} ranks; the CPU time is the first one's", PARAVIEW, _pvbatch),
)
