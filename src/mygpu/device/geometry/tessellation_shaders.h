// SPDX-License-Identifier: MIT
// The routines of the control and evaluation shaders, and the patches that pass between them.
#pragma once

#include <cstdint>

#include "mygpu/device/geometry/records.h"

namespace mygpu::device::geometry {

/// A patch in memory: its own locations, from the levels on, and then its vertices.
struct PatchLayout {
    VertexLayout vertex;
    uint32_t header_B = 0;
    uint32_t vertices = 0;

    [[nodiscard]] uint32_t size_B() const { return header_B + vertices * vertex.stride_B(); }
};

/// The argument of the control routine. A lane is one output vertex of a patch.
struct ControlWarp {
    CornerOffsets corners;
    Row patch_offsets, primitive_ids, invocation_ids;
    const shader::Bindings* bindings;
    const std::byte* vertices;
    std::byte* patches;
    uint64_t lanes;
};

/// It yields at barriers if a patch needs two warps.
const vir::Routine& control_routine(RoutineCache& routines, const shader::Program& program,
                                    const shader::Resources& resources, uint32_t input_vertices,
                                    const PatchLayout& patch);

/// Domain points of any number of patches.
struct DomainPoints {
    /// Room for the largest patch, 65 by 65, after a thousand other points.
    static constexpr uint32_t kCapacity = 1024 + whole_warps(65 * 65);

    alignas(64) std::array<float, kCapacity> u, v;
    std::array<uint32_t, kCapacity> patch_offsets, primitive_ids;
};

/// The argument of the evaluation routine, which loops over all the points.
struct Evaluation {
    const shader::Bindings* bindings;
    const std::byte* patches;
    const DomainPoints* points;
    uint64_t count;
    std::byte* vertices;
};

const vir::Routine& evaluation_routine(RoutineCache& routines, const shader::Program& program,
                                       const shader::Resources& resources, const PatchLayout& patch,
                                       VertexLayout output);

} // namespace mygpu::device::geometry
