// SPDX-License-Identifier: MIT
// The nesting of a program's branches and loops, by position in its order.
#pragma once

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

/// The routine, one side of a branch, or a loop body. It holds the marker that ends it, but not the one that
/// begins it.
struct Region {
    uint32_t parent = 0;
    uint32_t construct = 0; ///< the position of its If or Loop
    uint32_t begin = 0;     ///< of its If, Else or Loop
    uint32_t end = 0;       ///< of its Else, EndIf or EndLoop
    uint32_t loop = 0;      ///< the innermost loop body that it is or is in; zero for none
    uint32_t rare = 0;      ///< likewise, the innermost rare branch
};

struct Regions {
    explicit Regions(const Program& program);

    [[nodiscard]] const Region& around(uint32_t position) const { return list[at[position]]; }

    std::vector<Region> list;       ///< in order of their beginnings; the routine is first
    std::vector<uint32_t> at;       ///< for each position, the innermost region
    std::vector<uint32_t> position; ///< for each instruction; zero for constants
};

} // namespace mygpu::device::vir
