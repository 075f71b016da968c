// SPDX-License-Identifier: MIT
// The device spends more on starting a draw than on a few triangles, and such a draw leaves most lanes idle.
// Ranges of separate primitives need not be draws of their own: the vertices 0 to 2 and 9 to 11 are also the
// one list of indices 0, 1, 2, 9, 10, 11.
#include "gallium/drivers/mygpu/multi_draw.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "gallium/drivers/mygpu/state/shader.h"

namespace mygpu::driver {
namespace {

using Range = pipe_draw_start_count_bias;

constexpr uint64_t kMaxMeanVertices = 24;

/// Zero for a topology whose primitives share vertices.
uint32_t vertices_in_primitive(mesa_prim topology)
{
    switch (topology) {
    case MESA_PRIM_POINTS:
        return 1;
    case MESA_PRIM_LINES:
        return 2;
    case MESA_PRIM_TRIANGLES:
        return 3;
    case MESA_PRIM_QUADS:
        return 4;
    default:
        return 0;
    }
}

bool could_tell(const BoundState& state)
{
    const auto tells = [](const StageBindings& stage) {
        return stage.shader != nullptr && stage.shader->tells_draws_apart;
    };
    return !state.active_queries.empty() ||
           std::any_of(state.stages.begin(), state.stages.begin() + PIPE_SHADER_COMPUTE, tells);
}

template <typename Index>
uint32_t read_index(const std::byte* indices, size_t place)
{
    Index index = 0;
    std::memcpy(&index, indices + place * sizeof(index), sizeof(index));
    return index;
}

} // namespace

bool try_draw_joined(Context& context, const pipe_draw_info& info, std::span<const Range> ranges)
{
    const uint32_t corners = vertices_in_primitive(info.mode);
    const bool indexed = info.index_size != 0;
    if (corners == 0 || info.instance_count != 1 || (indexed && info.primitive_restart) ||
        could_tell(*context.state))
        return false;
    uint64_t total = 0;
    uint64_t end = 0;
    for (const Range& range : ranges) {
        total += range.count;
        end = std::max(end, uint64_t{range.start} + range.count);
    }
    if (total > kMaxMeanVertices * ranges.size() || total > UINT32_MAX)
        return false;

    StorageRef storage;
    if (indexed && !info.has_user_indices) {
        pipe_resource* const buffer = info.index.resource;
        if (buffer == nullptr || resource_of(buffer).is_sparse() || end * info.index_size > buffer->width0)
            return false;
        storage = resource_of(buffer).storage.get();
        if (context.batches.is_busy(*storage, Access::Read))
            return false;
    }
    const std::byte* source = storage ? storage->bytes() : static_cast<const std::byte*>(info.index.user);
    const auto read = info.index_size == 1   ? read_index<uint8_t>
                      : info.index_size == 2 ? read_index<uint16_t>
                                             : read_index<uint32_t>;

    std::vector<uint32_t> indices;
    indices.reserve(total);
    for (const Range& range : ranges) {
        const uint32_t bias = (info.index_bias_varies ? range : ranges[0]).index_bias;
        for (uint32_t i = 0; i < range.count - range.count % corners; i++)
            indices.push_back(indexed ? read(source, size_t{range.start} + i) + bias : range.start + i);
    }
    pipe_draw_info joined = info;
    joined.index_size = sizeof(uint32_t);
    joined.has_user_indices = true;
    joined.index.user = indices.data();
    joined.primitive_restart = false;
    const Range all{.count = static_cast<uint32_t>(indices.size())};
    record_draw(context, joined, 0, nullptr, {&all, 1});
    return true;
}

} // namespace mygpu::driver
