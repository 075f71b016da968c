# SPDX-License-Identifier: MIT
"""Run by Blender, with a shading mode and a number of frames: fills the scene and orbits the viewport."""

import sys

import bpy
from mathutils import Euler

shading, frames = sys.argv[-2], int(sys.argv[-1])

bpy.context.preferences.view.show_splash = False
bpy.context.scene.eevee.taa_samples = 1
bpy.data.objects.remove(bpy.data.objects["Cube"])
bpy.ops.mesh.primitive_plane_add(size=12, location=(0, 0, -1))
for place in range(9):
    bpy.ops.mesh.primitive_monkey_add(location=(place % 3 * 3 - 3, place // 3 * 3 - 3, 0))
    bpy.ops.object.shade_smooth()
    bpy.context.object.modifiers.new("Smooth", "SUBSURF").levels = 2
    bpy.ops.object.modifier_apply(modifier="Smooth")
    bpy.context.object.data.materials.append(bpy.data.materials["Material"])
bpy.data.materials["Material"].node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (1, 0.4, 0.1, 1)


def orbit() -> None:
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    view = area.spaces.active
    view.shading.type = shading
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        for frame in range(frames):
            view.region_3d.view_rotation = Euler((1.1, 0, 0.05 * frame)).to_quaternion()
            bpy.ops.wm.redraw_timer(type="DRAW_SWAP", iterations=1)
    print("finished", flush=True)


bpy.app.timers.register(orbit, first_interval=0.5)
