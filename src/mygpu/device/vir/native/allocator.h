// SPDX-License-Identifier: MIT
// The register allocator. It runs along with the emitters, in one pass over the structured program.
//
// A live value is in one register, or else in memory. When registers run out, the value whose next use is
// furthest away gives up its own. Such a value is stored once, where it is defined, unless it is a rare
// branch that needs the room: that stores it itself. Deferred values are never stored.
#pragma once

#include "mygpu/device/vir/native/listing.h"
#include "mygpu/device/vir/native/uses.h"

namespace mygpu::device::vir::native {

/// For each type, the value in each register.
using Assignment = std::array<std::array<Id, kMaxRegisters>, kRegisterFiles>;

/// A way into a join: where it leaves from, and what is in the registers there.
struct Departure {
    uint32_t position = 0;
    Assignment registers{};
};

/// Each code generator derives from this, to spell its loads, stores and moves.
class Allocator {
public:
    Allocator(const Selection& selection, const Regions& regions, Listing& code, const Target& target);
    virtual ~Allocator() = default;

    // ---- Within an instruction. Registers that these return stay as they are until it ends.

    void begin_instruction(uint32_t position) { here_ = position; }
    void end_instruction();

    [[nodiscard]] bool in_register(Id id) const { return register_of_[id] != kNowhere; }
    /// Whether the value is in a register that this instruction may overwrite.
    [[nodiscard]] bool is_expendable(Id id) const { return in_register(id) && dies(id); }
    uint32_t use(Id id);
    /// Brings the values, which must differ, to neighbouring registers, and returns the first of those. This
    /// must come before the instruction's other uses.
    uint32_t use_in_a_row(std::span<const Id> ids);
    uint32_t temporary(Type type);

    // One of these gives the result its register, after the arguments have been used.
    /// May be the register of an argument.
    uint32_t define(Id id);
    /// Is not the register of an argument.
    uint32_t define_apart(Id id);
    /// Holds the value of `source`, and is no other argument's register.
    uint32_t define_from(Id id, Id source);
    void define_in(Id id, uint32_t index);

    /// Frees the registers that a call overwrites, and puts its arguments in place.
    void prepare_call(const Instruction& call);
    void prepare_yield();

    // ---- Control flow (edges.cpp)

    [[nodiscard]] Departure depart() const { return {here_, holders_}; }
    /// Goes on from the state at a branch, with what is still needed after the current position.
    void restore(const Departure& departure);
    /// Tells later edges to the same join which registers this one would like.
    void suggest_registers();
    /// Chooses what the registers hold at the top of the loop that begins here.
    Assignment plan_loop();
    /// Chooses what they hold after the EndIf or EndLoop that is here.
    Assignment plan_join(std::span<const Departure> ways);
    /// Emits what takes an edge to `target`, which holds after the marker at `join`.
    void conform(const Departure& from, const Assignment& target, uint32_t join);
    /// Goes on after the current marker with `target` in the registers.
    void arrive(const Assignment& target);
    void end_loop() { loop_tops_.pop_back(); }

    // ---- Afterwards

    /// The callee-saved registers that the routine has used.
    [[nodiscard]] uint32_t registers_to_restore(Type type) const
    {
        return ever_used_[static_cast<size_t>(type)] & target_.files[static_cast<size_t>(type)].callee_saved;
    }
    /// Adds the stores at definitions, and gives every stored value its slot.
    FrameLayout finish();

    [[nodiscard]] const Target& target() const { return target_; }

protected:
    // None of these three may change the flags. `id` may be kScratchSlot.
    /// Reads a value from its slot or, if it is deferred, from wherever it is.
    virtual void load(Type type, uint32_t index, Id id) = 0;
    virtual void store(Type type, Id id, uint32_t index) = 0;
    virtual void move(Type type, uint32_t to, uint32_t from) = 0;

    [[nodiscard]] const Program& program() const { return program_; }
    [[nodiscard]] bool is_deferred(Id id) const { return selection_.is_deferred[id] != 0; }
    [[nodiscard]] bool has_slot(Id id) const { return id == kScratchSlot || has_slot_[id] != 0; }
    [[nodiscard]] bool has_small_slot(Id id) const;
    /// If the value is a deferred load, brings its address to a register.
    void use_base_of(Id id);
    /// A register that holds the base of a deferred load. It may be the scratch register.
    uint32_t reach_base_of(Id id);
    void keep_in_memory_too(Id id) { save(id, here_); }

private:
    static constexpr uint8_t kNowhere = 0xff;
    /// A register, or kMaxRegisters plus the value whose memory it is.
    using Location = uint32_t;
    struct Transfer {
        Location to = 0;
        Location from = 0;
    };
    struct Birth {
        Id value = 0;
        uint32_t index = 0; ///< of its register
        uint32_t line = 0;  ///< of the listing
    };
    struct LoopTop {
        uint32_t end = 0;
        Assignment registers{};
        std::array<uint32_t, kRegisterFiles> taken{};
    };

    [[nodiscard]] size_t file_of(Id id) const { return static_cast<size_t>(program_[id].type); }
    [[nodiscard]] bool dies(Id id) const { return uses_.end_of(id) <= here_ && id != locals_; }
    [[nodiscard]] Location location_of(Id id) const
    {
        return in_register(id) ? register_of_[id] : kMaxRegisters + id;
    }
    [[nodiscard]] uint32_t preferred_register(Id id) const;
    [[nodiscard]] bool is_needed_at(Id id, uint32_t join) const;
    [[nodiscard]] const std::vector<Move>& moves_at(uint32_t position) const;

    [[nodiscard]] bool is_consistent() const;

    void hold(Id id, uint32_t index);
    void note_birth(Id id) { births_.push_back({id, register_of_[id], code_.last_line()}); }
    void release(Id id);
    void release_dying();
    void set_registers(const Assignment& registers);
    uint32_t take_register(size_t file, Id for_value);
    [[nodiscard]] uint32_t choose_row(std::span<const Id> ids) const;
    Id choose_victim(size_t file);
    void evict_all(size_t file, uint32_t registers);
    void place_in(Assignment& target, Id id, uint32_t wanted) const;
    void plan_loop_file(size_t file, const LoopDemand& demand, Assignment& target);

    // Moves between registers and memory (transfers.cpp).
    void save(Id id, uint32_t position);
    void copy(Type type, Transfer transfer);
    void copy_at_once(Type type, std::vector<Transfer>& transfers);

    const Selection& selection_;
    const Program& program_;
    const Regions& regions_;
    Listing& code_;
    Uses uses_;
    Target target_;
    uint32_t here_ = 0;
    Id locals_ = 0;
    Id defined_ = 0;

    Assignment holders_{};
    std::vector<uint8_t> register_of_;
    std::array<uint32_t, kRegisterFiles> occupied_{};
    std::array<uint32_t, kRegisterFiles> locked_{};
    std::array<uint32_t, kRegisterFiles> ever_used_{};
    std::vector<uint8_t> preferred_;
    std::vector<uint8_t> has_slot_;
    std::vector<uint8_t> stored_at_birth_;
    std::vector<uint32_t> readers_; ///< for each Location; zero, except during copy_at_once
    std::vector<LoopTop> loop_tops_;
    std::vector<Birth> births_;
};

} // namespace mygpu::device::vir::native
