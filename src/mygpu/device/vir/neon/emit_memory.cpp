// SPDX-License-Identifier: MIT
// Emits loads and stores. NEON has neither gathers nor scatters, so those go lane by lane, without a branch.
#include "mygpu/device/vir/neon/machine.h"

namespace mygpu::device::vir::neon {
namespace {

namespace a64 = asmjit::a64;
using enum Inst::Id;

/// The addresses of a gather's or scatter's lanes. Offsets leave the vector unit two at a time.
class LaneAddresses {
public:
    LaneAddresses(NeonMachine& m, const Instruction& access)
        : code_(m.code), scale_(access.scale), base_(m.allocator.gp(access.args[kBase])),
          offsets_(m.allocator.vec(access.args[kIndex])), two_offsets_(m.allocator.temporary(Type::Scalar))
    {
        if (access.args[kMask] != 0) {
            mask_ = m.allocator.vec(access.args[kMask]);
            two_flags_ = GpX(m.allocator.temporary(Type::Scalar));
        }
    }

    /// Ask for the lanes in order. One outside the mask gets the frame's scratch slot, which is its first.
    Mem of(uint32_t lane)
    {
        const bool is_even = lane % 2 == 0;
        if (is_even) {
            code_.emit(kIdUmov_v, two_offsets_, offsets_.d(lane / 2));
            code_.emit(kIdAdd, kScratchGp, base_, two_offsets_, Imm(a64::sxtw(scale_)));
        } else if (scale_ == 0) {
            code_.emit(kIdAdd, kScratchGp, base_, two_offsets_, Imm(a64::asr(32)));
        } else {
            code_.emit(kIdAsr, two_offsets_, two_offsets_, Imm(32));
            code_.emit(kIdAdd, kScratchGp, base_, two_offsets_, Imm(a64::lsl(scale_)));
        }
        if (mask_) {
            if (is_even)
                code_.emit(kIdUmov_v, two_flags_, mask_->d(lane / 2));
            code_.emit(kIdCmp, is_even ? Gp(two_flags_.w()) : two_flags_, Imm(0));
            code_.emit(kIdCsel, kScratchGp, kScratchGp, kFrame, Imm(CondCode::kMI));
        }
        return Mem(kScratchGp);
    }

    [[nodiscard]] const std::optional<Vec>& mask() const { return mask_; }

private:
    NeonListing& code_;
    uint32_t scale_;
    Gp base_;
    Vec offsets_;
    GpX two_offsets_;
    std::optional<Vec> mask_;
    Gp two_flags_;
};

void gather(NeonMachine& m, Id id)
{
    LaneAddresses addresses(m, m.program[id]);
    const Vec result = a64::v(m.allocator.define_apart(id));
    m.code.emit(kIdLdr_v, result.s(), addresses.of(0));
    for (uint32_t lane = 1; lane < 4; ++lane)
        m.code.emit(kIdLd1_v, result.s(lane), addresses.of(lane));
    if (const std::optional<Vec>& mask = addresses.mask())
        m.code.emit(kIdAnd_v, result.b16(), result.b16(), mask->b16());
}

void scatter(NeonMachine& m, const Instruction& it)
{
    const Vec data = m.allocator.vec(it.args[kData]);
    LaneAddresses addresses(m, it);
    for (uint32_t lane = 0; lane < 4; ++lane) {
        const Vec element = it.size_B == 4   ? data.s(lane)
                            : it.size_B == 2 ? data.h(2 * lane)
                                             : data.b(4 * lane);
        m.code.emit(kIdSt1_v, element, addresses.of(lane));
    }
}

void gather_rows(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    const Gp base = m.allocator.gp(it.args[kBase]);
    const Vec offsets = m.allocator.vec(it.args[kIndex]);
    const Vec result = m.allocator.define_vec(id);
    const Mem first_row = a64::ptr(base, kScratchGp.w(), a64::uxtw(0));
    if (it.size_B == 16) {
        m.code.emit(kIdUmov_v, kScratchGp.w(), offsets.s(it.variant));
        return m.code.emit(kIdLdr_v, result, first_row);
    }
    m.code.emit(kIdUmov_v, kScratchGp, offsets.d(it.variant / 2U));
    m.code.emit(kIdLdr_v, result.d(), first_row);
    m.code.emit(kIdAdd, kScratchGp, base, kScratchGp, Imm(a64::lsr(32)));
    m.code.emit(kIdLd1_v, result.d(1), Mem(kScratchGp));
}

/// It has no mask left.
void store(NeonMachine& m, const Instruction& it)
{
    const Mem address = NeonListing::at(m.allocator.gp(it.args[kBase]), it.immediate, 4U * it.size_B);
    const Vec data = m.allocator.vec(it.args[kData]);
    if (it.size_B == 4)
        return m.code.emit(kIdStr_v, data, address);
    m.code.emit(kIdXtn_v, kScratchVector.h4(), data.s4());
    if (it.size_B == 2)
        return m.code.emit(kIdStr_v, kScratchVector.d(), address);
    m.code.emit(kIdXtn_v, kScratchVector.b8(), kScratchVector.h8());
    m.code.emit(kIdStr_v, kScratchVector.s(), address);
}

void access_scalar(NeonMachine& m, Id id)
{
    constexpr std::array kLoads = {kIdLdrb, kIdLdrh, kIdLdr, kIdLdr};
    constexpr std::array kStores = {kIdStrb, kIdStrh, kIdStr, kIdStr};
    const Instruction& it = m.program[id];
    const bool loads = it.op == Op::LoadScalar;
    const Mem address = NeonListing::at(m.allocator.gp(it.args[kBase]), it.immediate, it.size_B);
    const Gp value = loads ? m.allocator.define_gp(id) : m.allocator.gp(it.args[kData]);
    m.code.emit((loads ? kLoads : kStores)[static_cast<size_t>(std::countr_zero(it.size_B))],
                it.size_B == 8 ? value : Gp(value.w()), address);
}

} // namespace

void emit_memory_access(NeonMachine& m, Id id)
{
    const Instruction& it = m.program[id];
    switch (it.op) {
    case Op::LoadScalar:
    case Op::StoreScalar:
        return access_scalar(m, id);
    case Op::Load:
    case Op::LoadSplat: {
        const Gp base = m.allocator.gp(it.args[kBase]);
        return emit_vector_load(m.code, it, base, m.allocator.define_vec(id));
    }
    case Op::Gather:
        return gather(m, id);
    case Op::GatherRows:
        return gather_rows(m, id);
    case Op::Scatter:
        return scatter(m, it);
    default:
        return store(m, it);
    }
}

} // namespace mygpu::device::vir::neon
