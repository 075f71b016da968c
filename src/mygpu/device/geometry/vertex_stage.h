// SPDX-License-Identifier: MIT
// Fetches attributes and runs the vertex shader, in one routine.
#pragma once

#include <cstdint>
#include <vector>

#include "mygpu/device/geometry/assembler.h"
#include "mygpu/device/geometry/front_end.h"

namespace mygpu::device::geometry {

/// Where one attribute's elements are.
struct AttributeStream {
    const std::byte* data = nullptr;
    uint32_t elements = 0; ///< that lie wholly in the buffer
    uint32_t last = 0;     ///< the last of them, or zero
    uint32_t stride_B = 0;
    uint32_t divisor = 0;
    Residency residency;
};

/// All that the stage needs for one draw. Generated code reads it.
struct VertexPlan {
    const vir::Routine* routine = nullptr;
    shader::Bindings bindings;
    const AttributeStream* streams = nullptr; ///< one for each input that the shader reads
    uint32_t stride_B = 0;                    ///< of a shaded vertex
    uint32_t first_vertex = 0;
    uint32_t is_indexed = 0;
    uint32_t base_instance = 0;
    uint32_t draw_id = 0;
    uint32_t view = 0;

    /// Gives the shaded vertices, with the assembly's primitives, to `next`.
    void run(Core& core, const Assembly& assembly, const Chunk& chunk, Consumer& next) const;
};

/// Makes plans, and keeps from draw to draw whatever the state has not changed.
class VertexStage {
public:
    void prepare(const JobContext& job, State& state, shader::Binder& binder, const spec::Draw& draw,
                 VertexLayout layout, VertexPlan& plan);

    /// The part of an attribute that code is specialised for.
    struct Fetch {
        enum class Rate : uint8_t { Vertex, Instance, Instances, Never };
        spec::Format format;
        Rate rate = Rate::Vertex;
        bool exact = false; ///< its buffer has no slack, or is sparse

        bool operator==(const Fetch&) const = default;
    };

private:
    bool read_attributes(const JobContext& job, const State& state, uint64_t inputs);
    bool bind_streams(const JobContext& job, const State& state);

    std::vector<spec::VertexAttribute> attributes_;
    std::vector<Fetch> fetches_;
    const AttributeStream* streams_ = nullptr;

    const vir::Routine* routine_ = nullptr;
    const shader::Resources* resources_ = nullptr;
    uint64_t locations_ = 0;
    bool forces_edges_ = false;
};

} // namespace mygpu::device::geometry
