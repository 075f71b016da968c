// SPDX-License-Identifier: MIT
// Lowers loads, stores and atomics on buffers, shared memory and scratch.
//
// Gathers and scatters are slow, so lanes that are equal, consecutive or close take plain loads and stores.
// An offset may come from GPU memory that changes, and the optimiser may load it twice. Safety therefore
// never rests on comparing a vector and then using it: vectors are clamped, and scalars are extracted once.
#include "mygpu/device/format/exact_gather.h"
#include "mygpu/device/shader/atomics.h"
#include "mygpu/device/shader/resources.h"
#include "mygpu/device/shader/warp.h"

namespace mygpu::device::shader {

namespace {

using isa::Space;
using vir::Access;
using vir::Int;
using vir::Mask;
using vir::Scalar;
using Likelihood = vir::Builder::Likelihood;
using Words = std::array<Int, 4>;
namespace slots = isa::slots;

/// One instruction's access. All of the buffer instructions start with the same slots.
class BufferAccess {
public:
    BufferAccess(Warp& warp, const isa::Instruction& instruction)
        : warp_(warp), b_(warp.b), instruction_(instruction),
          space_(static_cast<Space>(instruction.modifiers[slots::load_buffer::kSpace])),
          offset_operand_(instruction.sources[slots::load_buffer::kOffset]),
          source_(warp.source(offset_operand_)), stride_(source_.facts.stride)
    {
        locate();
        if (source_.bits.valid())
            offset_ = source_.bits & ~3U;
    }

    void size() { warp_.write(instruction_.destinations[0], splat(size_B_), kUniform); }

    void load()
    {
        for (uint32_t i = 0; i < 4; ++i) {
            if (instruction_.destinations[i].kind != isa::OperandKind::None)
                words_ = i + 1;
        }
        if (words_ == 0)
            return;
        Words values;
        LaneFacts facts;
        if (space_ == Space::Scratch) {
            values = load_scratch();
        } else if (is_uniform()) {
            values = load_uniform();
            facts = kUniform;
        } else if (loads_exactly()) {
            values = gather_exactly();
        } else if (words_ == 1 && stride_.value_or(4) <= 4) {
            values[0] = load_near();
        } else {
            values = gather();
        }
        for (uint32_t i = 0; i < words_; ++i)
            warp_.write(instruction_.destinations[i], values[i], facts);
    }

    void store()
    {
        Words values;
        uint32_t present = 0;
        for (uint32_t i = 0; i < 4; ++i) {
            values[i] = warp_.read(instruction_.sources[slots::store_buffer::kX + i]);
            present |= values[i].valid() ? 1U << i : 0;
        }
        if (space_ == Space::Scratch)
            return store_scratch(values);
        const uint32_t record_B = present == 1 ? 4 : 16;
        if ((present != 1 && present != 15) || traits_.sparse || is_uniform() ||
            stride_.value_or(record_B) != record_B)
            return scatter(values);

        // A masked store may write old values back, which only shared memory, on one core, can bear.
        const bool masked = space_ == Space::Shared && present == 1;
        const Mask lanes = warp_.writers();
        if (masked && stride_ && always_inside(0))
            return b_.store(first_address(), values[0], lanes);
        const Scalar first = extract_lane(offset_, 0);
        Mask unfit = masked ? b_.constant_mask(0) : ~lanes;
        if (!stride_)
            unfit = unfit | (lanes & (offset_ != splat(first) + lane_indices(b_) * record_B));
        b_.begin_if(none(unfit) & less_signed(first + int64_t{kLanes * record_B - 1}, size_B_),
                    Likelihood::Usual);
        if (present == 1)
            b_.store(base_ + first, values[0], masked ? lanes : Mask{});
        else
            b_.store_records(base_ + first, record_B, values);
        b_.begin_else();
        scatter(values);
        b_.end_if();
    }

    void atomic()
    {
        const AtomicOperands operands{base_,
                                      clamped_for_store(0),
                                      writers(0),
                                      warp_.read(instruction_.sources[slots::atomic_buffer::kValue]),
                                      warp_.read(instruction_.sources[slots::atomic_buffer::kCompare]),
                                      instruction_.destinations[0].kind != isa::OperandKind::None};
        const auto op = static_cast<isa::AtomicOp>(instruction_.modifiers[slots::atomic_buffer::kOp]);
        const auto emit = space_ == Space::Shared ? emit_private_atomic : emit_atomic;
        warp_.write(instruction_.destinations[0], emit(b_, op, operands));
    }

private:
    void locate()
    {
        const spec::Shader& shader = warp_.program.descriptor;
        const auto fixed = [&](Scalar base, uint32_t size_B) {
            base_ = base;
            size_B_ = b_.constant_scalar(size_B & ~3U);
        };
        switch (space_) {
        case Space::Uniforms:
            base_ = warp_.uniforms();
            size_B_ = warp_.bindings.scalar(offsetof(Bindings, uniforms_size_B));
            return;
        case Space::Constants:
            return fixed(host_address(b_, warp_.program.code->constants.data()), shader.constants_size_B);
        case Space::UniformBuffer:
            return locate_in_table(offsetof(Resources, uniform_buffers));
        case Space::StorageBuffer:
            traits_ = warp_.bound.storage_traits;
            return locate_in_table(offsetof(Resources, storage_buffers));
        case Space::Shared:
            return fixed(warp_.io.shared_memory(), shader.shared_size_B);
        case Space::Scratch:
            return fixed(warp_.scratch, shader.scratch_size_B);
        }
    }

