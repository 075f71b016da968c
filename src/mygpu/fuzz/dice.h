// SPDX-License-Identifier: MIT
// Seeded random choices, with a leaning to the values at which code breaks.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <iterator>
#include <limits>
#include <random>

namespace mygpu::fuzz {

class Dice {
public:
    explicit Dice(uint64_t seed) : state_(seed) { word(); }

    uint32_t word() { return state_() >> 32; }
    /// Zero if `limit` is.
    uint32_t below(size_t limit) { return limit != 0 ? word() % limit : 0; }
    bool one_in(uint32_t chances) { return below(chances) == 0; }

    template <typename T>
    auto& pick(T& choices)
    {
        return choices[below(std::size(choices))];
    }

    uint32_t wild_integer()
    {
        const uint32_t near_power = (uint32_t{1} << below(32)) + below(3) - 1;
        const std::array choices = {below(5), below(70), near_power, 0 - below(9), word() >> below(32)};
        return pick(choices);
    }

    uint32_t wild_float()
    {
        using Limits = std::numeric_limits<float>;
        constexpr std::array kEdges = {0.0F,
                                       0.5F,
                                       1.0F,
                                       0x1p-130F,
                                       0x1p14F,
                                       0x1p23F,
                                       0x1p31F,
                                       Limits::min(),
                                       Limits::max(),
                                       Limits::infinity(),
                                       Limits::quiet_NaN()};
        const float ordinary = static_cast<float>(below(2048)) / (one_in(4) ? 8.0F : 1000.0F);
        const uint32_t bits = std::bit_cast<uint32_t>(one_in(3) ? pick(kEdges) : ordinary);
        return (one_in(3) ? bits ^ 0x80000000 : bits) ^ (one_in(8) ? below(4) : 0);
    }

    uint32_t wild_word() { return one_in(2) ? wild_integer() : wild_float(); }

private:
    /// Unlike std::mt19937, it costs nothing to seed.
    std::linear_congruential_engine<uint64_t, 6364136223846793005, 1442695040888963407, 0> state_;
};

} // namespace mygpu::fuzz
