// SPDX-License-Identifier: MIT
// Vector units have no atomics. A workgroup's shared memory needs none, since one core runs the whole group:
// there, generated code loads, changes and stores one lane's word after another. For other memory it hands a
// warp's operands to the host, where the locked instructions take most of the time.
#include "mygpu/device/shader/atomics.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <optional>
#include <utility>

namespace mygpu::device::shader {

namespace {

using isa::AtomicOp;
using vir::Int;
using vir::Scalar;

struct Exchange {
    std::array<uint32_t, kLanes> offsets, value, compare, old;
};

/// As INTEL_shader_atomic_float_minmax has it: a signalling NaN wins, with its bits, and a quiet one loses.
uint32_t float_extreme(uint32_t old, uint32_t value, bool value_is_beyond)
{
    const auto is_nan = [](uint32_t bits) { return (bits & INT32_MAX) > 0x7f800000; };
    const auto signals = [&](uint32_t bits) { return is_nan(bits) && (bits & 0x400000) == 0; };
    if (signals(old))
        return old;
    return signals(value) || is_nan(old) || value_is_beyond ? value : old;
}

[[gnu::always_inline]] inline uint32_t combine(AtomicOp op, uint32_t old, uint32_t value, uint32_t compare)
{
    const auto as_signed = [](uint32_t bits) { return static_cast<int32_t>(bits); };
    const auto as_float = [](uint32_t bits) { return std::bit_cast<float>(bits); };
    // clang-format off
    switch (op) {
    case AtomicOp::Add: return old + value;
    case AtomicOp::MinSigned: return as_signed(value) < as_signed(old) ? value : old;
    case AtomicOp::MinUnsigned: return std::min(old, value);
    case AtomicOp::MaxSigned: return as_signed(value) > as_signed(old) ? value : old;
    case AtomicOp::MaxUnsigned: return std::max(old, value);
    case AtomicOp::And: return old & value;
    case AtomicOp::Or: return old | value;
    case AtomicOp::Xor: return old ^ value;
    case AtomicOp::Exchange: return value;
    case AtomicOp::CompareExchange: return old == compare ? value : old;
    case AtomicOp::FloatAdd: return std::bit_cast<uint32_t>(as_float(old) + as_float(value));
    case AtomicOp::FloatMin: return float_extreme(old, value, as_float(value) < as_float(old));
    case AtomicOp::FloatMax: return float_extreme(old, value, as_float(value) > as_float(old));
    case AtomicOp::IncrementWrap: return old >= value ? 0 : old + 1;
    case AtomicOp::DecrementWrap: return old == 0 || old > value ? value : old - 1;
    }
    // clang-format on
    return old;
}

/// Neighbouring lanes with one address, as for a counter, share one locked instruction. An operation that
/// would leave the word as it is, as most minima and maxima do, is only a load.
template <AtomicOp kOp>
uint64_t run_atomic(uint64_t base, uint64_t lanes, uint64_t exchange_address, uint64_t) noexcept
{
    auto& exchange = *reinterpret_cast<Exchange*>(exchange_address);
    while (lanes != 0) {
        const uint32_t offset = exchange.offsets[std::countr_zero(lanes)];
        std::atomic_ref word(*reinterpret_cast<uint32_t*>((base + offset) & ~uint64_t{3}));
        uint64_t rest = 0;
        const auto apply_lanes = [&](uint32_t bits) {
            for (rest = lanes; rest != 0 && exchange.offsets[std::countr_zero(rest)] == offset;
                 rest &= rest - 1) {
                const int lane = std::countr_zero(rest);
                exchange.old[lane] = bits;
                bits = combine(kOp, bits, exchange.value[lane], exchange.compare[lane]);
            }
            return bits;
        };
        if constexpr (kOp == AtomicOp::Add) {
            const uint32_t before = word.fetch_add(apply_lanes(0));
            for (uint64_t served = lanes ^ rest; served != 0; served &= served - 1)
                exchange.old[std::countr_zero(served)] += before;
        } else {
            uint32_t before = word.load();
            for (uint32_t after = apply_lanes(before);
                 after != before && !word.compare_exchange_weak(before, after);)
                after = apply_lanes(before);
        }
        lanes = rest;
    }
    return 0;
}

constexpr auto kHostAtomics = []<size_t... kOps>(std::index_sequence<kOps...>)
{
    return std::array<vir::HostFunction, sizeof...(kOps)>{run_atomic<static_cast<AtomicOp>(kOps)>...};
}
(std::make_index_sequence<static_cast<size_t>(AtomicOp::DecrementWrap) + 1>());

/// The value with which an operation leaves every word as it is, for those that have scalar instructions. An
/// exchange and a comparison need a second operand for that.
std::optional<uint32_t> neutral_value(AtomicOp op)
{
    switch (op) {
    case AtomicOp::Add:
    case AtomicOp::MaxUnsigned:
    case AtomicOp::Or:
    case AtomicOp::Xor:
    case AtomicOp::Exchange:
    case AtomicOp::CompareExchange:
        return 0;
    case AtomicOp::MinUnsigned:
    case AtomicOp::And:
        return UINT32_MAX;
    case AtomicOp::MinSigned:
        return INT32_MAX;
    case AtomicOp::MaxSigned:
        return 1U << 31;
    default:
        return std::nullopt;
    }
}

/// `second` is what to compare with, or the bits that an exchange keeps.
Scalar combine(AtomicOp op, Scalar old, Scalar value, Scalar second)
{
    const auto is_less = [](Scalar a, Scalar b) { return less_signed(a << 32, b << 32); };
    // clang-format off
    switch (op) {
    case AtomicOp::Add: return old + value;
    case AtomicOp::MinSigned: return select(is_less(value, old), value, old);
    case AtomicOp::MinUnsigned: return select(less_unsigned(value, old), value, old);
    case AtomicOp::MaxSigned: return select(is_less(old, value), value, old);
    case AtomicOp::MaxUnsigned: return select(less_unsigned(old, value), value, old);
    case AtomicOp::And: return old & value;
    case AtomicOp::Or: return old | value;
    case AtomicOp::Xor: return old ^ value;
    case AtomicOp::Exchange: return (old & second) | value;
    default: return select(old == second, value, old);
    }
    // clang-format on
}

/// Hands out a vector's lanes in order. It loads two at a time, since a scalar load from a vector that has
/// just been stored is slow.
class LaneReader {
public:
    explicit LaneReader(Int vector) : b_(*vector.builder), constant_(constant_of(vector))
    {
        if (constant_)
            return;
        stored_ = b_.local(kLanes * sizeof(uint32_t));
        b_.store(stored_, vector);
    }

