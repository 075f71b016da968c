// SPDX-License-Identifier: MIT
// What the files of instruction selection share. Each pattern takes one instruction of the whole program, and
// writes it for the current quad. A pattern may take over the work of an argument, which then dies unused.
#pragma once

#include <map>

#include "mygpu/device/vir/native/splitter.h"
#include "mygpu/device/vir/neon/form.h"
#include "mygpu/device/vir/neon/order.h"
#include "mygpu/device/vir/neon/select.h"

namespace mygpu::device::vir::neon {

using native::Part;

class QuadSelector : native::Splitter {
public:
    explicit QuadSelector(const Program& whole);

    native::Selection run();

private:
    /// A lane of a value of the result.
    struct LaneOf {
        Id vector = 0;
        uint32_t lane = 0;
    };
    /// Four neighbouring words of constant memory, of which the program loads some as splats.
    struct WordGroup {
        uint32_t loaded = 0; ///< one bit for each word
        Id vector = 0;       ///< a load of all four
        uint32_t region = 0; ///< in which that load may be used
    };

    // select.cpp
    Id neon(Form form, Id a, Id b = 0, Id c = 0)
    {
        return emit(make(Op::Native, Type::Vector, {a, b, c}, 0, std::bit_cast<int64_t>(form)));
    }
    /// The current quad of one of the instruction's arguments.
    Id arg(const Instruction& it, size_t index) { return plain(it.args[index], quad_); }
    Id quad_constant(const std::array<uint32_t, 4>& lanes);
    /// The argument's own instruction, if that is an `op` which nothing else uses.
    [[nodiscard]] const Instruction* sole_source(const Instruction& it, size_t index, Op op) const;
    void take_step();
    std::optional<uint32_t> earlier_quad_like_this(const Instruction& it);
    Part vector_operation(const Instruction& it);
    Instruction with_offset_in_base(Instruction access);
    Id load_splat(const Instruction& it);

    // select_integers.cpp
    Id integer_operation(const Instruction& it);
    Id add_or_subtract(const Instruction& it);
    Id bitwise(const Instruction& it);
    Id shift(const Instruction& it);
    Id widening_multiply(const Instruction& it);
    Part compare(const Instruction& it);

    // select_floats.cpp
    Id float_operation(const Instruction& it);
    Id multiply(Form form, const Instruction& it, Id accumulator);
    [[nodiscard]] std::optional<LaneOf> as_one_lane(Id id);
    Id min_or_max(const Instruction& it);
    Id choose_by_comparison(bool is_min, Shape shape, Id a, Id b);
    Id float_to_int(const Instruction& it);
    Part float_compare(const Instruction& it);
    Id double_operation(const Instruction& it);

    // select_shuffles.cpp
    Id shuffle(const Instruction& it);
    Id pick_lanes(const std::array<LaneOf, 4>& lanes);
    Id permute(const Instruction& it);
    Id byte_indices(Id index, uint32_t entries);
    Id look_up(Id bytes, Id table, uint32_t quads);

    // select_scalars.cpp
    Id scalar_operation(const Instruction& it);
    Id scalar_sum(const Instruction& it);
    Id read_lane(Id vector, uint32_t lane, uint32_t size_B);
    Id mask_to_bits(Id mask);
    Id test_all_lanes(const Instruction& it);

    native::UseCounts uses_;
    Id id_ = 0;
    uint32_t quad_ = 0;
    std::vector<Id> tests_; ///< comparisons that only set flags
    std::map<std::array<uint32_t, 4>, Id> quad_constants_;
    std::map<std::pair<Id, int64_t>, WordGroup> word_groups_; ///< by base, and by offset / 16
    std::vector<LaneOf> loaded_lanes_;                        ///< for each pure LoadSplat
    std::map<std::pair<Id, uint32_t>, Id> byte_indices_;      ///< those made since the last marker
};

} // namespace mygpu::device::vir::neon
