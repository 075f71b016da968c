// SPDX-License-Identifier: MIT
// The rules of the simplifier, one function for each kind of instruction.
#include "mygpu/device/vir/optimise/simplify.h"

#include <bit>
#include <utility>

#include "mygpu/device/vir/float_mode.h"
#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/optimise/ranges.h"

namespace mygpu::device::vir {
namespace {

/// Instructions are copied out of the program here, since emitting may move them.
class Simplifier {
public:
    Simplifier(Writer& writer, Instruction& instruction)
        : writer_(writer), it_(instruction), type_(instruction.type), a_(instruction.args[0]),
          b_(instruction.args[1]), c_(instruction.args[2])
    {
    }

    Id run();
    Id fold();

private:
    [[nodiscard]] Instruction at(Id id) const { return writer_[id]; }
    [[nodiscard]] bool is(Id id, int64_t bits) const { return writer_.constant_of(id) == bits; }
    /// Whether the value is `op` of something and a constant.
    [[nodiscard]] bool is_with_constant(Id id, Op op) const
    {
        return writer_[id].op == op && writer_[writer_[id].args[1]].op == Op::Constant &&
               writer_[id].args[1] != 0;
    }
    [[nodiscard]] int64_t constant_in(Id id) const { return writer_[writer_[id].args[1]].immediate; }
    /// The x of `x ^ bits`, or zero.
    [[nodiscard]] Id flipped(Id id, int64_t bits) const
    {
        return writer_[id].op == Op::Xor && is(writer_[id].args[1], bits) ? writer_[id].args[0] : 0;
    }
    [[nodiscard]] uint64_t possible_bits(Id id) const { return vir::possible_bits(writer_.program(), id); }
    Id constant(int64_t bits) { return writer_.constant(type_, bits); }
    Id emit(Op op, Id a, Id b = 0, Id c = 0) { return writer_.emit(op, type_, a, b, c); }
    Id mask_not(Id mask) { return writer_.emit(Op::Xor, Type::Mask, mask, writer_.constant(Type::Mask, -1)); }
    Id mask_behind(Id vector);

    void order_arguments();
    Id regroup_constants();
    Id add();
    Id subtract();
    Id multiply();
    Id bitwise();
    Id bitwise_with_constant(int64_t bits);
    Id shift();
    Id compare();
    Id select();
    Id float_arithmetic();
    Id float_limit();
    Id shuffle();
    Id interleave();
    Id lane();
    Id conversion();
    Id memory_access();

