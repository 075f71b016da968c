// SPDX-License-Identifier: MIT
// Makes kernels out of functions of single elements.
#pragma once

#include <bit>
#include <type_traits>

#include "mygpu/device/vir/interpreter/kernels.h"

namespace mygpu::device::vir {

template <typename Element>
using Elements = std::array<Element, sizeof(Lanes) / sizeof(Element)>;

template <typename Element>
Elements<Element> elements_of(const Cell* cell)
{
    return std::bit_cast<Elements<Element>>(cell->lanes);
}

/// Applies a lambda without captures to each element of one, two or three vectors.
template <typename In, typename Out = In, typename Function>
Kernel each(Function /*function*/)
{
    static_assert(sizeof(In) == sizeof(Out));
    return [](const Instruction&, const Inputs& in, Cell& out) {
        const auto a = elements_of<In>(in[0]);
        const auto b = elements_of<In>(in[1]);
        const auto c = elements_of<In>(in[2]);
        Elements<Out> result;
        for (size_t i = 0; i < result.size(); ++i) {
            if constexpr (std::is_invocable_v<Function, In>)
                result[i] = static_cast<Out>(Function{}(a[i]));
            else if constexpr (std::is_invocable_v<Function, In, In>)
                result[i] = static_cast<Out>(Function{}(a[i], b[i]));
            else
                result[i] = static_cast<Out>(Function{}(a[i], b[i], c[i]));
        }
        out.lanes = std::bit_cast<Lanes>(result);
    };
}

/// Makes a mask from a test of two lanes, and inverts it for a negated relation.
template <typename In, typename Function>
Kernel each_to_mask(Function /*function*/)
{
    return [](const Instruction& instruction, const Inputs& in, Cell& out) {
        const auto a = elements_of<In>(in[0]);
        const auto b = elements_of<In>(in[1]);
        uint32_t bits = 0;
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            bits |= static_cast<uint32_t>(Function{}(a[lane], b[lane])) << lane;
        out.set_scalar((instruction.variant & 1) != 0 ? bits ^ 0xffff : bits);
    };
}

/// The relation, or the one that it negates.
inline Relation affirmed(const Instruction& instruction)
{
    return static_cast<Relation>(instruction.variant & ~1);
}

} // namespace mygpu::device::vir
