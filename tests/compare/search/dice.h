// SPDX-License-Identifier: MIT
// Random choices that are the same for a seed on every machine, and that favour awkward coordinates.
#pragma once

#include <initializer_list>
#include <iterator>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

class Dice {
public:
    explicit Dice(uint64_t seed) : state_(seed) {}

    uint32_t bits();
    int below(int limit) { return int(bits() % uint32_t(limit)); }
    int between(int low, int high) { return low + below(high - low + 1); }
    bool percent(int chance) { return below(100) < chance; }

    template <typename Range>
    auto one_of(const Range& choices)
    {
        return *std::next(std::begin(choices), below(int(std::size(choices))));
    }
    template <typename Value>
    Value one_of(std::initializer_list<Value> choices)
    {
        return choices.begin()[below(int(choices.size()))];
    }

    /// A part of a grid: often all of it, or one that ends on or beside the edge of a tile.
    Box part_of(Vec size);
    /// A place in a grid for a box that fits.
    Vec position_for(Vec box_size, Vec size);

private:
    int edge(int extent);

    uint64_t state_;
};

} // namespace mygpu::compare
