// SPDX-License-Identifier: MIT
// Emits arithmetic on vectors and masks, for both widths.
#include <algorithm>
#include <bit>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/optimise/ranges.h"
#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir::x86 {
namespace {

using namespace asmjit::x86;
using namespace asmjit::x86::Inst;
using vir::Id;

/// An operation that is one instruction: result, arguments of which the last may be in memory, and perhaps an
/// immediate.
struct SingleInstruction {
    InstId id = 0;
    bool may_broadcast = true;
    int immediate = -1;
    bool rounds_down = false;
};

constexpr int kQuietly = 8; ///< rounds without raising the precision exception
constexpr std::array kFloatPredicates = {0, 4, 1, 5, 2, 6};
constexpr std::array kMirroredFloatPredicates = {0, 4, 14, 10, 13, 9};

SingleInstruction double_form(DoubleOp op, bool is_wide)
{
    const InstId round = is_wide ? kIdVrndscalepd : kIdVroundpd;
    switch (op) {
    case DoubleOp::Add:
        return {kIdVaddpd, false};
    case DoubleOp::Sub:
        return {kIdVsubpd, false};
    case DoubleOp::Mul:
        return {kIdVmulpd, false};
    case DoubleOp::Div:
        return {kIdVdivpd, false};
    case DoubleOp::Min:
        return {kIdVminpd, false};
    case DoubleOp::Max:
        return {kIdVmaxpd, false};
    case DoubleOp::Sqrt:
        return {kIdVsqrtpd, false};
    case DoubleOp::Floor:
        return {round, false, kQuietly | static_cast<int>(Rounding::Down)};
    case DoubleOp::Ceil:
        return {round, false, kQuietly | static_cast<int>(Rounding::Up)};
    case DoubleOp::Trunc:
        return {round, false, kQuietly | static_cast<int>(Rounding::TowardZero)};
    case DoubleOp::RoundEven:
        return {round, false, kQuietly | static_cast<int>(Rounding::Even)};
    default:
        return {};
    }
}

struct TableEntry {
    Op op;
    InstId wide;
    InstId narrow;
    bool may_broadcast;
};

/// The operations whose instruction depends on nothing but the width.
constexpr auto kPlainForms = [] {
    constexpr TableEntry kEntries[] = {
        {Op::Add, kIdVpaddd, kIdVpaddd, true},
        {Op::Sub, kIdVpsubd, kIdVpsubd, true},
        {Op::Mul, kIdVpmulld, kIdVpmulld, true},
        {Op::And, kIdVpandd, kIdVpand, true},
        {Op::Or, kIdVpord, kIdVpor, true},
        {Op::Xor, kIdVpxord, kIdVpxor, true},
        {Op::AndNot, kIdVpandnd, kIdVpandn, true},
        {Op::Abs, kIdVpabsd, kIdVpabsd, true},
        {Op::MinSigned, kIdVpminsd, kIdVpminsd, true},
        {Op::MaxSigned, kIdVpmaxsd, kIdVpmaxsd, true},
        {Op::MinUnsigned, kIdVpminud, kIdVpminud, true},
        {Op::MaxUnsigned, kIdVpmaxud, kIdVpmaxud, true},
        {Op::LeadingZeros, kIdVplzcntd, kIdNone, true},
        {Op::FloatAdd, kIdVaddps, kIdVaddps, true},
        {Op::FloatSub, kIdVsubps, kIdVsubps, true},
        {Op::FloatMul, kIdVmulps, kIdVmulps, true},
        {Op::FloatDiv, kIdVdivps, kIdVdivps, true},
        {Op::Sqrt, kIdVsqrtps, kIdVsqrtps, true},
        {Op::FloatMin, kIdVminps, kIdVminps, true},
        {Op::FloatMax, kIdVmaxps, kIdVmaxps, true},
        {Op::ToFloat, kIdVcvtdq2ps, kIdVcvtdq2ps, true},
        {Op::UnsignedToFloat, kIdVcvtudq2ps, kIdNone, true},
        {Op::TruncToInt, kIdVcvttps2dq, kIdVcvttps2dq, true},
        {Op::TruncToUnsigned, kIdVcvttps2udq, kIdNone, true},
        {Op::Add16, kIdVpaddw, kIdVpaddw, false},
        {Op::Sub16, kIdVpsubw, kIdVpsubw, false},
        {Op::MulLow16, kIdVpmullw, kIdVpmullw, false},
        {Op::MulHighUnsigned16, kIdVpmulhuw, kIdVpmulhuw, false},
        {Op::MulRoundSigned16, kIdVpmulhrsw, kIdVpmulhrsw, false},
        {Op::MulAddSigned16, kIdVpmaddwd, kIdVpmaddwd, false},
        {Op::AddSaturate8, kIdVpaddusb, kIdVpaddusb, false},
        {Op::SubSaturate8, kIdVpsubusb, kIdVpsubusb, false},
        {Op::MulWideUnsigned, kIdVpmuludq, kIdVpmuludq, false},
        {Op::MulWideSigned, kIdVpmuldq, kIdVpmuldq, false},
        {Op::InterleaveLow, kIdVpunpckldq, kIdVpunpckldq, true},
        {Op::InterleaveHigh, kIdVpunpckhdq, kIdVpunpckhdq, true},
        {Op::ShuffleBytes, kIdVpshufb, kIdVpshufb, false},
        {Op::Permute, kIdVpermd, kIdVpermd, true},
    };
    std::array<TableEntry, kOpTraits.size()> table{};
    for (const TableEntry& entry : kEntries)
        table[static_cast<size_t>(entry.op)] = entry;
    return table;
}();

class VectorEmitter {
public:
    VectorEmitter(Machine& machine, Id id)
        : m_(machine), code_(machine.code), allocator_(machine.allocator), id_(id), it_(machine.program[id]),
          a_(it_.args[0]), b_(it_.args[1]), c_(it_.args[2])
    {
    }

