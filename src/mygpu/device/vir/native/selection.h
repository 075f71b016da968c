// SPDX-License-Identifier: MIT
// What a code generator has chosen to do with each instruction, and what it needs to know in order to choose.
#pragma once

#include "mygpu/device/vir/ir/regions.h"

namespace mygpu::device::vir::native {

struct Selection {
    Program program;
    /// A deferred value gets no code where it stands. Each user computes it or reads it from memory, and so
    /// uses its arguments. These are constants, loads of unchanging vectors, and tests that only set flags.
    std::vector<uint8_t> is_deferred;
};

/// Who uses each value of a program.
class UseCounts {
public:
    explicit UseCounts(const Program& program);

    [[nodiscard]] uint32_t of(Id value) const { return uses_[value]; }
    void add_use(Id value) { ++uses_[value]; }
    [[nodiscard]] bool in_one_loop(Id a, Id b) const
    {
        return regions_.around(regions_.position[a]).loop == regions_.around(regions_.position[b]).loop;
    }
    /// Whether `user` can take over the work of `value` without doing it more often.
    [[nodiscard]] bool belongs_to(Id value, Id user) const
    {
        return uses_[value] == 1 && in_one_loop(value, user);
    }
    /// Whether only jumps and scalar selects use it, as their condition, and none from an inner loop.
    [[nodiscard]] bool is_only_tested(Id value) const { return uses_as_condition_[value] == uses_[value]; }
    [[nodiscard]] const Regions& regions() const { return regions_; }

private:
    Regions regions_;
    std::vector<uint32_t> uses_;
    std::vector<uint32_t> uses_as_condition_;
};

/// Whether the value is a constant with these bits, in every lane if it has lanes.
inline bool is_constant(const Program& program, Id id, int64_t bits)
{
    return id != 0 && program[id].op == Op::Constant && program[id].immediate == bits;
}

/// Whether it loads whole words that never change, so that its users can read them from where they are.
inline bool stays_in_memory(const Instruction& load)
{
    return load.is_pure() && (load.op == Op::LoadSplat || (load.op == Op::Load && load.size_B == 4));
}

} // namespace mygpu::device::vir::native
