// SPDX-License-Identifier: MIT
// An if and else of the vector IR that yields several vectors.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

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

/// Carries four vectors, or Taps, out of branches. The same ones must be valid in every value that is set.
/// On a path that sets none, they are zero.
template <typename Vectors>
class BranchResult {
public:
    explicit BranchResult(vir::Builder& b) : b_(b) {}

    void set(Vectors value)
    {
        for_each_vector(value, [&](size_t i, vir::Int vector) {
            if (!variables_[i])
                variables_[i] = b_.variable(b_.constant(0));
            b_.set(*variables_[i], vector);
        });
        shape_ = value;
    }

    Vectors get()
    {
        for_each_vector(shape_, [&](size_t i, vir::Int& vector) { vector = b_.get(*variables_[i]); });
        return shape_;
    }

private:
    vir::Builder& b_;
    std::array<std::optional<vir::Variable<vir::Int>>, 16> variables_;
    Vectors shape_;
};

/// `yes` and `no` emit the two sides.
template <typename Yes, typename No>
auto choose(vir::Builder& b, vir::Scalar condition, Likelihood likelihood, Yes yes, No no)
{
    BranchResult<decltype(yes())> outcome(b);
    b.begin_if(condition, likelihood);
    outcome.set(yes());
    b.begin_else();
    outcome.set(no());
    b.end_if();
    return outcome.get();
}

} // namespace mygpu::device::texture
