// SPDX-License-Identifier: MIT
// A linear scan: each value takes the lowest register that is free for its whole interval. That needs no more
// registers than there are values live at once.
#include <algorithm>

#include "compiler/mygpu/ir/live_ranges.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {

bool allocate_registers(const Shader& shader, uint32_t register_count, Allocation& allocation)
{
    allocation.assign(shader.value_count, 0);
    std::vector<uint32_t> busy_until(register_count);
    for (const Interval& interval : find_intervals(shader)) {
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
