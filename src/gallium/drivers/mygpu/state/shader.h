// SPDX-License-Identifier: MIT
// A compiled shader in GPU memory. Any context of the screen may bind it.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>

#include "compiler/mygpu/compile.h"
#include "gallium/drivers/mygpu/compile_queue.h"
#include "gallium/drivers/mygpu/render_pass.h"
#include "gallium/drivers/mygpu/storage.h"

namespace mygpu::driver {

struct BoundState;
struct RecordingShader;

struct Shader {
    StorageRef storage; ///< the descriptor, followed by what it points to
    std::array<uint32_t, 4> feedback_stride_B{};
    AttachmentMask fetched_attachments = 0;
    ResourceUse resources;
    uint64_t outputs_written = 0; ///< a bit for each gl_varying_slot
    /// Whether it reads a number that starts again, or changes, with each range of a multi-draw.
    bool tells_draws_apart = false;
    /// If it is compiled on another thread. Its storage and strides are there once it has been bound.
    std::shared_ptr<CompileQueue::Ticket> compiling{};

    /// For selection mode and for feedback mode: see selection/recording_shader.h.
    std::array<std::shared_ptr<RecordingShader>, 2> twins{};
    std::mutex twins_mutex{};
};

StorageRef upload_binary(winsys::Winsys& winsys, const compiler::Binary& binary);
/// Reads back all but the feedback outputs and the statistics.
compiler::Binary uploaded_binary(const Shader& shader);

/// The stage whose outputs are recorded and rasterised.
uint32_t last_vertex_stage(const BoundState& state);

} // namespace mygpu::driver
