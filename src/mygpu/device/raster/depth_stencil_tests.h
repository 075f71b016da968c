// SPDX-License-Identifier: MIT
// The depth bounds, stencil and depth tests, as numbers with which one formula serves every function and
// operation. The coverage kernel (depth_stencil_kernel.h) and fragment routines (late_tests.h) both apply
// them.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/raster/target.h"
#include "mygpu/device/state.h"

namespace mygpu::device::raster {

/// Passes if a - b + bias < limit, in signed arithmetic that wraps. Neither a nor b is negative.
struct Comparison {
    int32_t bias = 0, limit = INT32_MAX;
};

/// A stencil value becomes ((old & keep) ^ flip ^ (reference & replace)) + step, from `least` to `most`.
struct StencilUpdate {
    int32_t keep = 255, flip = 0, replace = 0, step = 0;
    int32_t least = -1, most = 256;
    bool changes = false;
};

struct StencilTest {
    Comparison comparison;
    int32_t reference = 0, read_mask = 0, write_mask = 0;
    StencilUpdate fail, depth_fail, pass;
};

/// Whatever has no attachment or no effect is left out.
struct DepthStencilTests {
    uint32_t depth_B = 0;  ///< zero if depth is not read
    float depth_scale = 0; ///< the largest stored value, or zero for floats
    spec::CompareFunc depth_func = spec::CompareFunc::Always;
    Comparison depth_comparison;
    bool writes_depth = false;
    bool bounds = false;
    int32_t bounds_min = 0, bounds_max = 0; ///< as stored

    bool stencil = false;
    bool writes_stencil = false;
    std::array<StencilTest, 2> faces; ///< front, then back

    [[nodiscard]] bool any() const { return depth_B != 0 || stencil; }
    [[nodiscard]] bool equal_depth_passes() const { return depth_comparison.bias < depth_comparison.limit; }
    /// The usual case, which has a loop of its own.
    [[nodiscard]] bool plain_less() const
    {
        return depth_B == 4 && !bounds && !stencil &&
               (depth_func == spec::CompareFunc::Less || depth_func == spec::CompareFunc::LessEqual);
    }
};

DepthStencilTests make_tests(const State& state, const Target& target);

} // namespace mygpu::device::raster
