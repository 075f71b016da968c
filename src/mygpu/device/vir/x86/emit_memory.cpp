// SPDX-License-Identifier: MIT
// Emits loads and stores.
#include <bit>

#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir::x86 {
namespace {

using namespace asmjit::x86;
using namespace asmjit::x86::Inst;
using vir::Id;

Gp sized(const Gp& reg, uint32_t size_B)
{
    return std::array<Gp, 4>{reg.r8(), reg.r16(), reg.r32(),
                             reg.r64()}[static_cast<size_t>(std::countr_zero(size_B))];
}

InstId widening_load(uint32_t element_B)
{
    return element_B == 4 ? kIdVmovups : element_B == 2 ? kIdVpmovzxwd : kIdVpmovzxbd;
}

InstId narrowing_store(uint32_t element_B)
{
    return element_B == 4 ? kIdVmovdqu32 : element_B == 2 ? kIdVpmovdw : kIdVpmovdb;
}

/// Stores as much of the register's low end as the address says.
void store_low_part(Machine& m, const Mem& address, const Vec& source)
{
    m.code.emit(address.size() == 4   ? kIdVmovd
                : address.size() == 8 ? kIdVmovq
                                      : kIdVmovups,
                address, source);
}

/// A vpshufb pattern that packs the low bytes of a quad's lanes at its start.
Mem packing_pattern(Machine& m, uint32_t element_B, uint32_t size_B)
{
    std::array<uint8_t, sizeof(Lanes)> pattern{};
    for (uint32_t i = 0; i < pattern.size(); ++i)
        pattern[i] = static_cast<uint8_t>((i / element_B * 4 + i % element_B) % 16);
    return m.code.constant(std::bit_cast<Lanes>(pattern), size_B);
}

class MemoryEmitter {
public:
    MemoryEmitter(Machine& machine, Id id)
        : m_(machine), code_(machine.code), allocator_(machine.allocator), id_(id), it_(machine.program[id]),
          lanes_(allocator_.vector_size_B() / 4),
          insert_quad_(machine.is_wide ? kIdVinserti32x4 : kIdVinserti128),
          extract_quad_(machine.is_wide ? kIdVextracti32x4 : kIdVextracti128)
    {
    }

    void run();

private:
    void store_scalar();
    void store();
    void load_quad();
    void store_quad();
    Vec blended_quad(const Mem& address);
    void gather_masked();
    void gather_by_loads();
    void scatter();

