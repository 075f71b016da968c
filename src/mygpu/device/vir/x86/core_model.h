// SPDX-License-Identifier: MIT
// A rough model of a recent x86 core with AVX-512, for the scheduler.
#pragma once

#include "mygpu/device/vir/native/schedule.h"

namespace mygpu::device::vir::x86 {

inline uint32_t latency_in_cycles(const Instruction& it)
{
    switch (it.op) {
    case Op::Gather:
    case Op::GatherRows:
        return 30;
    case Op::Sqrt:
        return 15;
    case Op::FloatDiv:
        return 11;
    case Op::LoadSplat:
    case Op::Load:
    case Op::Lane:
    case Op::Splat:
    case Op::HalfToFloat:
    case Op::FloatToHalf:
        return 8;
    case Op::LoadQuad:
        return it.variant == 0 ? 8 : 1;
    case Op::LoadScalar:
    case Op::Permute:
    case Op::PermuteTwo:
    case Op::ToBits:
    case Op::FromBits:
    case Op::Fma:
        return 4;
    case Op::FloatMin:
    case Op::FloatMax:
        return 2;
    default:
        const bool multiplies = it.op == Op::Mul || (it.op >= Op::MulLow16 && it.op <= Op::MulAddSigned16);
        return multiplies || it.has(kFloats) || it.type == Type::Mask ? 3 : 1;
    }
}

inline native::Time issue_time(const Instruction& it)
{
    if (it.op == Op::Gather || it.op == Op::GatherRows)
        return 32 * native::kCycle / it.size_B;
    return it.type == Type::Scalar ? 1 : native::kCycle / 2;
}

/// A few vector spills cost less than the waiting that they save.
inline constexpr native::CoreModel kWideCore = {
    .limits = {34, 6, 10, 0}, .latency_in_cycles = latency_in_cycles, .issue_time = issue_time};

} // namespace mygpu::device::vir::x86
