// SPDX-License-Identifier: MIT
// The device's counters, as driver queries for GALLIUM_HUD and AMD_performance_monitor.
#include <array>

#include "gallium/drivers/mygpu/query/query.h"
#include "gallium/drivers/mygpu/screen.h"

namespace mygpu::driver {
namespace {

using spec::Counter;

struct NamedCounter {
    const char* name;
    Counter counter;
    pipe_driver_query_type unit = PIPE_DRIVER_QUERY_TYPE_UINT64;
};

constexpr auto kCounters = std::to_array<NamedCounter>({
    {"vertices-shaded", Counter::VertexInvocations},
    {"primitives-assembled", Counter::ClipperInputs},
    {"primitives-culled", Counter::PrimitivesCulled},
    {"fragments-shaded", Counter::FragmentInvocations},
    {"fragments-hidden", Counter::FragmentsHidden},
    {"fragment-warps", Counter::FragmentWarps},
    {"bytes-moved", Counter::BytesMoved, PIPE_DRIVER_QUERY_TYPE_BYTES},
    {"geometry-time-ns", Counter::GeometryTime},
    {"tile-time-ns", Counter::TileTime},
    {"compute-time-ns", Counter::ComputeTime},
    {"transfer-time-ns", Counter::TransferTime},
});

int get_driver_query_info(pipe_screen*, unsigned index, pipe_driver_query_info* info)
{
    if (info == nullptr)
        return kCounters.size();
    if (index >= kCounters.size())
        return 0;
    *info = {};
    info->name = kCounters[index].name;
    info->query_type = PIPE_QUERY_DRIVER_SPECIFIC + index;
    info->type = kCounters[index].unit;
    return 1;
}

int get_driver_query_group_info(pipe_screen*, unsigned index, pipe_driver_query_group_info* info)
{
    if (info == nullptr)
        return 1;
    if (index != 0)
        return 0;
    *info = {.name = "mygpu", .max_active_queries = kCounters.size(), .num_queries = kCounters.size()};
    return 1;
}

} // namespace

std::optional<Counter> device_counter(uint32_t type)
{
    const uint32_t index = type - PIPE_QUERY_DRIVER_SPECIFIC;
    return index < kCounters.size() ? std::optional(kCounters[index].counter) : std::nullopt;
}

void init_query_functions(Screen& screen)
{
    screen.get_driver_query_info = get_driver_query_info;
    screen.get_driver_query_group_info = get_driver_query_group_info;
}

} // namespace mygpu::driver
