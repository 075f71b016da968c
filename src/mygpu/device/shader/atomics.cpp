// SPDX-License-Identifier: MIT
// Vector units have no atomics, so generated code hands a warp's operands to the host.
#include "mygpu/device/shader/atomics.h"

#include <algorithm>
#include <atomic>
#include <bit>

#include <cstddef>

namespace mygpu::device::shader {

namespace {

using isa::AtomicOp;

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

uint32_t combine(AtomicOp op, uint32_t old, uint32_t value, uint32_t compare)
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

/// Neighbouring lanes with one address, as for a counter, share one locked instruction.
uint64_t run_atomic(uint64_t op, uint64_t base, uint64_t lanes, uint64_t exchange_address) noexcept
{
    auto& exchange = *reinterpret_cast<Exchange*>(exchange_address);
    exchange.old = {};
    while (lanes != 0) {
        const uint32_t offset = exchange.offsets[std::countr_zero(lanes)];
        std::atomic_ref word(*reinterpret_cast<uint32_t*>((base + offset) & ~uint64_t{3}));
        uint32_t before = word.load(std::memory_order_relaxed);
        uint32_t after = 0;
        uint64_t rest = 0;
        do {
            after = before;
            for (rest = lanes; rest != 0 && exchange.offsets[std::countr_zero(rest)] == offset;
                 rest &= rest - 1) {
                const int lane = std::countr_zero(rest);
                exchange.old[lane] = after;
                after =
                    combine(static_cast<AtomicOp>(op), after, exchange.value[lane], exchange.compare[lane]);
            }
        } while (!word.compare_exchange_weak(before, after));
        lanes = rest;
    }
    return 0;
}

} // namespace

vir::Int emit_atomic(vir::Builder& b, AtomicOp op, const AtomicOperands& operands)
{
    const vir::Scalar exchange = b.local(sizeof(Exchange));
    b.store(exchange + int64_t{offsetof(Exchange, offsets)}, operands.offsets);
    b.store(exchange + int64_t{offsetof(Exchange, value)}, operands.value);
    b.store(exchange + int64_t{offsetof(Exchange, compare)},
            operands.compare.valid() ? operands.compare : b.constant(0));
    b.call(run_atomic, b.constant_scalar(static_cast<int64_t>(op)), operands.base, to_bits(operands.lanes),
           exchange);
    return b.load(exchange + int64_t{offsetof(Exchange, old)}, vir::Access::Ordered);
}

} // namespace mygpu::device::shader
