// SPDX-License-Identifier: MIT
// Seeded random routines that use every operation and every kind of control flow.
#pragma once

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::vir {

/// The argument of a random routine.
struct RandomMemory {
    static constexpr uint32_t kWords = 1024;
    static constexpr uint32_t kSlack = 80;

    explicit RandomMemory(uint32_t seed);

    std::array<uint32_t, kWords + kSlack> constants{}; ///< edge values, never written
    std::array<uint32_t, kWords + kSlack> scratch{};
    std::array<uint32_t, kLanes> digest{}; ///< a running hash of the values that the routine has computed
};

enum class Showing {
    Nothing,   ///< the optimiser can neither fold nor share, and every NaN is replaced by the same one
    Constants, ///< computes the same as Nothing
    ConstantsAndNans,
};

void build_random_program(Builder& builder, uint32_t seed, uint32_t statements, Showing showing);

} // namespace mygpu::device::vir