    Machine& m_;
    X86Listing& code_;
    X86Allocator& allocator_;
    Id id_;
    const Instruction& it_;
    uint32_t lanes_;
    InstId insert_quad_;
    InstId extract_quad_;
};

void MemoryEmitter::run()
{
    switch (it_.op) {
    case Op::LoadScalar: {
        const Mem address = allocator_.use_address(it_, it_.size_B);
        const Gp result = sized(Gpq(allocator_.define(id_)), it_.size_B == 8 ? 8 : 4);
        return code_.emit(it_.size_B < 4 ? kIdMovzx : kIdMov, result, address);
    }
    case Op::LoadSplat: {
        const Mem address = allocator_.use_address(it_, 4);
        return code_.emit(kIdVbroadcastss, m_.define_vec(id_), address);
    }
    case Op::Load: {
        const Mem address = allocator_.use_address(it_, lanes_ * it_.size_B);
        return code_.emit(widening_load(it_.size_B), m_.define_vec(id_), address);
    }
    case Op::LoadQuad:
        return load_quad();
    case Op::Gather:
        return it_.args[kMask] != 0 ? gather_masked() : gather_by_loads();
    case Op::GatherRows:
        return gather_by_loads();
    case Op::StoreScalar:
        return store_scalar();
    case Op::Store:
        return store();
    case Op::StoreQuad:
        return store_quad();
    default:
        return scatter();
    }
}

void MemoryEmitter::store_scalar()
{
    const Mem address = allocator_.use_address(it_, it_.size_B);
    const Instruction& value = m_.program[it_.args[kData]];
    if (it_.size_B >= 4 && fits_immediate(value))
        code_.emit(kIdMov, address, Imm(value.immediate));
    else
        code_.emit(kIdMov, address, sized(m_.gp(it_.args[kData]), it_.size_B));
}

/// With AVX2 it has no mask left.
void MemoryEmitter::store()
{
    const Mem address = allocator_.use_address(it_, lanes_ * it_.size_B);
    const Vec value = m_.vec(it_.args[kData]);
    if (m_.is_wide)
        code_.masked(m_.write_mask(it_)).emit(narrowing_store(it_.size_B), address, value);
    else
        store_low_part(m_, address, it_.size_B == 4 ? value : emit_narrowing(m_, value, it_.size_B));
}

void MemoryEmitter::load_quad()
{
    const Mem address = allocator_.use_address(it_, 4U * it_.size_B);
    if (it_.variant == 0)
        return code_.emit(widening_load(it_.size_B), m_.define_vec(id_).xmm(), address);
    const Vec others = m_.vec(it_.args[kData]);
    Operand quad = address;
    if (it_.size_B != 4) {
        quad = m_.scratch().xmm();
        code_.emit(widening_load(it_.size_B), quad, address);
    }
    code_.emit(insert_quad_, m_.define_vec(id_), others, quad, Imm(it_.variant));
}

/// For AVX2, whose masked stores are slow: the quad, with what memory holds in the lanes outside the mask.
Vec MemoryEmitter::blended_quad(const Mem& address)
{
    const Vec value = m_.vec(it_.args[kData]);
    const Vec mask = m_.vec(it_.args[kMask]);
    const Vec blend = m_.scratch();
    if (it_.variant == 1 && it_.size_B == 4) {
        code_.emit(kIdVbroadcastf128, blend, address);
    } else {
        code_.emit(widening_load(it_.size_B), blend.xmm(), address);
        if (it_.variant == 1)
            code_.emit(kIdVinserti128, blend, blend, blend.xmm(), Imm(1));
    }
    code_.emit(kIdVblendvps, blend, blend, value, mask);
    return blend;
}

void MemoryEmitter::store_quad()
{
    const Mem address = allocator_.use_address(it_, 4U * it_.size_B);
    const bool is_masked = it_.args[kMask] != 0;
    Vec source = is_masked && !m_.is_wide ? blended_quad(address) : m_.vec(it_.args[kData]);
    uint32_t mask = m_.is_wide ? m_.write_mask(it_) : 0;
    if (it_.variant != 0) {
        if (mask == 0 && it_.size_B == 4)
            return code_.emit(extract_quad_, address, source, Imm(it_.variant));
        code_.emit(extract_quad_, m_.scratch().xmm(), source, Imm(it_.variant));
        source = m_.scratch();
        if (mask != 0) {
            const KReg shifted(allocator_.temporary(Type::Mask));
            code_.emit(kIdKshiftrw, shifted, KReg(mask), Imm(4 * it_.variant));
            mask = shifted.id();
        }
    }
    if (m_.is_wide)
        return code_.masked(mask).emit(narrowing_store(it_.size_B), address, source.xmm());
    if (it_.size_B != 4) {
        code_.emit(kIdVpshufb, m_.scratch().xmm(), source.xmm(), packing_pattern(m_, it_.size_B, 16));
        source = m_.scratch();
    }
    store_low_part(m_, address, source.xmm());
}

void MemoryEmitter::gather_masked()
{
    const Gp base = m_.gp(it_.args[kBase]);
    const Mem address = ptr(base, m_.vec(it_.args[kIndex]), it_.scale, static_cast<int32_t>(it_.immediate));
    const uint32_t given = allocator_.use(it_.args[kMask]);
    const Vec result = allocator_.vector(allocator_.define_apart(id_));
    code_.emit(kIdVxorps, result.xmm(), result.xmm(), result.xmm());
    // The instruction clears its mask, so it gets a copy.
    if (m_.is_wide) {
        const KReg mask(allocator_.temporary(Type::Mask));
        code_.emit(kIdKmovw, mask, KReg(given));
        code_.masked(mask.id()).emit(kIdVpgatherdd, result, address);
    } else {
        code_.emit(kIdVmovaps, m_.scratch(), Ymm(given));
        code_.emit(kIdVpgatherdd, result, address, m_.scratch());
    }
}

/// Plain loads, at offsets that are taken from their vector one by one. This beats the gather instruction,
/// which is microcode on many CPUs. A scalar load from a vector that has just been stored is what takes the
/// time, so the first quad's offsets come from the register, and neighbours come in pairs.
void MemoryEmitter::gather_by_loads()
{
    const Gp base = m_.gp(it_.args[kBase]);
    const Xmm first_quad = m_.vec(it_.args[kIndex]).xmm();
    const Mem first_offset = allocator_.use_lane(it_.args[kIndex], 0);
    const bool offsets_differ = allocator_.use_lane(it_.args[kIndex], 1) != first_offset;
    const bool in_pairs = it_.size_B < 16;
    const Gpq even = in_pairs ? Gpq(allocator_.temporary(Type::Scalar)) : kScratchGp;
    const auto take_offsets = [&](uint32_t lane) {
        const Gp offsets = in_pairs ? Gp(kScratchGp) : Gp(kScratchGp.r32());
        Mem stored = first_offset.cloneAdjusted(int64_t{4} * lane);
        stored.setSize(offsets.size());
        if (lane == 0 || !offsets_differ)
            code_.emit(in_pairs ? kIdVmovq : kIdVmovd, offsets, first_quad);
        else if (lane < 4)
            code_.emit(in_pairs ? kIdVpextrq : kIdVpextrd, offsets, first_quad, Imm(in_pairs ? 1 : lane));
        else
            code_.emit(kIdMov, offsets, stored);
        if (!in_pairs)
            return;
        const bool is_signed = it_.op == Op::Gather;
        code_.emit(is_signed ? kIdMovsxd : kIdMov, is_signed ? Gp(even) : Gp(even.r32()), kScratchGp.r32());
        code_.emit(is_signed ? kIdSar : kIdShr, kScratchGp, Imm(32));
    };
    const auto row = [&](uint32_t lane) {
        if (!in_pairs || lane % 2 == 0)
            take_offsets(lane);
        return ptr(base, lane % 2 == 0 ? even : kScratchGp, it_.scale, static_cast<int32_t>(it_.immediate),
                   it_.size_B);
    };
    const Vec result = allocator_.vector(allocator_.define_apart(id_));
    for (uint32_t quad = 0; quad < lanes_ / 4; ++quad) {
        const uint32_t lane = 4 * quad + it_.variant;
        const Xmm part = (quad == 0 ? result : m_.scratch()).xmm();
        Operand source = part;
        if (it_.size_B == 4) {
            code_.emit(kIdVmovd, part, row(lane));
            for (uint32_t i = 1; i < 4; ++i)
                code_.emit(kIdVinsertps, part, part, row(lane + i), Imm(i << 4));
        } else if (it_.size_B == 8) {
            code_.emit(kIdVmovq, part, row(lane));
            code_.emit(kIdVmovhps, part, part, row(lane + 1));
        } else if (quad == 0) {
            code_.emit(kIdVmovups, part, row(lane));
        } else {
            source = row(lane);
        }
        if (quad != 0)
            code_.emit(insert_quad_, result, result, source, Imm(quad));
    }
}

/// A loop over the lanes of the mask.
void MemoryEmitter::scatter()
{
    const uint32_t size_B = allocator_.vector_size_B();
    const Gp base = m_.gp(it_.args[kBase]);
    Mem offsets = X86Listing::slot(kScratchSlot, size_B);
    Mem values = X86Listing::slot(kScratchSlot, size_B, sizeof(Lanes));
    code_.emit(kIdVmovaps, offsets, m_.vec(it_.args[kIndex]));
    code_.emit(kIdVmovaps, values, m_.vec(it_.args[kData]));
    for (Mem* array : {&offsets, &values}) {
        array->setIndex(kScratchGp, 2);
        array->setSize(4);
    }
    const Gpd rest(allocator_.temporary(Type::Scalar));
    const Gpq offset(allocator_.temporary(Type::Scalar));
    if (it_.args[kMask] == 0)
        code_.emit(kIdMov, rest, Imm((1U << lanes_) - 1));
    else if (m_.is_wide)
        code_.emit(kIdKmovw, rest, m_.mask(it_.args[kMask]));
    else
        code_.emit(kIdVmovmskps, rest, m_.vec(it_.args[kMask]));

    const Label next = code_.new_label();
    const Label done = code_.new_label();
    code_.emit(kIdTest, rest, rest);
    code_.jump_if(when(CondCode::kZ), done);
    code_.bind(next);
    code_.emit(kIdTzcnt, kScratchGp.r32(), rest);
    code_.emit(kIdMovsxd, offset, offsets);
    code_.emit(kIdMov, kScratchGp.r32(), values);
    code_.emit(kIdMov, ptr(base, offset, 0, static_cast<int32_t>(it_.immediate), it_.size_B),
               sized(kScratchGp, it_.size_B));
    code_.emit(kIdBlsr, rest, rest);
    code_.jump_if(when(CondCode::kNZ), next);
    code_.bind(done);
}

} // namespace

void emit_memory_access(Machine& machine, Id id)
{
    MemoryEmitter(machine, id).run();
}

Vec low_part(const Vec& vector, uint32_t size_B)
{
    return size_B == 64 ? Vec(vector.zmm()) : size_B == 32 ? Vec(vector.ymm()) : Vec(vector.xmm());
}

Vec emit_narrowing(Machine& m, const Vec& source, uint32_t element_B)
{
    const Vec packed = low_part(m.scratch(), source.size() / 4 * element_B);
    if (m.is_wide) {
        m.code.emit(narrowing_store(element_B), packed, source);
        return packed;
    }
    m.code.emit(kIdVpshufb, m.scratch(), source, packing_pattern(m, element_B, 32));
    if (element_B == 2) {
        m.code.emit(kIdVpermq, m.scratch(), m.scratch(), Imm(0b10'00));
        return packed;
    }
    const Xmm upper(m.allocator.temporary(Type::Vector));
    m.code.emit(kIdVextracti128, upper, m.scratch(), Imm(1));
    m.code.emit(kIdVpunpckldq, packed, packed, upper);
    return packed;
}

} // namespace mygpu::device::vir::x86
