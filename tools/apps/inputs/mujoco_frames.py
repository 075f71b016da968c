# SPDX-License-Identifier: MIT
"""Steps a MuJoCo model and reads back a camera's pictures, as a learning environment does.

Debian has MuJoCo without its Python module, so this calls the C library.
"""

import ctypes
import sys
from pathlib import Path

from tools.apps.inputs import headless

# More than any of MuJoCo's structures takes. Only the camera's first two fields are used here.
STRUCTURE_B = 1 << 20
FIXED_CAMERA, FONT_SCALE, OFFSCREEN, ALL_CATEGORIES, MAX_GEOMS = 2, 100, 1, 7, 1000


class Rectangle(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in ("left", "bottom", "width", "height")]


headless.open_context()
mujoco = ctypes.CDLL("libmujoco.so")
mujoco.mj_loadXML.restype = mujoco.mj_makeData.restype = ctypes.c_void_p
camera, options, scene, context, problem = (ctypes.create_string_buffer(STRUCTURE_B) for _ in range(5))
model = ctypes.c_void_p(mujoco.mj_loadXML(bytes(Path(__file__).with_name("tumbling.xml")), None, problem, STRUCTURE_B))
if not model:
    sys.exit(problem.value.decode())
data = ctypes.c_void_p(mujoco.mj_makeData(model))
mujoco.mjv_defaultCamera(camera)
(ctypes.c_int * 2).from_buffer(camera)[:] = [FIXED_CAMERA, 0]
mujoco.mjv_defaultOption(options)
mujoco.mjv_makeScene(model, scene, MAX_GEOMS)
mujoco.mjr_makeContext(model, context, FONT_SCALE)
mujoco.mjr_setBuffer(OFFSCREEN, context)
everything = Rectangle(0, 0, headless.WIDTH, headless.HEIGHT)
rgb = (ctypes.c_ubyte * (3 * headless.WIDTH * headless.HEIGHT))()


def draw(frame: int) -> None:
    for _ in range(15):
        mujoco.mj_step(model, data)
    mujoco.mjv_updateScene(model, data, options, None, camera, ALL_CATEGORIES, scene)
    mujoco.mjr_render(everything, scene, context)
    mujoco.mjr_readPixels(rgb, None, everything, context)


headless.play(draw, rgb)
