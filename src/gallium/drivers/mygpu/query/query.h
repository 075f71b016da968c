// SPDX-License-Identifier: MIT
// A query: some 64-bit words that the device counts into, and how they make a result.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pipe/p_defines.h"

#include "gallium/drivers/mygpu/storage.h"
#include "mygpu/spec/commands.h"

struct pipe_query;

namespace mygpu::driver {

class Context;

struct Query {
    uint32_t type = 0;
    std::vector<spec::Counter> counters; ///< one word each; none in a timer
    spec::QueryOp op = spec::QueryOp::First;
    StorageRef storage; ///< of its latest run

    [[nodiscard]] uint64_t address(size_t word = 0) const
    {
        return storage->buffer->address() + word * sizeof(uint64_t);
    }
    [[nodiscard]] uint32_t pairs() const
    {
        return op == spec::QueryOp::PairsDiffer ? static_cast<uint32_t>(counters.size() / 2) : 0;
    }
};

inline Query& query_of(pipe_query* query)
{
    return *reinterpret_cast<Query*>(query);
}

/// What the device would make of the query's words. Nothing if they are not final and `wait` is false.
std::optional<uint64_t> read_result(Context& context, const Query& query, bool wait);

/// The device's counter behind a driver-specific query type.
std::optional<spec::Counter> device_counter(uint32_t type);

void init_render_condition_functions(Context& context);

} // namespace mygpu::driver
