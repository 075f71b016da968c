// SPDX-License-Identifier: MIT
// Gives a phi's result and a source one name wherever no lane needs both at once, so that lower_phis has no
// move to make. A value may then be written in several places.
//
//     loop                          loop
//         phi %1, 0, %2     =>          phi %1, 0, %1
//         iadd %2, %1, 1                iadd %1, %1, 1
#include <algorithm>
#include <numeric>

#include "compiler/mygpu/ir/live_ranges.h"
#include "compiler/mygpu/passes/passes.h"

namespace mygpu::compiler {
namespace {

/// Derivatives read these in lanes that took another branch, so those lanes must not have overwritten them.
std::vector<bool> find_values_read_across_lanes(const Shader& shader)
{
    std::vector<bool> found(shader.value_count);
    for (const Block& block : shader.blocks) {
        for (const Instruction& instruction : block.code) {
            if (isa::info(instruction.opcode).warp)
                for_each_read(instruction, [&](const Operand& operand) { found[operand.value] = true; });
        }
    }
    return found;
}

} // namespace

void coalesce_phis(Shader& shader)
{
    if (std::all_of(shader.blocks.begin(), shader.blocks.end(),
                    [](const Block& block) { return block.phis.empty(); }))
        return;
    std::vector<LiveRange> ranges = find_live_ranges(shader);
    const std::vector<bool> read_across_lanes = find_values_read_across_lanes(shader);

    // Union-find: each set's name is one of its values, which holds the whole set's live range.
    std::vector<Value> parents(shader.value_count);
    std::iota(parents.begin(), parents.end(), 0);
    auto name_of = [&](Value value) {
        while (parents[value] != value)
            value = parents[value] = parents[parents[value]];
        return value;
    };

    for (const Block& block : shader.blocks) {
        for (const Phi& phi : block.phis) {
            // A loop's last source is the one whose move would run most often.
            for (auto source = phi.sources.rbegin(); source != phi.sources.rend(); ++source) {
                if (!is_value(*source) || read_across_lanes[source->value])
                    continue;
                const Value kept = name_of(phi.result.value);
                const Value merged = name_of(source->value);
                if (kept == merged || overlap(ranges[kept], ranges[merged]))
                    continue;
                ranges[kept] = join(ranges[kept], ranges[merged]);
                ranges[merged] = {};
                parents[merged] = kept;
            }
        }
    }
    for_each_value(shader, [&](Operand& operand) { operand.value = name_of(operand.value); });
}

} // namespace mygpu::compiler
