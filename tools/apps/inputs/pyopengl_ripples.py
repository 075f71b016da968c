# SPDX-License-Identifier: MIT
"""Draws a rippling sheet with shaders, a vertex buffer and instances, straight into OSMesa's buffer."""

import ctypes

from OpenGL import GL
from OpenGL.GL import shaders

from tools.apps.inputs import headless

CELLS = 200
VERTEX = f"""#version 330
layout(location = 0) in vec2 corner;
uniform float time;
out vec3 place;
void main() {{
    vec2 flat_place = (corner + vec2(gl_InstanceID % {CELLS}, gl_InstanceID / {CELLS})) * 2.0 / {CELLS}.0 - 1.0;
    place = vec3(flat_place, 0.1 * cos(18.0 * length(flat_place) - time));
    gl_Position = vec4(1.3 * place.x, 0.8 * place.y + 2.0 * place.z, 0.5 * place.y, 1.8 + 0.5 * place.y);
}}"""
FRAGMENT = """#version 330
in vec3 place;
out vec4 colour;
void main() { colour = vec4(0.5 + 0.5 * place.xy, 1, 1) * (0.6 + 4.0 * place.z); }"""

headless.open_context()
GL.glBindVertexArray(GL.glGenVertexArrays(1))
program = shaders.compileProgram(shaders.compileShader(VERTEX, GL.GL_VERTEX_SHADER),
                                 shaders.compileShader(FRAGMENT, GL.GL_FRAGMENT_SHADER))
GL.glUseProgram(program)
GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_ARRAY_BUFFER, (ctypes.c_float * 8)(0, 0, 1, 0, 0, 1, 1, 1), GL.GL_STATIC_DRAW)
GL.glVertexAttribPointer(0, 2, GL.GL_FLOAT, False, 0, None)
GL.glEnableVertexAttribArray(0)
GL.glEnable(GL.GL_DEPTH_TEST)


def draw(frame: int) -> None:
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glUniform1f(GL.glGetUniformLocation(program, "time"), frame / 4)
    GL.glDrawArraysInstanced(GL.GL_TRIANGLE_STRIP, 0, 4, CELLS * CELLS)
    GL.glFinish()


headless.play(draw, headless.osmesa_buffer)
