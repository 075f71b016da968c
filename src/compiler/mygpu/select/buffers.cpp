// SPDX-License-Identifier: MIT
// Selects accesses to uniforms, buffers, shared memory, scratch and constant data.
#include <algorithm>

#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

using isa::Space;

constexpr unsigned kWordsPerAccess = 4;

struct Address {
    Space space;
    Operand buffer;
    nir_src& offset;
    uint32_t base_B = 0;

    Operand offset_of_word(Builder& b, unsigned word) const { return b.add(offset, base_B + word * 4); }
    uint16_t is_uniform() const { return nir_src_is_const(offset) || !nir_src_is_divergent(&offset); }
};

void check_size(const nir_def& def)
{
    if (def.bit_size < 32)
        throw CompileError("a buffer access is narrower than 32 bits");
}

void load(Builder& b, const nir_def& def, const Address& address)
{
    check_size(def);
    for (unsigned first = 0; first < word_count(def); first += kWordsPerAccess) {
        Instruction instruction{Opcode::LoadBuffer,
                                {},
                                {address.buffer, address.offset_of_word(b, first)},
                                {modifier(address.space), address.is_uniform()}};
        for (unsigned i = 0; i < std::min(kWordsPerAccess, word_count(def) - first); i++)
            instruction.destinations[i] = b.word(def, first + i);
        b.append(Opcode::LoadBuffer) = instruction;
    }
}

void store(Builder& b, const nir_intrinsic_instr& intrinsic, const Address& address)
{
    const nir_def& data = *intrinsic.src[0].ssa;
    check_size(data);
    auto is_written = [&](unsigned word) {
        return word < word_count(data) &&
               (nir_intrinsic_write_mask(&intrinsic) >> (word / words_per_component(data)) & 1) != 0;
    };
    for (unsigned first = 0; first < word_count(data);) {
        if (!is_written(first)) {
            first++;
            continue;
        }
        Instruction instruction{Opcode::StoreBuffer,
                                {},
                                {address.buffer, address.offset_of_word(b, first)},
                                {modifier(address.space), address.is_uniform()}};
        for (unsigned i = 0; i < kWordsPerAccess; i++, first++) {
            if (is_written(first))
                instruction.sources[isa::slots::store_buffer::kX + i] = b.word(data, first);
        }
        b.append(Opcode::StoreBuffer) = instruction;
    }
}

/// `data` is the index of the source after the address. A swap has what to compare with there, then the
/// value.
void atomic(Builder& b, const nir_intrinsic_instr& intrinsic, const Address& address, unsigned data)
{
    const isa::AtomicOp op = atomic_op_of(intrinsic);
    const bool swaps = op == isa::AtomicOp::CompareExchange;
    const Instruction instruction{Opcode::AtomicBuffer,
                                  {b.word(intrinsic.def)},
                                  {address.buffer, address.offset_of_word(b, 0),
                                   b.word(intrinsic.src[data + swaps]),
                                   swaps ? b.word(intrinsic.src[data]) : Operand{}},
                                  {modifier(address.space), modifier(op)}};
    b.append(Opcode::AtomicBuffer) = instruction;
}

void load_constant_buffer(Builder& b, nir_intrinsic_instr& intrinsic)
{
    const nir_def& def = intrinsic.def;
    const nir_src& buffer = intrinsic.src[0];
    nir_src& offset = intrinsic.src[1];
    // An index that varies picks from an array of blocks, which buffer 0 is not in.
    if (!nir_src_is_const(buffer) || nir_src_as_uint(buffer) != 0)
        return load(b, def, {Space::UniformBuffer, b.add(buffer, -1U), offset});
    if (!nir_src_is_const(offset) || nir_src_as_uint(offset) / 4 + word_count(def) > isa::kUniformCount)
        return load(b, def, {Space::Uniforms, {}, offset});

    check_size(def);
    for (unsigned i = 0; i < word_count(def); i++)
        b.move(b.word(def, i),
               {OperandKind::Uniform, static_cast<uint32_t>(nir_src_as_uint(offset) / 4 + i)});
}

} // namespace

