// SPDX-License-Identifier: MIT
// The counter slots, and the arithmetic that turns counters into query results and predicates.
#pragma once

#include <array>
#include <span>

#include "mygpu/device/job_context.h"
#include "mygpu/spec/commands.h"

namespace mygpu::device::command {

class CounterSlots {
public:
    void set(const MemoryMap& memory, const spec::SetCounter& packet);
    /// Those in use, copied into the arena if they or the arena have changed.
    std::span<const CounterSink> sinks(Arena& arena);
    void arena_was_reset()
    {
        stale_ = used_ != 0;
        sinks_ = {};
    }

private:
    std::array<CounterSink, spec::kCounterSlots> slots_{};
    uint64_t used_ = 0;
    std::span<const CounterSink> sinks_;
    bool stale_ = false;
};

uint64_t evaluate_query(const MemoryMap& memory, spec::QueryOp op, uint64_t source, uint32_t pairs);
void write_query(const MemoryMap& memory, const spec::WriteQuery& packet);

} // namespace mygpu::device::command
