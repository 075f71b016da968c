// SPDX-License-Identifier: MIT
// Part of the coverage kernel: the depth bounds, stencil and depth tests on one block. Include it after
// simd/begin.h.
#pragma once

namespace mygpu::device::raster::MYGPU_PATH {

using namespace simd::MYGPU_PATH;

/// As the depth buffer holds it. Floats from 0 to 1 are ordered like their bits, so all formats compare as
/// integers.
MYGPU_INLINE Ints to_stored_depth(Floats z, Floats min_z, Floats max_z, bool is_float, Floats scale)
{
    z = min(max(z, min_z), max_z);
    return is_float ? as_ints(z) : round_to_ints(z * scale);
}

MYGPU_INLINE Ints load_depth(const std::byte* block, uint32_t depth_B)
{
    return depth_B == 2 ? load<2>(block) : load(block) & splat(INT32_MAX);
}

MYGPU_INLINE uint32_t compare(Comparison comparison, Ints a, Ints b)
{
    return less(a - b + splat(comparison.bias), splat(comparison.limit));
}

MYGPU_INLINE Ints apply(const StencilUpdate& update, Ints old, int32_t reference)
{
    const Ints flipped = (old & splat(update.keep)) ^ splat(update.flip ^ (reference & update.replace));
    return min(max(flipped + splat(update.step), splat(update.least)), splat(update.most));
}

/// Returns the lanes that pass the stencil test.
MYGPU_INLINE uint32_t test_stencil(const StencilTest& test, bool writes, std::byte* block, uint32_t lanes,
                                   uint32_t depth_passes)
{
    const Ints old = load<1>(block);
    const uint32_t passes =
        lanes & compare(test.comparison, splat(test.reference & test.read_mask), old & splat(test.read_mask));
    if (!writes)
        return passes;
    Ints updated = old;
    if (test.fail.changes)
        updated = select(lanes & ~passes, apply(test.fail, old, test.reference), updated);
    if (test.depth_fail.changes)
        updated = select(passes & ~depth_passes, apply(test.depth_fail, old, test.reference), updated);
    if (test.pass.changes)
        updated = select(passes & depth_passes, apply(test.pass, old, test.reference), updated);
    store<1>(block, old ^ ((old ^ updated) & splat(test.write_mask)));
    return passes;
}

/// Returns the lanes that pass.
MYGPU_INLINE uint32_t run_tests(const DepthStencilTests& tests, const StencilTest& face, std::byte* depth,
                                std::byte* stencil, Ints z, uint32_t lanes)
{
    uint32_t depth_passes = kAllLanes;
    Ints old = z;
    if (tests.depth_B != 0) {
        old = load_depth(depth, tests.depth_B);
        if (tests.bounds)
            lanes &= ~(less(old, splat(tests.bounds_min)) | less(splat(tests.bounds_max), old));
        depth_passes = compare(tests.depth_comparison, z, old);
    }
    if (tests.stencil)
        lanes = test_stencil(face, tests.writes_stencil, stencil, lanes, depth_passes);
    lanes &= depth_passes;
    if (tests.writes_depth && tests.depth_B == 2)
        store<2>(depth, select(lanes, z, old));
    else if (tests.writes_depth)
        store(depth, select(lanes, z, old));
    return lanes;
}

} // namespace mygpu::device::raster::MYGPU_PATH
