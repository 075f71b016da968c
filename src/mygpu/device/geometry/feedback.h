// SPDX-License-Identifier: MIT
// Transform feedback: records the last geometry stage's primitives in buffers.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "mygpu/device/geometry/front_end.h"
#include "mygpu/device/shader/program.h"

namespace mygpu::device::geometry {

/// The locations that a program's feedback reads.
uint64_t recorded_locations(const shader::Program& program);

/// The counter for a stream, given that for stream 0.
inline spec::Counter for_stream(spec::Counter first, uint32_t stream)
{
    return static_cast<spec::Counter>(static_cast<uint32_t>(first) + stream);
}

class Feedback {
public:
    struct List {
        uint32_t stream = 0;
        uint32_t corners = 0;
        uint32_t count = 0; ///< of primitives
        const std::byte* vertices = nullptr;
        std::array<const uint16_t*, 3> corner{}; ///< a row of vertex numbers for each
    };
    /// Where the first `count` primitives of a list go.
    struct Place {
        uint32_t count = 0;
        std::array<uint32_t, spec::kFeedbackBuffers> offsets_B{};
    };

    Feedback(const JobContext& job, const Table& buffers, const shader::Program& program,
             VertexLayout layout);

    /// Takes room for whole primitives while all the stream's buffers have it, and counts them. This moves
    /// the buffers' cursors in GPU memory, so lists must come here one at a time, and in order.
    Place reserve(Core& core, const List& list) const;
    /// On any core, in any order.
    void write(const List& list, const Place& place) const;

private:
    struct Target {
        std::span<std::byte> bytes;
        std::byte* cursor = nullptr;
        uint32_t stride_B = 0;
        Residency residency;
    };

    std::span<const spec::FeedbackOutput> outputs_;
    VertexLayout layout_;
    std::array<Target, spec::kFeedbackBuffers> targets_;
};

} // namespace mygpu::device::geometry
