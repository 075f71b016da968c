// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/depth_stencil_tests.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace mygpu::device::raster {
namespace {

using spec::CompareFunc;
using spec::StencilOp;

int32_t stored_depth(float z, float scale)
{
    z = z > 0 ? std::min(z, 1.0F) : 0;
    return scale != 0 ? static_cast<int32_t>(std::rint(z * scale)) : std::bit_cast<int32_t>(z);
}

/// A bias of INT32_MIN takes zero to the bottom of the range, and one of INT32_MAX to its top.
Comparison comparison_of(CompareFunc func)
{
    switch (func) {
    case CompareFunc::Never:
        return {0, INT32_MIN};
    case CompareFunc::Less:
        return {0, 0};
    case CompareFunc::Equal:
        return {INT32_MIN, INT32_MIN + 1};
    case CompareFunc::LessEqual:
        return {0, 1};
    case CompareFunc::Greater:
        return {INT32_MAX, 0};
    case CompareFunc::NotEqual:
        return {INT32_MAX, INT32_MAX};
    case CompareFunc::GreaterEqual:
        return {INT32_MIN, 0};
    case CompareFunc::Always:
        break;
    }
    return {};
}

StencilUpdate update_of(StencilOp op)
{
    switch (op) {
    case StencilOp::Keep:
        break;
    case StencilOp::Zero:
        return {.keep = 0, .changes = true};
    case StencilOp::Replace:
        return {.keep = 0, .replace = 255, .changes = true};
    case StencilOp::Increment:
        return {.step = 1, .most = 255, .changes = true};
    case StencilOp::Decrement:
        return {.step = -1, .least = 0, .changes = true};
    case StencilOp::IncrementWrap:
        return {.step = 1, .changes = true};
    case StencilOp::DecrementWrap:
        return {.step = -1, .changes = true};
    case StencilOp::Invert:
        return {.flip = 255, .changes = true};
    }
    return {};
}

void add_stencil_test(DepthStencilTests& tests, size_t side, const spec::StencilFace& face,
                      uint32_t reference)
{
    const StencilTest& test = tests.faces[side] = {comparison_of(face.func),
                                                   static_cast<int32_t>(reference),
                                                   static_cast<int32_t>(face.read_mask),
                                                   static_cast<int32_t>(face.write_mask),
                                                   update_of(face.fail),
                                                   update_of(face.depth_fail),
                                                   update_of(face.pass)};
    tests.writes_stencil |=
        test.write_mask != 0 && (test.fail.changes || test.depth_fail.changes || test.pass.changes);
    tests.stencil |= tests.writes_stencil || face.func != CompareFunc::Always;
}

} // namespace

DepthStencilTests make_tests(const State& state, const Target& target)
{
    const spec::SetDepthStencil& packet = state.depth_stencil;
    DepthStencilTests tests;
    if (target.has(spec::kDepthAttachment)) {
        const spec::DataLayout layout = target.formats[spec::kDepthAttachment].layout;
        tests.depth_scale = layout == spec::DataLayout::X16   ? 65535.0F
                            : layout == spec::DataLayout::X24 ? 16777215.0F
                                                              : 0;
        tests.depth_func = packet.depth_test ? packet.depth_func : CompareFunc::Always;
        tests.depth_comparison = comparison_of(tests.depth_func);
        tests.writes_depth = packet.depth_test && packet.depth_write &&
                             tests.depth_func != CompareFunc::Equal && tests.depth_func != CompareFunc::Never;
        tests.bounds = packet.bounds_test;
        tests.bounds_min = stored_depth(packet.bounds_min, tests.depth_scale);
        tests.bounds_max = stored_depth(packet.bounds_max, tests.depth_scale);
        if (tests.depth_func != CompareFunc::Always || tests.writes_depth || tests.bounds)
            tests.depth_B = spec::shape_of(layout).size_B;
    }
    if (target.has(spec::kStencilAttachment) && packet.stencil_test) {
        for (size_t side = 0; side < tests.faces.size(); ++side)
            add_stencil_test(tests, side, packet.stencil[side], state.stencil_reference.reference[side]);
    }
    return tests;
}

} // namespace mygpu::device::raster