isa::AtomicOp atomic_op_of(const nir_intrinsic_instr& intrinsic)
{
    using isa::AtomicOp;
    constexpr std::pair<nir_atomic_op, AtomicOp> kEquivalents[] = {
        {nir_atomic_op_iadd, AtomicOp::Add},
        {nir_atomic_op_imin, AtomicOp::MinSigned},
        {nir_atomic_op_umin, AtomicOp::MinUnsigned},
        {nir_atomic_op_imax, AtomicOp::MaxSigned},
        {nir_atomic_op_umax, AtomicOp::MaxUnsigned},
        {nir_atomic_op_iand, AtomicOp::And},
        {nir_atomic_op_ior, AtomicOp::Or},
        {nir_atomic_op_ixor, AtomicOp::Xor},
        {nir_atomic_op_xchg, AtomicOp::Exchange},
        {nir_atomic_op_cmpxchg, AtomicOp::CompareExchange},
        {nir_atomic_op_fadd, AtomicOp::FloatAdd},
        {nir_atomic_op_fmin, AtomicOp::FloatMin},
        {nir_atomic_op_fmax, AtomicOp::FloatMax},
        {nir_atomic_op_inc_wrap, AtomicOp::IncrementWrap},
        {nir_atomic_op_dec_wrap, AtomicOp::DecrementWrap},
    };
    for (const auto& [theirs, ours] : kEquivalents) {
        if (theirs == nir_intrinsic_atomic_op(&intrinsic) && intrinsic.def.bit_size == 32)
            return ours;
    }
    throw CompileError("no instruction for this atomic operation");
}

bool select_buffer_access(Builder& b, nir_intrinsic_instr& intrinsic)
{
    nir_src* sources = intrinsic.src;
    auto based = [&](Space space, nir_src& offset) {
        return Address{space, {}, offset, static_cast<uint32_t>(nir_intrinsic_base(&intrinsic))};
    };
    switch (intrinsic.intrinsic) {
    case nir_intrinsic_load_ubo:
        load_constant_buffer(b, intrinsic);
        return true;
    case nir_intrinsic_load_constant:
        load(b, intrinsic.def, based(Space::Constants, sources[0]));
        return true;

    case nir_intrinsic_load_ssbo:
        load(b, intrinsic.def, {Space::StorageBuffer, b.word(sources[0]), sources[1]});
        return true;
    case nir_intrinsic_store_ssbo:
        store(b, intrinsic, {Space::StorageBuffer, b.word(sources[1]), sources[2]});
        return true;
    case nir_intrinsic_ssbo_atomic:
    case nir_intrinsic_ssbo_atomic_swap:
        atomic(b, intrinsic, {Space::StorageBuffer, b.word(sources[0]), sources[1]}, 2);
        return true;
    case nir_intrinsic_get_ssbo_size:
        b.append(Opcode::BufferSize) = {Opcode::BufferSize,
                                        {b.word(intrinsic.def)},
                                        {b.word(sources[0])},
                                        {modifier(Space::StorageBuffer)}};
        return true;

    case nir_intrinsic_load_shared:
        load(b, intrinsic.def, based(Space::Shared, sources[0]));
        return true;
    case nir_intrinsic_store_shared:
        store(b, intrinsic, based(Space::Shared, sources[1]));
        return true;
    case nir_intrinsic_shared_atomic:
    case nir_intrinsic_shared_atomic_swap:
        atomic(b, intrinsic, based(Space::Shared, sources[0]), 1);
        return true;

    case nir_intrinsic_load_scratch:
        load(b, intrinsic.def, {Space::Scratch, {}, sources[0]});
        return true;
    case nir_intrinsic_store_scratch:
        store(b, intrinsic, {Space::Scratch, {}, sources[1]});
        return true;
    default:
        return false;
    }
}

} // namespace mygpu::compiler