    void emit_vector();
    void emit_mask();

private:
    /// Swaps the two if that brings the one that is in memory to the second place.
    bool put_memory_last(Id& first, Id& second) const;
    void plain(SingleInstruction form);
    void shift(InstId by_immediate, InstId by_lane);
    void fused_multiply_add();
    void ternary();
    void select_wide();
    void select_narrow();
    void compare_narrow();
    void splat();
    void double_operation();
    void double_conversion(DoubleOp op);

    Machine& m_;
    X86Listing& code_;
    X86Allocator& allocator_;
    Id id_;
    const Instruction& it_;
    Id a_;
    Id b_;
    Id c_;
};

bool VectorEmitter::put_memory_last(Id& first, Id& second) const
{
    const bool swaps = !allocator_.in_register(first) && allocator_.in_register(second);
    if (swaps)
        std::swap(first, second);
    return swaps;
}

void VectorEmitter::plain(SingleInstruction form)
{
    if (may_swap(m_.program, it_))
        put_memory_last(a_, b_);
    std::array<Operand, 3> operands;
    size_t count = 0;
    if (b_ != 0)
        operands[count++] = m_.vec(a_);
    operands[count++] = allocator_.use_anywhere(b_ != 0 ? b_ : a_, form.may_broadcast);
    if (form.immediate >= 0)
        operands[count] = Imm(form.immediate);

    const uint32_t mask = m_.write_mask(it_);
    const Id merge = it_.args[kMerge];
    const Vec result =
        allocator_.vector(merge != 0 ? allocator_.define_from(id_, merge) : allocator_.define(id_));
    if (form.rounds_down)
        code_.round_down();
    code_.masked(mask, merge == 0).emit(form.id, result, operands[0], operands[1], operands[2]);
}

void VectorEmitter::shift(InstId by_immediate, InstId by_lane)
{
    if (b_ != 0)
        return plain({by_lane});
    // Only EVEX lets such a shift read memory.
    if (!m_.is_wide)
        allocator_.use(a_);
    plain({by_immediate, by_lane != kIdNone, static_cast<int>(it_.immediate)});
}

/// The result overwrites one argument and another may be in memory. The three forms allow any choice of both
/// if the factors may change places; if not, the one that is overwritten settles the form.
void VectorEmitter::fused_multiply_add()
{
    enum Order { k132, k213, k231 };
    constexpr std::array<std::array<InstId, 3>, 5> kForms = {{
        {kIdVfmadd132ps, kIdVfmadd213ps, kIdVfmadd231ps},
        {kIdVfnmadd132ps, kIdVfnmadd213ps, kIdVfnmadd231ps},
        {kIdVfmsub132ps, kIdVfmsub213ps, kIdVfmsub231ps},
        {kIdVfnmsub132ps, kIdVfnmsub213ps, kIdVfnmsub231ps},
        {kIdVfmadd132pd, kIdVfmadd213pd, kIdVfmadd231pd},
    }};
    const bool is_double = it_.op == Op::Double;
    // Best to overwrite is a register that is done with; then a value that must be loaded in any case.
    const auto merit = [&](Id id) {
        return allocator_.is_expendable(id) ? 2 : allocator_.in_register(id) ? 0 : 1;
    };
    Order order = k132;
    if (it_.args[kMerge] != 0 || merit(c_) >= std::max(merit(a_), merit(b_)))
        order = k231;
    else if (merit(b_) > merit(a_))
        order = k213;
    const Id overwritten = std::array{a_, b_, c_}[order];
    Id middle = order == k132 ? c_ : a_;
    Id last = order == k213 ? c_ : b_;
    if (may_swap(m_.program, it_) && put_memory_last(middle, last) && order != k231)
        order = order == k132 ? k213 : k132;

    const Vec second = m_.vec(middle);
    const Operand third = allocator_.use_anywhere(last, !is_double);
    const uint32_t mask = m_.write_mask(it_);
    const Vec result = allocator_.vector(allocator_.define_from(id_, overwritten));
    code_.masked(mask, it_.args[kMerge] == 0)
        .emit(kForms[is_double ? 4 : it_.variant][order], result, second, third);
}

void VectorEmitter::ternary()
{
    std::array<size_t, 3> order = {0, 1, 2};
    const auto rank = [&](size_t i) {
        return allocator_.is_expendable(it_.args[i]) ? 0 : allocator_.in_register(it_.args[i]) ? 1 : 2;
    };
    std::sort(order.begin(), order.end(),
              [&](size_t x, size_t y) { return std::pair(rank(x), x) < std::pair(rank(y), y); });
    if (rank(order[0]) == 1 && rank(order[1]) == 2)
        std::swap(order[0], order[1]);
    uint32_t table = 0;
    for (uint32_t row = 0; row < 8; ++row) {
        uint32_t old_row = 0;
        for (size_t place = 0; place < order.size(); ++place)
            old_row |= (row >> (2 - place) & 1) << (2 - order[place]);
        table |= (static_cast<uint32_t>(it_.immediate) >> old_row & 1) << row;
    }
    const Vec second = m_.vec(it_.args[order[1]]);
    const Operand third = allocator_.use_anywhere(it_.args[order[2]], true);
    code_.emit(kIdVpternlogd, allocator_.vector(allocator_.define_from(id_, it_.args[order[0]])), second,
               third, Imm(table));
}

void VectorEmitter::select_wide()
{
    const uint32_t mask = allocator_.use(a_);
    Operand yes = allocator_.use_anywhere(b_, true);
    if (!m_.is(c_, 0)) {
        const Vec no = m_.vec(c_);
        const Vec result = m_.define_vec(id_);
        return code_.masked(mask).emit(kIdVpblendmd, result, no, yes);
    }
    const bool is_one_word = yes.isMem() && yes.as<Mem>().hasBroadcast();
    if (is_one_word)
        yes.as<Mem>().resetBroadcast();
    const Vec result = m_.define_vec(id_);
    code_.masked(mask, true).emit(is_one_word ? kIdVpbroadcastd : kIdVmovdqu32, result, yes);
}

/// Goes by the sign of each lane of the first argument.
void VectorEmitter::select_narrow()
{
    const Vec no = m_.vec(c_);
    const Operand yes = allocator_.use_anywhere(b_);
    if (!m_.program[a_].is_constant()) {
        const Vec mask = m_.vec(a_);
        return code_.emit(kIdVblendvps, m_.define_vec(id_), no, yes, mask);
    }
    const Lanes signs = constant_cell(m_.program, a_).lanes;
    uint32_t bits = 0;
    for (uint32_t lane = 0; lane < kLanes / 2; ++lane)
        bits |= signs[lane] >> 31 << lane;
    code_.emit(kIdVpblendd, m_.define_vec(id_), no, yes, Imm(bits));
}

void VectorEmitter::compare_narrow()
{
    if (it_.op == Op::FloatCompare) {
        const auto& predicates = put_memory_last(a_, b_) ? kMirroredFloatPredicates : kFloatPredicates;
        return plain({kIdVcmpps, false, predicates[it_.variant]});
    }
    if (it_.relation() == Relation::Equal)
        put_memory_last(a_, b_);
    plain({it_.relation() == Relation::Equal ? kIdVpcmpeqd : kIdVpcmpgtd});
}

void VectorEmitter::splat()
{
    if (!allocator_.in_register(a_) && !m_.program[a_].is_constant())
        return code_.emit(kIdVpbroadcastd, m_.define_vec(id_), X86Listing::slot(a_, 4));
    const Gp source = m_.gp(a_).r32();
    const Vec result = m_.define_vec(id_);
    if (m_.is_wide)
        return code_.emit(kIdVpbroadcastd, result, source);
    code_.emit(kIdVmovd, result.xmm(), source);
    code_.emit(kIdVpbroadcastd, result, result.xmm());
}

void VectorEmitter::double_conversion(DoubleOp op)
{
    const Vec source = m_.vec(a_);
    const Vec words = low_part(m_.scratch(), source.size() / 2);
    if (op == DoubleOp::ToFloat || op == DoubleOp::ToInt) {
        code_.emit(op == DoubleOp::ToFloat ? kIdVcvtpd2ps : kIdVcvttpd2dq, words, source);
        return code_.emit(kIdVpmovzxdq, m_.define_vec(id_), words);
    }
    if (m_.is_wide) {
        code_.emit(kIdVpmovqd, words, source);
    } else {
        code_.emit(kIdVextracti128, words, source, Imm(1));
        code_.emit(kIdVshufps, words, source.xmm(), words, Imm(0b10'00'10'00));
    }
    code_.emit(op == DoubleOp::FromFloat ? kIdVcvtps2pd : kIdVcvtdq2pd, m_.define_vec(id_), words);
}

void VectorEmitter::double_operation()
{
    const auto op = static_cast<DoubleOp>(it_.variant);
    if (const SingleInstruction form = double_form(op, m_.is_wide); form.id != 0)
        return plain(form);
    if (op == DoubleOp::Fma)
        return fused_multiply_add();
    if (op >= DoubleOp::FromFloat)
        return double_conversion(op);

    constexpr std::array kRelations = {Relation::Less, Relation::LessEqual, Relation::Equal,
                                       Relation::NotEqual};
    const int predicate =
        kFloatPredicates[static_cast<size_t>(kRelations[it_.variant - static_cast<size_t>(DoubleOp::Less)])];
    if (!m_.is_wide)
        return plain({kIdVcmppd, false, predicate});
    const Vec left = m_.vec(a_);
    code_.emit(kIdVcmppd, KReg(kScratchMask), left, allocator_.use_anywhere(b_), Imm(predicate));
    code_.emit(kIdVpmovm2q, m_.define_vec(id_), KReg(kScratchMask));
}

void VectorEmitter::emit_vector()
{
    switch (it_.op) {
    case Op::ShiftLeft:
        return shift(kIdVpslld, kIdVpsllvd);
    case Op::ShiftRight:
        return shift(kIdVpsrld, kIdVpsrlvd);
    case Op::ShiftRightSigned:
        return shift(kIdVpsrad, kIdVpsravd);
    case Op::ShiftLeft16:
        return shift(kIdVpsllw, kIdNone);
    case Op::ShiftRight16:
        return shift(kIdVpsrlw, kIdNone);
    case Op::Round:
        return plain({m_.is_wide ? kIdVrndscaleps : kIdVroundps, true, kQuietly | it_.variant});
    case Op::RoundToInt:
        // An instruction that names its rounding cannot read memory.
        if (it_.variant != 0)
            allocator_.use(a_);
        return plain({.id = kIdVcvtps2dq, .rounds_down = it_.variant != 0});
    case Op::ShufflePairs:
        if (a_ == b_)
            b_ = 0;
        return plain({b_ == 0 ? kIdVpshufd : kIdVshufps, true, static_cast<int>(it_.immediate)});
    case Op::Fma:
        return fused_multiply_add();
    case Op::Ternary:
        return ternary();
    case Op::Select:
        return m_.is_wide ? select_wide() : select_narrow();
    case Op::Compare:
    case Op::FloatCompare:
        return compare_narrow();
    case Op::Splat:
        return splat();
    case Op::Double:
        return double_operation();
    case Op::MaskToInt: {
        const KReg mask = m_.mask(a_);
        return code_.emit(kIdVpmovm2d, m_.define_vec(id_), mask);
    }
    case Op::HalfToFloat: {
        const Vec halves = emit_narrowing(m_, m_.vec(a_), 2);
        return code_.emit(kIdVcvtph2ps, m_.define_vec(id_), halves);
    }
    case Op::FloatToHalf: {
        const Vec halves = low_part(m_.scratch(), allocator_.vector_size_B() / 2);
        code_.emit(kIdVcvtps2ph, halves, m_.vec(a_), Imm(static_cast<int>(Rounding::Even)));
        return code_.emit(kIdVpmovzxwd, m_.define_vec(id_), halves);
    }
    case Op::PermuteTwo: {
        const bool keeps_index = !allocator_.is_expendable(a_) && allocator_.is_expendable(b_);
        const Vec second = m_.vec(keeps_index ? a_ : b_);
        const Operand third = allocator_.use_anywhere(c_, true);
        const Vec result = allocator_.vector(allocator_.define_from(id_, keeps_index ? b_ : a_));
        return code_.emit(keeps_index ? kIdVpermt2d : kIdVpermi2d, result, second, third);
    }
    default:
        const TableEntry& entry = kPlainForms[static_cast<size_t>(it_.op)];
        plain({m_.is_wide ? entry.wide : entry.narrow, entry.may_broadcast});
    }
}

void VectorEmitter::emit_mask()
{
    if (it_.op == Op::FromBits) {
        const bool is_spilled = !allocator_.in_register(a_) && !m_.program[a_].is_constant();
        const Operand bits = is_spilled ? Operand(X86Listing::slot(a_, 2)) : Operand(m_.gp(a_).r32());
        return code_.emit(kIdKmovw, KReg(allocator_.define(id_)), bits);
    }
    if (m_.program[a_].type == Type::Mask) {
        const KReg left = m_.mask(a_);
        if (it_.op == Op::Xor && m_.is(b_, all_ones(Type::Mask)))
            return code_.emit(kIdKnotw, KReg(allocator_.define(id_)), left);
        const KReg right = m_.mask(b_);
        const InstId id = it_.op == Op::And   ? kIdKandw
                          : it_.op == Op::Or  ? kIdKorw
                          : it_.op == Op::Xor ? kIdKxorw
                                              : kIdKandnw;
        return code_.emit(id, KReg(allocator_.define(id_)), left, right);
    }

    const bool swapped = put_memory_last(a_, b_);
    const Vec left = m_.vec(a_);
    const Operand right = allocator_.use_anywhere(b_, true);
    const uint32_t mask = m_.write_mask(it_);
    const KReg result(allocator_.define(id_));
    code_.masked(mask);
    if (it_.op == Op::Test)
        return code_.emit(it_.relation() == Relation::Equal ? kIdVptestnmd : kIdVptestmd, result, left,
                          right);
    if (it_.op == Op::FloatCompare)
        return code_.emit(kIdVcmpps, result, left, right,
                          Imm((swapped ? kMirroredFloatPredicates : kFloatPredicates)[it_.variant]));
    constexpr std::array kIntegerPredicates = {0, 4, 1, 5, 2, 6, 1, 5, 2, 6};
    const Relation relation = swapped ? mirrored(it_.relation()) : it_.relation();
    code_.emit(relation >= Relation::Below ? kIdVpcmpud : kIdVpcmpd, result, left, right,
               Imm(kIntegerPredicates[static_cast<size_t>(relation)]));
}

} // namespace

void emit_vector(Machine& machine, Id id)
{
    VectorEmitter emitter(machine, id);
    if (machine.program[id].type == Type::Mask)
        emitter.emit_mask();
    else
        emitter.emit_vector();
}

} // namespace mygpu::device::vir::x86
