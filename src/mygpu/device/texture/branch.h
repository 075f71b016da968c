// SPDX-License-Identifier: MIT
// An if and else of the vector IR that yields several vectors.
#pragma once

#include <array>
#include <cstddef>

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::texture {

using Likelihood = vir::Builder::Likelihood;

/// Four vectors for each of the taps of a 2x2 footprint. Tap 2j + i is in column i and row j.
using Taps = std::array<std::array<vir::Int, 4>, 4>;

template <typename Visit>
void for_each_vector(std::array<vir::Int, 4>& vectors, Visit visit, size_t first = 0)
{
    for (size_t i = 0; i < 4; ++i) {
        if (vectors[i].valid())
            visit(first + i, vectors[i]);
    }
}

template <typename Visit>
void for_each_vector(Taps& taps, Visit visit)
{
    for (size_t tap = 0; tap < 4; ++tap)
        for_each_vector(taps[tap], visit, 4 * tap);
}

/// `yes` and `no` emit the two sides. Both return four vectors or Taps, of which the same ones are valid.
template <typename Yes, typename No>
auto choose(vir::Builder& b, vir::Scalar condition, Likelihood likelihood, Yes yes, No no)
{
    std::array<vir::Variable<vir::Int>, 16> variables;
    b.begin_if(condition, likelihood);
    auto result = yes();
    for_each_vector(result, [&](size_t i, vir::Int value) {
        variables[i] = b.variable(b.constant(0));
        b.set(variables[i], value);
    });
    b.begin_else();
    result = no();
    for_each_vector(result, [&](size_t i, vir::Int value) { b.set(variables[i], value); });
    b.end_if();
    for_each_vector(result, [&](size_t i, vir::Int& value) { value = b.get(variables[i]); });
    return result;
}

} // namespace mygpu::device::texture
