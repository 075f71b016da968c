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

/// It moves the buffers' cursors in GPU memory, so a draw that has one must be ordered.
class Feedback {
public:
    Feedback(const JobContext& job, const Table& buffers, const shader::Program& program,
             VertexLayout layout);

    /// Records whole primitives while all the stream's buffers have room, and returns how many. `corners` has
    /// a row of vertex numbers for each corner.
    uint32_t record(uint32_t stream, const std::byte* vertices, std::span<const uint16_t* const> corners,
                    uint32_t count) const;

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