    void locate_in_table(size_t table_B)
    {
        using Buffers = BoundTable<BoundBuffer>;
        const isa::Operand& operand = instruction_.sources[slots::load_buffer::kBuffer];
        Scalar index = b_.constant_scalar(fixed_entry(operand));
        if (!is_fixed(operand)) {
            const Scalar count = warp_.resources().scalar(table_B + offsetof(Buffers, count));
            index = smaller(warp_.read_uniform(operand), count);
        }
        entry_ = warp_.resources().scalar(table_B + offsetof(Buffers, entries)) +
                 index * int64_t{sizeof(BoundBuffer)};
        base_ = Fields{entry_}.scalar(offsetof(BoundBuffer, data));
        size_B_ = Fields{entry_}.scalar(offsetof(BoundBuffer, size_B));
    }

    static Scalar smaller(Scalar a, Scalar b) { return select(less_unsigned(a, b), a, b); }

    [[nodiscard]] bool is_uniform() const
    {
        return stride_ == 0U || instruction_.modifiers[slots::load_buffer::kUniform] != 0;
    }

    /// `otherwise` is for memory that no shader writes.
    [[nodiscard]] Access access(Access otherwise) const
    {
        return space_ == Space::Shared || space_ == Space::StorageBuffer ? Access::Ordered : otherwise;
    }

    Scalar uniform_offset() { return warp_.read_uniform(offset_operand_) & int64_t{~3U}; }

    /// Whether that word of the access is known to be in the buffer, in every lane.
    [[nodiscard]] bool always_inside(uint32_t word) const
    {
        return int64_t{source_.facts.most} / 4 + word < constant_of(size_B_).value_or(0) / 4;
    }

    /// Lane 0's.
    Scalar first_address()
    {
        if (source_.augend.valid() && source_.addend % 4 == 0)
            return base_ + extract_lane(source_.augend & ~3U, 0) + int64_t{source_.addend};
        return base_ + extract_lane(offset_, 0);
    }

    /// The offset of a word, or the size if it is outside.
    Int clamped(uint32_t word)
    {
        if (always_inside(word))
            return offset_ + 4 * word;
        const Int size = splat(size_B_);
        const Int first = min_unsigned(offset_, size);
        return word == 0 ? first : min_unsigned(first + 4 * word, size);
    }

    Mask inside(uint32_t word)
    {
        return always_inside(word) ? b_.constant_mask(0xffff) : clamped(word) != splat(size_B_);
    }

    /// In an empty buffer no lane is inside, so it does not matter that this wraps.
    Int clamped_for_store(uint32_t word) { return min_unsigned(clamped(word), splat(size_B_ - 4)); }

    /// The lanes that may write a word of the access.
    Mask writers(uint32_t word)
    {
        const Mask lanes = warp_.writers() & inside(word);
        return traits_.sparse ? lanes & committed(clamped_for_store(word)) : lanes;
    }

    Mask committed(Int offset)
    {
        return format::is_committed(b_, entry_ + int64_t{offsetof(BoundBuffer, residency)}, offset);
    }

    [[nodiscard]] bool loads_exactly() const { return entry_.valid() && warp_.bound.exact_loads; }

    /// Gathers and scatters take signed offsets, so in a wide buffer those count from 2 GiB into it.
    [[nodiscard]] Scalar signed_base() const { return traits_.wide ? base_ + (int64_t{1} << 31) : base_; }
    [[nodiscard]] Int signed_offset(Int offset) const { return traits_.wide ? offset - (1U << 31) : offset; }

    Words load_uniform()
    {
        const Scalar offset = uniform_offset();
        Words values;
        for (uint32_t i = 0; i < words_; ++i) {
            const Scalar word = offset + int64_t{4} * i;
            Scalar address = base_ + word;
            if (stride_ && always_inside(i))
                address = first_address() + int64_t{4} * i;
            else if (!is_fixed_load(instruction_))
                address = select(less_unsigned(word, size_B_), address, host_address(b_, kZeros.data()));
            if (loads_exactly()) {
                const Mask present = committed(splat(select(less_unsigned(word, size_B_), word, 0)));
                address = select(none(present), host_address(b_, kZeros.data()), address);
            }
            values[i] = b_.load_splat(address, access(Access::Constant));
        }
        return values;
    }

