// SPDX-License-Identifier: MIT
// Where each value is live, for one lane.
#pragma once

#include "compiler/mygpu/ir/ir.h"

namespace mygpu::compiler {

/// Positions count through the code. A block starts with one for its phis. An instruction has two: it reads
/// at the first and writes at the second.
struct LiveSpan {
    uint32_t begin = 0;
    uint32_t end = 0; ///< exclusive
};

/// Ascending spans that do not touch. A value that never appears has none.
using LiveRange = std::vector<LiveSpan>;

/// One for each value. A phi reads each source at the end of the block that it comes from.
std::vector<LiveRange> find_live_ranges(const Shader& shader);

bool overlap(const LiveRange& a, const LiveRange& b);
LiveRange join(const LiveRange& a, const LiveRange& b);

/// A live range with its gaps filled.
struct Interval {
    Value value;
    LiveSpan span;
};

/// Of the values that appear, ascending by their beginnings.
///
/// Registers are allocated to these. A gap is code that other lanes run, such as the first branch of an if
/// for a value that only the second reads. If those lanes reused the register, a derivative would read their
/// garbage.
std::vector<Interval> find_intervals(const Shader& shader);

} // namespace mygpu::compiler
