# SPDX-License-Identifier: MIT
"""A context with no window, made through PyOpenGL as research code does. PYOPENGL_PLATFORM is egl or osmesa."""

import ctypes
import os
import sys
from pathlib import Path
from typing import Callable

from OpenGL import GL

from tools.apps.inputs import probe_log

WIDTH, HEIGHT = 1280, 720
FRAMES = 12
EGL_PLATFORM_DEVICE = 0x313F

osmesa_buffer = (ctypes.c_ubyte * (4 * WIDTH * HEIGHT))()


def _open_osmesa() -> None:
    from OpenGL import osmesa
    context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 8, 0, None)
    if not osmesa.OSMesaMakeCurrent(context, osmesa_buffer, GL.GL_UNSIGNED_BYTE, WIDTH, HEIGHT):
        sys.exit("OSMesa has no context")


def _open_egl() -> None:
    """On the last of EGL's devices, which is the software one."""
    from OpenGL import EGL
    from OpenGL.EGL.EXT import device_base, platform_base
    devices, count, configs = (EGL.EGLDeviceEXT * 16)(), EGL.EGLint(), (EGL.EGLConfig * 1)()
    device_base.eglQueryDevicesEXT(len(devices), devices, count)
    display = platform_base.eglGetPlatformDisplayEXT(EGL_PLATFORM_DEVICE, devices[count.value - 1], None)
    EGL.eglInitialize(display, None, None)
    EGL.eglChooseConfig(display, [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RED_SIZE, 8, EGL.EGL_DEPTH_SIZE,
                                  24, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT, EGL.EGL_NONE], configs, 1, count)
    config = configs[0]
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, WIDTH, EGL.EGL_HEIGHT, HEIGHT, EGL.EGL_NONE])
    EGL.eglMakeCurrent(display, surface, surface, EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None))


def open_context() -> None:
    {"egl": _open_egl, "osmesa": _open_osmesa}[os.environ["PYOPENGL_PLATFORM"]]()
    probe_log.write("renderer", GL.glGetString(GL.GL_RENDERER).decode())


def play(draw: Callable[[int], None], pixels: "ctypes.Array[ctypes.c_ubyte]") -> None:
    """`draw` leaves each frame in `pixels`, as RGB or RGBA. The last goes to the file on the command line."""
    for frame in range(FRAMES):
        draw(frame)
        probe_log.write("frame", "0")
    rgba = bytearray(4 * WIDTH * HEIGHT)
    for channel in range(3):
        rgba[channel::4] = bytes(pixels)[channel::len(pixels) // (WIDTH * HEIGHT)]
    Path(sys.argv[1]).write_bytes(rgba)
