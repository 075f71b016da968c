// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/farthest_depths.h"

#include <algorithm>
#include <optional>

namespace mygpu::device::raster {
namespace {

using spec::CompareFunc;

/// The flip under which no sample passes that is further than the stored one, if there is any.
std::optional<int32_t> flip_for(CompareFunc func, int32_t present_flip)
{
    switch (func) {
    case CompareFunc::Less:
    case CompareFunc::LessEqual:
        return 0;
    case CompareFunc::Greater:
    case CompareFunc::GreaterEqual:
        return -1;
    case CompareFunc::Equal:
        return present_flip;
    default:
        return std::nullopt;
    }
}

bool failing_has_effects(const DepthStencilTests& tests)
{
    return tests.writes_stencil && std::ranges::any_of(tests.faces, [](const StencilTest& face) {
               return face.fail.changes || face.depth_fail.changes;
           });
}

} // namespace

bool FarthestDepths::begin_draw(const DepthStencilTests& coverage_tests, const DepthStencilTests& late_tests)
{
    if (late_tests.writes_depth && flip_for(late_tests.depth_func, flip) != flip)
        forget();
    const std::optional<int32_t> wanted = flip_for(coverage_tests.depth_func, flip);
    const bool usable = wanted.has_value() && !failing_has_effects(coverage_tests);
    if (wanted != flip && (usable || coverage_tests.writes_depth))
        forget();
    if (usable)
        flip = *wanted;
    return usable;
}

} // namespace mygpu::device::raster
