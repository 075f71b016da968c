// SPDX-License-Identifier: MIT
// The first half of the pipeline: from a draw's indices to shaded points, lines and triangles.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "mygpu/device/job_context.h"
#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/state.h"

namespace mygpu::device::geometry {

/// A shaded vertex is 16 bytes for each location that it holds, in order.
struct VertexLayout {
    uint64_t locations = 0;

    [[nodiscard]] constexpr bool has(uint32_t location) const { return ((locations >> location) & 1) != 0; }
    [[nodiscard]] constexpr uint32_t offset_B(uint32_t location) const
    {
        return 16 * std::popcount(locations & ((uint64_t{1} << location) - 1));
    }
    [[nodiscard]] constexpr uint32_t stride_B() const { return 16 * std::popcount(locations); }
};

enum PrimitiveFlags : uint8_t {
    kEdge01 = 1 << 0, ///< a triangle's edge is on the outline of its polygon
    kEdge12 = 1 << 1,
    kEdge20 = 1 << 2,
    kAllEdges = kEdge01 | kEdge12 | kEdge20,
    kStartsStrip = 1 << 3, ///< a line restarts the stipple pattern
};

struct Primitives {
    uint32_t corners = 0; ///< 1, 2 or 3
    uint32_t count = 0;
    const std::byte* vertices = nullptr;
    /// Vertex numbers, each array filled up to a multiple of 16 with valid ones. A triangle starts at its
    /// provoking vertex and keeps its winding; a line keeps its direction.
    std::array<const uint16_t*, 3> corner{};
    /// Needed only if the draw was prepared with `needs_flags`. The sink applies the vertices' own edge
    /// flags.
    const uint8_t* flags = nullptr;
    /// Needed only with `needs_primitive_ids`.
    const uint32_t* ids = nullptr;
    bool provoking_last = false; ///< of a line
};

class FeedbackLog;

class PrimitiveSink {
public:
    /// 64-byte aligned room for vertices, which lasts until the pixels are drawn. Accept what uses one
    /// allocation, in one call, before asking for the next: the sink takes the room back if nothing was
    /// visible.
    virtual std::byte* allocate_vertices(size_t size_B) = 0;
    virtual void accept(const Primitives& primitives) = 0;

    /// If set, transform feedback goes there and not to its buffers, and allocate_vertices() takes its room
    /// from there too.
    FeedbackLog* feedback_log = nullptr;

protected:
    ~PrimitiveSink() = default;
};

/// What the second half of the pipeline wants.
struct Demands {
    uint64_t locations = 0;
    bool needs_flags = false;
    bool needs_primitive_ids = false;
    bool discard = false; ///< it wants no primitives at all

    bool operator==(const Demands&) const = default;
};

/// A draw with all its state, cut into chunks of a few hundred primitives. It lives in the job's arena.
struct PreparedDraw {
    VertexLayout layout; ///< with at least the locations that were demanded
    uint64_t chunks = 0;
    uint32_t chunk_cost = 0; ///< roughly, in vertices
    bool has_feedback = false;
};

class FrontEnd {
public:
    FrontEnd();
    ~FrontEnd();

    /// On the command processor, once a draw, so it must be quick. It reads state.dirty and leaves it alone.
    const PreparedDraw& prepare(const JobContext& job, State& state, shader::Binder& binder,
                                const spec::Draw& draw, const Demands& demands);
    /// On any core. Gives the sink the chunk's primitives in order, and counts with Core::count.
    static void run_chunk(const PreparedDraw& draw, uint64_t chunk, Core& core, PrimitiveSink& sink);

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace mygpu::device::geometry