    Scalar next()
    {
        if (constant_)
            return b_.constant_scalar(*constant_);
        const int64_t lane = lane_++;
        if (lane % 2 == 0)
            pair_ = b_.load_scalar(stored_ + 4 * lane, 8, vir::Access::Ordered);
        return (pair_ >> (lane % 2 * 32)) & UINT32_MAX;
    }

private:
    vir::Builder& b_;
    const std::optional<uint32_t> constant_;
    Scalar stored_, pair_;
    int64_t lane_ = 0;
};

Int compared(vir::Builder& b, const AtomicOperands& operands)
{
    return operands.compare.valid() ? operands.compare : b.constant(0);
}

} // namespace

Int emit_atomic(vir::Builder& b, AtomicOp op, const AtomicOperands& operands)
{
    const Scalar exchange = b.local(sizeof(Exchange));
    const auto old = b.variable(b.constant(0));
    b.begin_if(any(operands.lanes));
    b.store(exchange + int64_t{offsetof(Exchange, offsets)}, operands.offsets);
    b.store(exchange + int64_t{offsetof(Exchange, value)}, operands.value);
    b.store(exchange + int64_t{offsetof(Exchange, compare)}, compared(b, operands));
    b.call(kHostAtomics.at(static_cast<size_t>(op)), operands.base, to_bits(operands.lanes), exchange);
    b.set(old, select(operands.lanes,
                      b.load(exchange + int64_t{offsetof(Exchange, old)}, vir::Access::Ordered), 0U));
    b.end_if();
    return b.get(old);
}

// Idle lanes act too, with operands that change nothing, so that there is no branch to mispredict.
Int emit_private_atomic(vir::Builder& b, AtomicOp op, const AtomicOperands& operands)
{
    const std::optional<uint32_t> neutral = neutral_value(op);
    if (!neutral)
        return emit_atomic(b, op, operands);
    const Scalar olds = b.local(sizeof(Exchange::old));
    b.begin_if(any(operands.lanes));
    LaneReader offsets(operands.offsets);
    LaneReader values(select(operands.lanes, operands.value, *neutral));
    LaneReader seconds(op == AtomicOp::Exchange ? to_int(~operands.lanes)
                       : op == AtomicOp::CompareExchange
                           ? select(operands.lanes, compared(b, operands), *neutral)
                           : b.constant(0));
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        const Scalar word = operands.base + offsets.next();
        const Scalar value = values.next();
        const Scalar second = seconds.next();
        const Scalar old = b.load_scalar(word, 4, vir::Access::Ordered);
        if (operands.returns_old)
            b.store_scalar(olds + int64_t{4} * lane, old, 4);
        b.store_scalar(word, combine(op, old, value, second), 4);
    }
    b.end_if();
    return select(operands.lanes, b.load(olds, vir::Access::Ordered), 0U);
}

} // namespace mygpu::device::shader
