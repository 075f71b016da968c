// SPDX-License-Identifier: MIT
// Rewrites a program for a CPU whose registers hold only a part of a warp, and which has no mask registers.
//
// Each vector becomes several values, and each mask becomes vectors whose lanes are all ones or zeros. A
// scalar or a uniform vector stays one value, which serves for every part. This class does what is the same
// for all such CPUs. A code generator derives from it, to choose the order of the work and to spell out what
// its CPU lacks.
#pragma once

#include <unordered_map>

#include "mygpu/device/vir/ir/program.h"

namespace mygpu::device::vir::native {

/// A part of a vector or mask, or a scalar. Negating a mask costs an instruction, so that is put off: most
/// users can take it either way.
struct Part {
    Id id = 0;
    bool is_inverted = false;

    bool operator==(const Part&) const = default;
    [[nodiscard]] Part operator~() const { return {id, !is_inverted}; }
};

/// In all of these functions, `side` is the number of a part. Ids and instructions that go with a `side` are
/// those of the whole program, and others are those of the result.
class Splitter {
public:
    Splitter(const Program& whole, uint32_t sides);

    [[nodiscard]] const Program& whole() const { return whole_; }
    Program& out() { return out_; }

    Id emit(const Instruction& instruction);
    Id emit(Op op, Id a, Id b = 0, Id c = 0) { return emit(make(op, Type::Vector, {a, b, c})); }
    Id emit_scalar(Op op, Id a, Id b = 0) { return emit(make(op, Type::Scalar, {a, b})); }
    Id constant(int64_t bits, Type type = Type::Vector);
    Id constant(const Lanes& lanes, uint32_t side);

    [[nodiscard]] bool is_shared(Id id) const
    {
        return whole_[id].uniform || whole_[id].type == Type::Scalar;
    }
    Part part(Id id, uint32_t side);
    Id plain(Part value) { return value.is_inverted ? emit(Op::Xor, value.id, constant(~0U)) : value.id; }
    Id plain(Id id, uint32_t side) { return id != 0 ? plain(part(id, side)) : 0; }
    void set_part(Id id, uint32_t side, Part value) { parts_[id * sides_ + side] = value; }
    void set_all_parts(Id id, Part value);
    /// The same operation, on one part of each argument.
    Instruction renamed(Instruction instruction, uint32_t side);

    Part both(Part a, Part b);
    Id select(Part mask, Id yes, Id no);
    /// And, Or or Xor of two masks.
    Part mask_logic(const Instruction& instruction, uint32_t side);
    /// Each lane's own bit of the number that FromBits takes and ToBits gives.
    Id own_bits(uint32_t side);
    Part load_quad(const Instruction& instruction, uint32_t side);
    /// Stores or scatters a whole part. A store's mask becomes a blend with what memory holds, which is far
    /// faster than a masked store, where there is one.
    void store(const Instruction& instruction, uint32_t side);
    void place_phi(Id id);
    void marker(const Instruction& instruction);
    Program finish();

private:
    [[nodiscard]] uint32_t parts_in(Id id) const { return is_shared(id) ? 1 : sides_; }

    const Program& whole_;
    uint32_t sides_;
    uint32_t lanes_; ///< of a part
    Program out_;
    std::vector<Part> parts_;
    std::array<std::unordered_map<int64_t, Id>, 2> constants_; ///< vectors and scalars
};

} // namespace mygpu::device::vir::native
