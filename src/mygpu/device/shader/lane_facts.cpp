// SPDX-License-Identifier: MIT
// Follows strides and bounds through the instructions that make addresses.
#include "mygpu/device/shader/lane_facts.h"

#include <algorithm>

namespace mygpu::device::shader {

namespace {

using isa::Opcode;

uint32_t saturate(uint64_t value)
{
    return static_cast<uint32_t>(std::min<uint64_t>(value, UINT32_MAX));
}

void infer_sum(const Register& a, const Register& b, Register& result)
{
    if (a.facts.stride && b.facts.stride)
        result.facts.stride = *a.facts.stride + *b.facts.stride;
    result.facts.most = saturate(uint64_t{a.facts.most} + b.facts.most);
    if (result.facts.most == UINT32_MAX)
        return;
    for (const Register* term : {&a, &b}) {
        if (const auto constant = constant_of(term->bits)) {
            result.addend += *constant;
            continue;
        }
        const vir::Int part = term->augend.valid() ? term->augend : term->bits;
        result.augend = result.augend.valid() ? result.augend + part : part;
        result.addend += term->augend.valid() ? term->addend : 0;
    }
}

void infer_multiple(const Register& a, uint32_t factor, Register& result)
{
    if (a.facts.stride)
        result.facts.stride = *a.facts.stride * factor;
    result.facts.most = saturate(uint64_t{a.facts.most} * factor);
}

} // namespace

void infer_facts(Opcode opcode, const Register& a, const Register& b, Register& result)
{
    const auto constant = b.bits.valid() ? constant_of(b.bits) : std::nullopt;
    switch (opcode) {
    case Opcode::Mov:
        result = a;
        break;
    case Opcode::Iadd:
        infer_sum(a, b, result);
        break;
    case Opcode::Isub:
        if (a.facts.stride && b.facts.stride)
            result.facts.stride = *a.facts.stride - *b.facts.stride;
        break;
    case Opcode::Imul:
        if (constant)
            infer_multiple(a, *constant, result);
        else if (const auto factor = constant_of(a.bits))
            infer_multiple(b, *factor, result);
        break;
    case Opcode::Shl:
        if (constant)
            infer_multiple(a, 1U << (*constant % 32), result);
        break;
    case Opcode::Ushr:
        result.facts.most = a.facts.most >> (constant.value_or(0) % 32);
        break;
    case Opcode::And:
    case Opcode::Umin:
        result.facts.most = std::min(a.facts.most, b.facts.most);
        break;
    default:
        break;
    }
}

} // namespace mygpu::device::shader
