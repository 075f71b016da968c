// SPDX-License-Identifier: MIT
// Repeats steps, or enlarges the objects that they create.
#include "tests/compare/search/growth.h"

#include <cmath>

namespace mygpu::compare {
namespace {

/// An object stops growing before it passes either of these.
constexpr int64_t kMostTexels = 16 << 20;
constexpr int kLongestSide = 8192;

bool is_repeated(Verb verb, Quantity quantity)
{
    using enum Verb;
    if (quantity == Quantity::Draws)
        return verb == Draw || verb == Clear || verb == Dispatch;
    return quantity == Quantity::Transfers &&
           (verb == Upload || verb == Download || verb == Fill || verb == Copy || verb == Blit);
}

Vec stretch(Target target, Quantity quantity, int factor)
{
    const int root = int(std::lround(std::sqrt(factor)));
    if (target == Target::Buffer)
        return {quantity == Quantity::BufferSizes ? factor : 1, 1, 1};
    if (quantity == Quantity::ImageSizes)
        return {root, target == Target::Line ? 1 : root, 1};
    const bool is_array =
        target == Target::Array || target == Target::CubeArray || target == Target::MultisampleArray;
    return {1, 1, quantity == Quantity::Layers && is_array ? factor : 1};
}

Vec grown_size(const Step& step, Quantity quantity, int factor)
{
    const Vec old = step.to.size;
    for (; factor > 1; factor /= 4) {
        const Vec by = stretch(step.target, quantity, factor);
        if (int64_t{old.x} * old.y * old.z * by.volume() > kMostTexels)
            continue;
        const Vec size = {old.x * by.x, old.y * by.y, old.z * by.z};
        if (step.target == Target::Buffer || std::max(size.x, size.y) <= kLongestSide)
            return size;
    }
    return old;
}

} // namespace

Program grown(const Program& program, Quantity quantity, int factor)
{
    Program result;
    for (Step step : program) {
        if (step.verb == Verb::Create)
            step.to.size = grown_size(step, quantity, factor);
        result.insert(result.end(), is_repeated(step.verb, quantity) ? factor : 1, step);
    }
    return result;
}

} // namespace mygpu::compare
