// SPDX-License-Identifier: MIT
// Copies components from shaded vertices to feedback buffers, and moves their cursors.
#include "mygpu/device/geometry/feedback.h"

#include <algorithm>
#include <cstring>

namespace mygpu::device::geometry {

namespace {

/// A size that the compiler knows, so that a copy is no call.
template <size_t kValue>
using Constant = std::integral_constant<size_t, kValue>;

} // namespace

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
        if (job.memory.residency(buffer.cursor))
            raise_fault(FaultKind::BadDescriptor, "a feedback cursor is in sparse memory", buffer.cursor);
        targets_[i] = {job.memory.writable(buffer.address, buffer.size_B),
                       job.memory.writable(buffer.cursor, sizeof(uint32_t)).data(),
                       program.descriptor.feedback_stride_B[i], job.memory.residency(buffer.address)};
    }
}

Feedback::Place Feedback::reserve(Core& core, const List& list) const
{
    std::array<bool, spec::kFeedbackBuffers> used{};
    for (const spec::FeedbackOutput& output : outputs_)
        used[output.buffer] |= output.stream == list.stream;
    if (used == decltype(used){})
        return {};

    Place place = {list.count};
    for (size_t i = 0; i < targets_.size(); ++i) {
        const Target& target = targets_[i];
        if (!used[i])
            continue;
        if (target.cursor == nullptr)
            return {};
        std::memcpy(&place.offsets_B[i], target.cursor, sizeof(uint32_t));
        const size_t room_B = target.bytes.size() - std::min<size_t>(place.offsets_B[i], target.bytes.size());
        place.count = std::min<size_t>(place.count, room_B / (size_t{target.stride_B} * list.corners));
    }
    for (size_t i = 0; i < targets_.size() && place.count != 0; ++i) {
        const uint32_t end_B = place.offsets_B[i] + place.count * list.corners * targets_[i].stride_B;
        if (used[i])
            std::memcpy(targets_[i].cursor, &end_B, sizeof end_B);
    }
    core.count(for_stream(spec::Counter::PrimitivesWritten0, list.stream), place.count);
    return place;
}

void Feedback::write(const List& list, const Place& place) const
{
    const size_t vertex_B = layout_.stride_B();
    for (const spec::FeedbackOutput& output : outputs_) {
        if (output.stream != list.stream)
            continue;
        const Target& target = targets_[output.buffer];
        const std::byte* const from =
            list.vertices + layout_.offset_B(output.location) + size_t{4} * output.component;
        std::byte* const to = target.bytes.data();
        const auto for_each_vertex = [&, stride_B = target.stride_B](const auto& copy) {
            size_t to_B = size_t{place.offsets_B[output.buffer]} + output.offset_B;
            for (uint32_t primitive = 0; primitive < place.count; ++primitive) {
                for (uint32_t corner = 0; corner < list.corners; ++corner, to_B += stride_B)
                    copy(to_B, from + list.corner[corner][primitive] * vertex_B);
            }
        };
        const auto copy_words = [&](auto words) {
            for_each_vertex(
                [&](size_t to_B, const std::byte* values) { std::memcpy(to + to_B, values, 4 * words); });
        };

        if (target.residency) {
            for_each_vertex([&](size_t to_B, const std::byte* values) {
                target.residency.for_each_run(to_B, size_t{4} * output.component_count,
                                              [&](size_t offset_B, size_t size_B, bool committed) {
                                                  if (committed)
                                                      std::memcpy(to + offset_B, values + (offset_B - to_B),
                                                                  size_B);
                                              });
            });
        } else if (output.component_count == 4) {
            copy_words(Constant<4>{});
        } else if (output.component_count == 3) {
            copy_words(Constant<3>{});
        } else {
            copy_words(size_t{output.component_count});
        }
    }
}

} // namespace mygpu::device::geometry
