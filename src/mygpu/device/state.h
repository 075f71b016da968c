// SPDX-License-Identifier: MIT
// The device's registers: what the Set packets of a job have set so far.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/spec/commands.h"

namespace mygpu::device {

namespace shader {
class Program;
}

struct Table {
    uint64_t address = 0;
    uint32_t count = 0;
};

struct StageState {
    const shader::Program* program = nullptr;
    uint64_t uniforms = 0;
    uint32_t uniforms_size_B = 0;
    Table uniform_buffers, storage_buffers, textures, samplers, images;

    /// Set by packets, and cleared by shader::Binder.
    bool uniforms_dirty = true;
    bool tables_dirty = true; ///< or the program, or the heap
};

/// What has been set since the last draw.
enum Dirty : uint32_t {
    kDirtyPrograms = 1 << 0,
    kDirtyVertexAttributes = 1 << 1,
    kDirtyVertexBuffers = 1 << 2,
    kDirtyIndexBuffer = 1 << 3,
    kDirtyTessellation = 1 << 4,
    kDirtyFeedback = 1 << 5,
    kDirtyViewports = 1 << 6, ///< or scissors, or the view
    kDirtyRasterizer = 1 << 7,
    kDirtyDepthStencil = 1 << 8,
    kDirtyBlend = 1 << 9, ///< or sampling
    kDirtyCounters = 1 << 10,
    kDirtyAll = UINT32_MAX,
};

struct State {
    std::array<StageState, spec::kStageCount> stages;
    Table heap;
    Table vertex_attributes, vertex_buffers, feedback_buffers, viewports, scissors;
    spec::SetIndexBuffer index_buffer;
    spec::SetTessellation tessellation;
    spec::SetRasterizer rasterizer;
    spec::SetPolygonStipple polygon_stipple;
    spec::SetDepthStencil depth_stencil;
    spec::SetStencilReference stencil_reference;
    spec::SetBlend blend;
    spec::SetBlendColor blend_color;
    spec::SetSampling sampling;
    uint32_t view = 0;
    uint32_t dirty = kDirtyAll;

    StageState& stage(spec::Stage which) { return stages[static_cast<size_t>(which)]; }
    [[nodiscard]] const StageState& stage(spec::Stage which) const
    {
        return stages[static_cast<size_t>(which)];
    }
};

} // namespace mygpu::device