    /// One load serves if the lanes fall within 64 bytes of the first.
    Int load_near()
    {
        if (stride_ == 4U && always_inside(0))
            return b_.load(first_address(), access(Access::Guarded));
        const auto result = b_.variable(b_.constant(0));
        if (stride_ == 4U) {
            const Scalar first = extract_lane(offset_, 0);
            b_.begin_if(less_signed(first + 63, size_B_), Likelihood::Usual);
            b_.set(result, b_.load(base_ + first, access(Access::Guarded)));
        } else {
            const Mask lanes = warp_.active();
            const Scalar first = first_lane(offset_, lanes);
            const Int distance = offset_ - splat(first);
            b_.begin_if(none(lanes & ~less_unsigned(distance, 64U)) & less_unsigned(first, size_B_));
            const Int window = b_.load(base_ + first, access(Access::Guarded));
            b_.set(result, select(inside(0), permute(window, distance >> 2U), 0U));
        }
        b_.begin_else();
        b_.set(result, gather()[0]);
        b_.end_if();
        return b_.get(result);
    }

    /// A clamped lane reads the last word, or the slack after the buffer, and then drops what it read.
    Words gather()
    {
        Words values;
        if (words_ == 1) {
            const Int offsets = signed_offset(clamped_for_store(0));
            values[0] =
                select(inside(0), b_.gather(signed_base(), offsets, 1, {}, access(Access::Guarded)), 0U);
            return values;
        }
        values = b_.gather_words(base_, clamped(0), words_ == 2 ? 2 : 4, access(Access::Guarded));
        for (uint32_t i = 0; i < words_; ++i)
            values[i] = select(inside(i), values[i], 0U);
        return values;
    }

    Words gather_exactly()
    {
        Words values;
        for (uint32_t i = 0; i < words_; ++i) {
            const Int offset = clamped_for_store(i);
            values[i] = b_.gather(signed_base(), signed_offset(offset), 1, inside(i) & committed(offset),
                                  access(Access::Guarded));
        }
        return values;
    }

    void scatter(const Words& values)
    {
        for (uint32_t i = 0; i < 4; ++i) {
            if (values[i].valid())
                b_.scatter(signed_base(), signed_offset(clamped_for_store(i)), values[i], writers(i));
        }
    }

    Int scratch_offsets(uint32_t word) { return clamped(word) * kLanes + lane_indices(b_) * 4U; }

    Words load_scratch()
    {
        Words values;
        for (uint32_t i = 0; i < words_; ++i) {
            if (!base_.valid())
                values[i] = b_.constant(0);
            else if (is_uniform())
                values[i] = b_.load(base_ + smaller(uniform_offset() + int64_t{4} * i, size_B_) * kLanes,
                                    Access::Ordered);
            else
                values[i] = b_.gather(base_, scratch_offsets(i), 1, {}, Access::Ordered);
        }
        return values;
    }

    void store_scratch(const Words& values)
    {
        for (uint32_t i = 0; i < 4; ++i) {
            if (!values[i].valid() || !base_.valid())
                continue;
            if (is_uniform()) {
                const Scalar word = uniform_offset() + int64_t{4} * i;
                const Scalar row = select(less_unsigned(word, size_B_), word, size_B_ + 4);
                b_.store(base_ + row * kLanes, values[i], warp_.changing());
            } else {
                b_.scatter(base_, scratch_offsets(i), values[i], warp_.active() & inside(i));
            }
        }
    }

    Warp& warp_;
    vir::Builder& b_;
    const isa::Instruction& instruction_;
    const Space space_;
    const isa::Operand& offset_operand_;
    const Register source_; ///< the offset, before it is aligned
    const std::optional<uint32_t> stride_;
    BufferTraits traits_;
    Scalar entry_; ///< the address of the BoundBuffer, in a space that has a table
    Scalar base_, size_B_;
    Int offset_;
    uint32_t words_ = 0; ///< that a load needs
};

} // namespace

void emit_buffer_access(Warp& warp, const isa::Instruction& instruction)
{
    BufferAccess access(warp, instruction);
    switch (instruction.opcode) {
    case isa::Opcode::LoadBuffer:
        return access.load();
    case isa::Opcode::StoreBuffer:
        return access.store();
    case isa::Opcode::AtomicBuffer:
        return access.atomic();
    default:
        return access.size();
    }
}

} // namespace mygpu::device::shader
