// SPDX-License-Identifier: MIT
// Copies components from shaded vertices to feedback buffers, and moves their cursors.
#include "mygpu/device/geometry/feedback.h"

#include <algorithm>
#include <cstring>

namespace mygpu::device::geometry {

uint64_t recorded_locations(const shader::Program& program)
{
    uint64_t locations = 0;
    for (const spec::FeedbackOutput& output : program.feedback)
        locations |= uint64_t{1} << output.location;
    return locations;
}

Feedback::Feedback(const JobContext& job, const Table& buffers, const shader::Program& program,
                   VertexLayout layout)
    : outputs_(program.feedback), layout_(layout)
{
    for (uint32_t i = 0; i < std::min(buffers.count, spec::kFeedbackBuffers); ++i) {
        const auto buffer = job.descriptor<spec::FeedbackBuffer>(buffers.address, i);
        if (buffer.cursor == 0 || buffer.size_B == 0)
            continue;
        targets_[i] = {job.memory.writable(buffer.address, buffer.size_B),
                       job.memory.writable(buffer.cursor, sizeof(uint32_t)).data(),
                       program.descriptor.feedback_stride_B[i], job.memory.residency(buffer.address)};
    }
}

uint32_t Feedback::record(uint32_t stream, const std::byte* vertices,
                          std::span<const uint16_t* const> corners, uint32_t count) const
{
    std::array<bool, spec::kFeedbackBuffers> used{};
    for (const spec::FeedbackOutput& output : outputs_)
        used[output.buffer] |= output.stream == stream;
    if (used == decltype(used){})
        return 0;

    std::array<uint32_t, spec::kFeedbackBuffers> cursors{};
    for (size_t i = 0; i < targets_.size(); ++i) {
        const Target& target = targets_[i];
        if (!used[i])
            continue;
        if (target.cursor == nullptr)
            return 0;
        std::memcpy(&cursors[i], target.cursor, sizeof cursors[i]);
        const size_t room_B = target.bytes.size() - std::min<size_t>(cursors[i], target.bytes.size());
        count = static_cast<uint32_t>(std::min<size_t>(count, room_B / (target.stride_B * corners.size())));
    }
    if (count == 0)
        return 0;

    const size_t vertex_B = layout_.stride_B();
    for (const spec::FeedbackOutput& output : outputs_) {
        if (output.stream != stream)
            continue;
        const Target& target = targets_[output.buffer];
        const std::byte* from = vertices + layout_.offset_B(output.location) + size_t{4} * output.component;
        size_t to_B = size_t{cursors[output.buffer]} + output.offset_B;
        for (uint32_t primitive = 0; primitive < count; ++primitive) {
            for (const uint16_t* numbers : corners) {
                const std::byte* const values = from + numbers[primitive] * vertex_B;
                target.residency.for_each_run(to_B, size_t{4} * output.component_count,
                                              [&](size_t offset_B, size_t size_B, bool committed) {
                                                  if (committed)
                                                      std::memcpy(&target.bytes[offset_B],
                                                                  values + (offset_B - to_B), size_B);
                                              });
                to_B += target.stride_B;
            }
        }
    }
    for (size_t i = 0; i < targets_.size(); ++i) {
        if (!used[i])
            continue;
        cursors[i] += count * corners.size() * targets_[i].stride_B;
        std::memcpy(targets_[i].cursor, &cursors[i], sizeof cursors[i]);
    }
    return count;
}

} // namespace mygpu::device::geometry
