// SPDX-License-Identifier: MIT
// Where each value is used, as the register allocator needs to know it.
#pragma once

#include "mygpu/device/vir/ir/lifetimes.h"
#include "mygpu/device/vir/native/selection.h"
#include "mygpu/device/vir/native/target.h"

namespace mygpu::device::vir::native {

/// What a loop would like to have in registers. Its rare branches do not count.
struct LoopDemand {
    std::array<uint32_t, kRegisterFiles> pressure{}; ///< the most of its own values that live at once
    std::vector<Id> invariants;                      ///< the older values that it uses, the most used first
    bool loses_registers = false;                    ///< to a call or a yield
};

class Uses {
public:
    static constexpr uint32_t kNever = UINT32_MAX / 8;

    Uses(const Selection& selection, const Regions& regions);

    /// Visits the inputs of an instruction, and those of the deferred ones among them.
    template <typename Visit>
    void for_each_operand(const Instruction& instruction, const Visit& visit) const
    {
        selection_.program.for_each_input(instruction, [&](Id input) { visit_operand(input, visit); });
    }

    /// For slots in the frame, which an edge may write at any time.
    [[nodiscard]] std::span<const Lifetime> lifetimes() const { return lifetimes_; }
    /// The last position at which the value is needed.
    [[nodiscard]] uint32_t end_of(Id id) const { return end_[id]; }
    /// Whether anything needs the value once control has gone on from `position` to the next one.
    [[nodiscard]] bool lives_after(Id id, uint32_t position) const
    {
        // A lifetime that ends just past a loop, without a use there, was only for that loop's sake.
        return last_[id] > position || end_[id] > position + 1;
    }
    /// The first use at or after `here`, outside rare branches. `here` must never decrease.
    uint32_t next_use(Id id, uint32_t here);
    /// A phi that takes this value, or zero.
    [[nodiscard]] Id phi_fed_by(Id id) const { return fed_phi_[id]; }
    LoopDemand demand_of(const Region& loop);

private:
    template <typename Visit>
    void visit_operand(Id id, const Visit& visit) const
    {
        visit(id);
        if (selection_.is_deferred[id] == 0)
            return;
        for (const Id arg : selection_.program[id].args) {
            if (arg != 0)
                visit_operand(arg, visit);
        }
    }

    /// An entry in a value's list of uses.
    struct Use {
        uint32_t position = kNever;
        uint32_t next = 0;
    };

    const Selection& selection_;
    const Regions& regions_;
    std::vector<Lifetime> lifetimes_;
    std::vector<uint32_t> last_;
    std::vector<uint32_t> end_;
    std::vector<Use> uses_{1};
    std::vector<uint32_t> upcoming_; ///< for each value, an index into `uses_`
    std::vector<Id> fed_phi_;
    std::vector<uint32_t> weights_; ///< zero, except during demand_of
};

} // namespace mygpu::device::vir::native
