// SPDX-License-Identifier: MIT
// A shader's twin, with the same code, whose transform feedback records what selection or feedback mode
// needs.
#pragma once

#include "gallium/drivers/mygpu/selection/recorded_draw.h"
#include "gallium/drivers/mygpu/state/shader.h"

namespace mygpu::driver {

struct RecordingShader {
    Shader shader;
    VertexSlots slots;
    /// Of a geometry or evaluation shader: the kind of list that its primitives are recorded as.
    mesa_prim output = MESA_PRIM_POINTS;
};

/// It is made when it is first asked for, and lives as long as `original`.
RecordingShader& recording_shader(winsys::Winsys& winsys, Shader& original, bool with_colors);

} // namespace mygpu::driver
