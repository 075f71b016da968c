// SPDX-License-Identifier: MIT
// A linear scan: each value takes the lowest register that is free for its whole interval. That needs no more
// registers than there are values live at once.
#include <algorithm>
#include <cassert>

#include "compiler/mygpu/ir/live_ranges.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {

bool allocate_registers(const Shader& shader, uint32_t register_count, Allocation& allocation)
{
    assert(register_count <= isa::kRegisterCount);
    const std::vector<Interval> intervals = find_intervals(shader);
    // A register is known only by when it becomes free, which is enough in this order alone.
    assert(std::ranges::is_sorted(intervals, {}, [](const Interval& each) { return each.span.begin; }));

    allocation.assign(shader.value_count, 0);
    std::vector<uint32_t> busy_until(register_count);
    for (const Interval& interval : intervals) {
        assert(interval.span.begin < interval.span.end && "even a value that nothing reads takes a register");
        const auto free = std::find_if(busy_until.begin(), busy_until.end(),
                                       [&](uint32_t end) { return end <= interval.span.begin; });
        if (free == busy_until.end())
            return false;
        *free = interval.span.end;
        allocation[interval.value] = static_cast<uint8_t>(free - busy_until.begin());
    }
    return true;
}

} // namespace mygpu::compiler
