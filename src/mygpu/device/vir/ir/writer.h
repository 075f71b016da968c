// SPDX-License-Identifier: MIT
// Appends to a program, optimising as it goes: each instruction is simplified, shared with an equal one that
// is in scope, and placed outside every loop that it does not depend on.
#pragma once

#include <optional>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir {

class Writer {
public:
    Writer();

    /// From now on only folds constants. Every other instruction stays as and where it is written.
    void stop_optimising() { optimises_ = false; }
    [[nodiscard]] bool optimises() const { return optimises_; }

    /// The value of `instruction`, which may be an older one. Invalidates references to instructions.
    Id emit(Instruction instruction);
    Id emit(Op op, Type type, Id a, Id b = 0, Id c = 0) { return emit(make(op, type, {a, b, c})); }
    /// As emit, without simplification.
    Id place(Instruction instruction);
    Id constant(Type type, int64_t bits);
    Id constant_lanes(const Lanes& lanes);

    // Those that make a marker with an edge return it, for add_move.
    void begin_if(Id condition, Likelihood likelihood);
    Id begin_else();
    Id end_if();
    Id begin_loop();
    Id end_loop();
    /// Break, Continue or Return.
    Id jump(Op op, Id condition);
    /// A phi at the top of an open loop; the outermost is at level zero.
    Id header_phi(Type type, size_t level);
    /// A phi for the branch or loop that has just ended.
    Id join_phi(Type type);
    void add_move(Id marker, Id phi, Id value);

    [[nodiscard]] bool in_scope(Id id) const;
    [[nodiscard]] std::optional<int64_t> constant_of(Id id) const;
    const Instruction& operator[](Id id) const { return program_[id]; }
    Program& program() { return program_; }
    Program finish();

private:
    /// The routine, a branch or a loop body. Its serial number tells it from later ones at the same depth.
    struct Scope {
        uint32_t depth = 0;
        uint32_t serial = 0;
    };
    struct Region {
        uint32_t serial = 0;
        uint32_t level = 0; ///< which of `levels_` takes its code
        bool is_loop = false;
        bool is_rare = false;
        bool may_have_left = false; ///< a jump has been passed in it
        Likelihood likelihood = Likelihood::Even;
    };
    /// The code of the routine or of an open loop, which joins the level above when the loop ends. Until then
    /// an invariant is hoisted by appending it to that level.
    struct Level {
        Id marker = 0;
        std::vector<Id> phis;
        std::vector<Id> code;
    };

    struct Entry {
        uint32_t hash = 0;
        Id id = 0;
    };

    Id add(const Instruction& instruction, uint32_t depth);
    Id append(const Instruction& instruction, uint32_t depth);
    Id append_marker(Op op, Id condition = 0);
    void open(Region region);
    [[nodiscard]] uint32_t depth() const { return static_cast<uint32_t>(regions_.size() - 1); }
    [[nodiscard]] uint32_t depth_of_arguments(const Instruction& instruction) const;
    [[nodiscard]] uint32_t hoisted_depth(const Instruction& instruction, uint32_t limit) const;
    [[nodiscard]] bool is_uniform(const Instruction& instruction) const;
    Id& table_entry(const Instruction& instruction);
    void grow_table();

    Program program_;
    std::vector<Scope> scopes_{1};
    std::vector<Region> regions_{1};
    std::vector<Level> levels_{1};
    uint32_t next_serial_ = 1;
    std::vector<Entry> table_; ///< pure instructions, by hash, with linear probing
    size_t table_load_ = 0;
    bool optimises_ = true;
};

} // namespace mygpu::device::vir
