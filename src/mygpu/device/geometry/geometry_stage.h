// SPDX-License-Identifier: MIT
// The geometry shader stage. A lane is one invocation for one primitive.
#pragma once

#include <cstdint>
#include <vector>

#include "mygpu/device/geometry/records.h"

namespace mygpu::device::geometry {

/// All that the stage needs for one draw.
struct GeometryPlan {
    const vir::Routine* routine = nullptr;
    shader::Bindings bindings;
    VertexLayout input, output;
    uint32_t invocations = 0;
    uint32_t most_vertices = 0; ///< that an invocation emits
    uint32_t output_corners = 0;
    bool provoking_first = false;
};

const GeometryPlan& plan_geometry(const JobContext& job, State& state, shader::Binder& binder,
                                  uint32_t input_corners, VertexLayout output);

/// Belongs to one core.
class GeometryStage final : public Consumer {
public:
    void begin(const GeometryPlan& plan, Core& core, Consumer& next);
    std::byte* allocate(size_t size_B, uint32_t stream) override;
    void consume(const PrimitiveList& list, const std::byte* vertices) override;

    /// One emit_vertex that some lanes took. The vertices of all sixteen are in the row of the same number.
    struct Emission {
        uint16_t lanes;
        uint16_t starts_strip;
        uint32_t stream;
    };

    /// The routine's argument.
    struct GeometryWarp {
        CornerOffsets corners;
        Row primitive_ids, invocation_ids;
        const shader::Bindings* bindings;
        const std::byte* vertices;
        uint64_t lanes;
        std::byte* rows;
        Emission* emissions;
        uint64_t emitted; ///< the result
    };

private:
    void run_warp(uint32_t lanes);
    void collect(uint32_t stream, uint32_t lanes, uint32_t vertex_count);

    const GeometryPlan* plan_ = nullptr;
    Core* core_ = nullptr;
    Consumer* next_ = nullptr;
    alignas(64) GeometryWarp warp_{};
    ScratchBuffer input_, rows_, emissions_;
    std::vector<uint16_t> numbers_;
    std::vector<uint32_t> ids_;
    std::vector<uint8_t> flags_;
};

} // namespace mygpu::device::geometry