    Writer& writer_;
    Instruction& it_;
    const Type type_;
    Id& a_;
    Id& b_;
    Id& c_;
};

Id Simplifier::run()
{
    if (it_.op >= Op::LoadScalar && it_.op <= Op::Scatter)
        return memory_access();
    if (!it_.is_pure() || it_.is_constant())
        return 0;
    if (const Id folded = fold())
        return folded;
    if (it_.has(kCommutes))
        order_arguments();

    switch (it_.op) {
    case Op::Add:
        return add();
    case Op::Sub:
        return subtract();
    case Op::Mul:
        return multiply();
    case Op::And:
    case Op::Or:
    case Op::Xor:
        return bitwise();
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
        return shift();
    case Op::MinSigned:
    case Op::MaxSigned:
    case Op::MinUnsigned:
    case Op::MaxUnsigned:
        return a_ == b_ ? a_ : regroup_constants();
    case Op::Compare:
        return compare();
    case Op::Select:
        return select();
    case Op::FloatAdd:
    case Op::FloatSub:
    case Op::FloatDiv:
    case Op::Fma:
        return float_arithmetic();
    case Op::FloatMin:
    case Op::FloatMax:
        return float_limit();
    case Op::ShufflePairs:
    case Op::Permute:
        return shuffle();
    case Op::InterleaveLow:
    case Op::InterleaveHigh:
        return interleave();
    case Op::Lane:
        return lane();
    default:
        return conversion();
    }
}

/// The mask of which a vector is the to_int, or zero.
Id Simplifier::mask_behind(Id vector)
{
    if (writer_[vector].op == Op::MaskToInt)
        return writer_[vector].args[0];
    if (is(vector, 0) || is(vector, all_ones(Type::Vector)))
        return writer_.constant(Type::Mask, writer_[vector].immediate);
    return 0;
}

/// Runs the interpreter's own kernel, so that folding cannot disagree with it.
Id Simplifier::fold()
{
    for (const Id arg : {a_, b_, c_}) {
        if (arg != 0 && !writer_[arg].is_constant())
            return 0;
    }
    const std::array cells = {constant_cell(writer_.program(), a_), constant_cell(writer_.program(), b_),
                              constant_cell(writer_.program(), c_)};
    std::optional<ScopedFloatMode> mode;
    if (it_.has(kFloats))
        mode.emplace();
    Cell result{};
    arithmetic_kernel(it_)(it_, {cells.data(), &cells[1], &cells[2], nullptr}, result);
    return type_ == Type::Vector ? writer_.constant_lanes(result.lanes)
                                 : constant(static_cast<int64_t>(result.scalar()));
}

/// Constants go last, and other values by age.
void Simplifier::order_arguments()
{
    const auto rank = [&](Id id) { return std::pair(writer_[id].is_constant(), id); };
    if (rank(a_) > rank(b_) && may_swap(writer_.program(), it_))
        std::swap(a_, b_);
}

/// (x op c) op d becomes x op (c op d).
Id Simplifier::regroup_constants()
{
    if (!writer_[b_].is_constant() || !is_with_constant(a_, it_.op))
        return 0;
    const Instruction inner = at(a_);
    return emit(it_.op, inner.args[0], emit(it_.op, inner.args[1], b_));
}

Id Simplifier::add()
{
    if (is(b_, 0))
        return a_;
    if (type_ == Type::Scalar && !writer_[b_].is_constant()) {
        // Constants move outwards, where a memory access can absorb them.
        for (const auto& [sum, other] : {std::pair(a_, b_), std::pair(b_, a_)}) {
            if (is_with_constant(sum, Op::Add)) {
                const Instruction inner = at(sum);
                return emit(Op::Add, emit(Op::Add, inner.args[0], other), inner.args[1]);
            }
        }
    }
    return regroup_constants();
}

Id Simplifier::subtract()
{
    if (a_ == b_)
        return constant(0);
    return writer_[b_].is_constant() ? emit(Op::Add, a_, emit(Op::Sub, constant(0), b_)) : 0;
}

Id Simplifier::multiply()
{
    if (is(b_, 0))
        return b_;
    const auto factor = static_cast<uint64_t>(writer_.constant_of(b_).value_or(0));
    return std::has_single_bit(factor) ? emit(Op::ShiftLeft, a_, constant(std::countr_zero(factor)))
                                       : regroup_constants();
}

Id Simplifier::bitwise()
{
    if (a_ == b_)
        return it_.op == Op::Xor ? constant(0) : a_;
    if (flipped(b_, all_ones(type_)) == a_)
        return constant(it_.op == Op::And ? 0 : -1);
    if (const auto bits = writer_.constant_of(b_)) {
        if (const Id simpler = bitwise_with_constant(*bits))
            return simpler;
    }
    if (it_.op != Op::Xor && writer_[b_].op == it_.op &&
        (writer_[b_].args[0] == a_ || writer_[b_].args[1] == a_))
        return b_;
    if (type_ != Type::Vector || (writer_[a_].op != Op::MaskToInt && writer_[b_].op != Op::MaskToInt))
        return 0;

    const Id mask_a = mask_behind(a_);
    const Id mask_b = mask_behind(b_);
    if (mask_a != 0 && mask_b != 0)
        return emit(Op::MaskToInt, writer_.emit(it_.op, Type::Mask, mask_a, mask_b));
    if (it_.op == Op::And)
        return emit(Op::Select, mask_a != 0 ? mask_a : mask_b, mask_a != 0 ? b_ : a_, constant(0));
    return 0;
}

Id Simplifier::bitwise_with_constant(int64_t bits)
{
    if (bits == 0)
        return it_.op == Op::And ? b_ : a_;
    if (it_.op == Op::And) {
        const uint64_t possible = possible_bits(a_);
        const uint64_t kept = possible & static_cast<uint64_t>(bits);
        if (kept == possible)
            return a_;
        if (kept == 0)
            return constant(0);
    }
    if (it_.op == Op::Or && bits == all_ones(type_))
        return b_;
    Instruction inner = at(a_);
    const bool is_comparison = inner.op == Op::Compare || inner.op == Op::FloatCompare;
    if (it_.op == Op::Xor && is_comparison && bits == (type_ == Type::Scalar ? 1 : all_ones(type_))) {
        inner.variant = static_cast<uint8_t>(negated(inner.relation()));
        return writer_.emit(inner);
    }
    return regroup_constants();
}

Id Simplifier::shift()
{
    if (is(b_, 0) || is(a_, 0))
        return a_;
    const auto count = writer_.constant_of(b_);
    if (!count)
        return 0;
    if (type_ == Type::Scalar)
        return *count == (*count & 63) ? 0 : emit(it_.op, a_, constant(*count & 63));
    if (*count >= 32)
        return it_.op == Op::ShiftRightSigned ? emit(it_.op, a_, constant(31)) : constant(0);
    if (is_with_constant(a_, it_.op)) {
        const Id source = writer_[a_].args[0];
        return emit(it_.op, source, constant(*count + constant_in(a_)));
    }
    return 0;
}

Id Simplifier::compare()
{
    if (writer_[a_].is_constant()) {
        std::swap(a_, b_);
        it_.variant = static_cast<uint8_t>(mirrored(it_.relation()));
    }
    if (it_.relation() != Relation::Equal && it_.relation() != Relation::NotEqual)
        return 0;
    const bool is_equal = it_.relation() == Relation::Equal;
    const int64_t truth = type_ == Type::Scalar ? 1 : all_ones(type_);
    if (a_ == b_)
        return constant(is_equal ? truth : 0);

    // A truth value, compared with true or false, is itself or its negation.
    const Instruction left = at(a_);
    if (type_ == Type::Scalar) {
        if ((is(b_, 0) || is(b_, 1)) && possible_bits(a_) == 1)
            return is(b_, 1) == is_equal ? a_ : emit(Op::Xor, a_, constant(1));
        if (left.op != Op::Select || !is(b_, 0) || !is(left.args[2], 0))
            return 0;
        const auto is_set = [&](Id id) {
            return writer_.emit(make(Op::Compare, type_, {id, b_}, Relation::NotEqual));
        };
        const Id is_chosen = is_set(left.args[0]);
        return emit(Op::Xor, emit(Op::And, is_chosen, is_set(left.args[1])), constant(is_equal ? 1 : 0));
    }
    if (left.op == Op::MaskToInt) {
        if (const Id other = mask_behind(b_)) {
            const Id differs = emit(Op::Xor, left.args[0], other);
            return is_equal ? mask_not(differs) : differs;
        }
    }
    if (left.op == Op::Select && is(b_, 0) && is(left.args[2], 0) && writer_.constant_of(left.args[1]))
        return is_equal ? mask_not(left.args[0]) : left.args[0];
    return 0;
}

Id Simplifier::select()
{
    if (b_ == c_ || is(a_, 0))
        return c_;
    if (type_ == Type::Scalar)
        return writer_.constant_of(a_) ? b_ : 0;
    if (is(a_, all_ones(Type::Mask)))
        return b_;
    if (const Id inverse = flipped(a_, all_ones(Type::Mask)))
        return emit(Op::Select, inverse, c_, b_);
    if (writer_[b_].op == Op::Select && writer_[b_].args[0] == a_)
        return emit(Op::Select, a_, writer_[b_].args[1], c_);
    if (writer_[c_].op == Op::Select && writer_[c_].args[0] == a_)
        return emit(Op::Select, a_, b_, writer_[c_].args[2]);

    const Id yes = mask_behind(b_);
    const Id no = yes != 0 ? mask_behind(c_) : 0;
    if (no == 0)
        return 0;
    const Id taken = writer_.emit(Op::And, Type::Mask, a_, yes);
    const Id kept = writer_.emit(Op::And, Type::Mask, mask_not(a_), no);
    return emit(Op::MaskToInt, writer_.emit(Op::Or, Type::Mask, taken, kept));
}

/// Absorbs negations, and divides by a power of two with a multiplication.
Id Simplifier::float_arithmetic()
{
    if (it_.op == Op::Fma) {
        for (Id* arg : {&a_, &b_, &c_}) {
            if (const Id positive = flipped(*arg, kSignBit)) {
                *arg = positive;
                it_.variant ^= arg == &c_ ? kNegateAddend : kNegateProduct;
            }
        }
        order_arguments();
        return 0;
    }
    if (it_.op == Op::FloatDiv) {
        const int64_t divisor = writer_.constant_of(b_).value_or(0);
        const int64_t exponent = divisor >> 23 & 0xff;
        if ((divisor & 0x7fffff) != 0 || exponent == 0 || exponent >= 254)
            return 0;
        return emit(Op::FloatMul, a_, constant((divisor & kSignBit) | (254 - exponent) << 23));
    }
    if (const Id positive = flipped(b_, kSignBit))
        return emit(it_.op == Op::FloatAdd ? Op::FloatSub : Op::FloatAdd, a_, positive);
    const Id positive = it_.op == Op::FloatAdd ? flipped(a_, kSignBit) : 0;
    return positive != 0 ? emit(Op::FloatSub, b_, positive) : 0;
}

/// Drops a clamp that cannot bite, as on a normalised colour.
Id Simplifier::float_limit()
{
    const auto limit = writer_.constant_of(b_);
    if (!limit || (it_.op == Op::FloatMax && *limit != 0))
        return 0;
    const auto bound = upper_bound(writer_.program(), a_);
    if (!bound || it_.op == Op::FloatMax)
        return bound ? a_ : 0;
    // Positive floats are in the order of their bits.
    constexpr int64_t kInfinity = 0x7f800000;
    return std::bit_cast<uint32_t>(*bound) <= *limit && *limit <= kInfinity ? a_ : 0;
}

Id Simplifier::shuffle()
{
    constexpr int64_t kIdentity = 0b11'10'01'00;
    if (it_.op == Op::Permute)
        return writer_[b_].uniform ? b_ : 0;
    return a_ == b_ && (writer_[a_].uniform || it_.immediate == kIdentity) ? a_ : 0;
}

/// A shader keeps a double in two registers, so each operation joins the halves that the one before it split.
/// This undoes both, also across the change of sign that a negation or an absolute value makes.
Id Simplifier::interleave()
{
    constexpr int64_t kEvenWords = 0b10'00'10'00;
    constexpr int64_t kOddWords = 0b11'01'11'01;
    const Instruction low = at(a_);
    if (low.op != Op::ShufflePairs || low.immediate != kEvenWords)
        return 0;
    if (is_with_constant(b_, Op::Xor) || is_with_constant(b_, Op::And)) {
        const Instruction change = at(b_);
        const Id joined = emit(it_.op, a_, change.args[0]);
        return emit(change.op, joined, emit(it_.op, constant(change.op == Op::And ? -1 : 0), change.args[1]));
    }
    const Instruction high = at(b_);
    if (high.op != Op::ShufflePairs || high.immediate != kOddWords || high.args != low.args)
        return 0;
    return low.args[it_.op == Op::InterleaveLow ? 0 : 1];
}

Id Simplifier::lane()
{
    Instruction source = at(a_);
    if (!source.uniform)
        return 0;
    b_ = constant(0);
    if (source.op == Op::Constant)
        return constant(source.immediate);
    if (source.op == Op::Splat)
        return emit(Op::And, source.args[0], constant(0xffffffff));
    if (source.op == Op::LoadSplat && source.is_pure()) {
        source.op = Op::LoadScalar;
        source.type = Type::Scalar;
        return writer_.emit(source);
    }
    return 0;
}

Id Simplifier::conversion()
{
    Instruction source = at(a_);
    switch (it_.op) {
    case Op::ShiftLeft16:
    case Op::ShiftRight16:
        return it_.immediate == 0 ? a_ : 0;
    case Op::UnsignedToFloat:
        return (possible_bits(a_) & kSignBit) == 0 ? emit(Op::ToFloat, a_) : 0;
    case Op::TruncToInt:
        if (source.op == Op::Round && static_cast<Rounding>(source.variant) == Rounding::Even)
            return emit(Op::RoundToInt, source.args[0]);
        if (source.op == Op::Round && static_cast<Rounding>(source.variant) == Rounding::TowardZero)
            return emit(Op::TruncToInt, source.args[0]);
        if (source.op == Op::Round && static_cast<Rounding>(source.variant) == Rounding::Down &&
            upper_bound(writer_.program(), source.args[0]))
            return emit(Op::TruncToInt, source.args[0]);
        return 0;
    case Op::Splat:
        if (source.op == Op::LoadScalar && source.is_pure() && source.size_B == 4) {
            source.op = Op::LoadSplat;
            source.type = Type::Vector;
            return writer_.emit(source);
        }
        if (source.op == Op::And && is(source.args[1], 0xffffffff))
            return emit(Op::Splat, source.args[0]);
        return source.op == Op::Lane && writer_[source.args[0]].uniform ? source.args[0] : 0;
    case Op::ToBits:
        return source.op == Op::FromBits ? emit(Op::And, source.args[0], constant(0xffff)) : 0;
    case Op::FromBits:
        return source.op == Op::ToBits ? source.args[0] : 0;
    case Op::SignExtend32:
        if (source.op == Op::And && is(source.args[1], 0xffffffff))
            return emit(Op::SignExtend32, source.args[0]);
        return possible_bits(a_) < kSignBit ? a_ : 0;
    default:
        return 0;
    }
}

Id Simplifier::memory_access()
{
    // Small enough that a generator can add to it and still have a 32-bit displacement.
    constexpr int64_t kReach_B = int64_t{1} << 30;
    if (is_with_constant(a_, Op::Add) && constant_in(a_) > -kReach_B - it_.immediate &&
        constant_in(a_) < kReach_B - it_.immediate) {
        it_.immediate += constant_in(a_);
        a_ = writer_[a_].args[0];
    }
    if (is(it_.args[kMask], all_ones(Type::Mask)))
        it_.args[kMask] = 0;
    if (it_.op != Op::Gather)
        return 0;
    if (is(it_.args[kMask], 0))
        return constant(0);
    if (it_.args[kMask] != 0 || !writer_[b_].uniform)
        return 0;

    const Id word = writer_.emit(Op::Lane, Type::Scalar, b_, writer_.constant(Type::Scalar, 0));
    const Id index = writer_.emit(Op::SignExtend32, Type::Scalar, word);
    const Id offset =
        writer_.emit(Op::ShiftLeft, Type::Scalar, index, writer_.constant(Type::Scalar, it_.scale));
    Instruction load = it_;
    load.op = Op::LoadSplat;
    load.scale = 0;
    load.args = {writer_.emit(Op::Add, Type::Scalar, a_, offset)};
    return writer_.emit(load);
}

} // namespace

Id simplify(Writer& writer, Instruction& instruction)
{
    return Simplifier(writer, instruction).run();
}

Id fold_constants(Writer& writer, Instruction& instruction)
{
    const bool computes = instruction.is_pure() && !instruction.is_constant() && !instruction.has(kReads);
    return computes ? Simplifier(writer, instruction).fold() : 0;
}

} // namespace mygpu::device::vir
