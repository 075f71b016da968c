// SPDX-License-Identifier: MIT
// Part of two kernels: the depth bounds, stencil and depth tests on one block. Include it after simd/begin.h.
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

MYGPU_INLINE uint32_t compare(spec::CompareFunc func, Ints a, Ints b)
{
    const auto passes = static_cast<uint32_t>(func);
    return (less(a, b) & -(passes & 1)) | (equal(a, b) & -((passes >> 1) & 1)) |
           (less(b, a) & -(passes >> 2));
}

MYGPU_INLINE Ints apply(spec::StencilOp op, Ints old, Ints reference)
{
    switch (op) {
    case spec::StencilOp::Keep:
        break;
    case spec::StencilOp::Zero:
        return splat(0);
    case spec::StencilOp::Replace:
        return reference;
    case spec::StencilOp::Increment:
        return min(old + splat(1), splat(255));
    case spec::StencilOp::Decrement:
        return max(old - splat(1), splat(0));
    case spec::StencilOp::IncrementWrap:
        return old + splat(1);
    case spec::StencilOp::DecrementWrap:
        return old - splat(1);
    case spec::StencilOp::Invert:
        return old ^ splat(255);
    }
    return old;
}

/// For lanes of one facing. Returns those that pass the stencil test.
inline uint32_t test_stencil(const Tests& tests, const spec::StencilFace& face, std::byte* block,
                             const Ints& reference, uint32_t lanes, uint32_t depth_passes)
{
    const Ints old = load<1>(block);
    const Ints read_mask = splat(static_cast<int32_t>(face.read_mask));
    const uint32_t passes = lanes & compare(face.func, reference & read_mask, old & read_mask);
    if (tests.writes_stencil) {
        Ints updated = select(passes & depth_passes, apply(face.pass, old, reference), old);
        updated = select(passes & ~depth_passes, apply(face.depth_fail, old, reference), updated);
        updated = select(lanes & ~passes, apply(face.fail, old, reference), updated);
        store<1>(block, old ^ ((old ^ updated) & splat(static_cast<int32_t>(face.write_mask))));
    }
    return passes;
}

/// Returns the lanes that pass. `back` has the lanes of back faces; `reference` is null unless the shader
/// wrote one.
MYGPU_INLINE uint32_t run_tests(const Tests& tests, std::byte* depth, std::byte* stencil, Ints z,
                                uint32_t lanes, uint32_t back, const Ints* reference)
{
    uint32_t depth_passes = kAllLanes;
    Ints old = z;
    if (tests.depth_B != 0) {
        old = tests.depth_B == 2 ? load<2>(depth) : load(depth);
        if (tests.bounds)
            lanes &= ~(less(old, splat(tests.bounds_min)) | less(splat(tests.bounds_max), old));
        depth_passes = compare(tests.depth_func, z, old);
    }
    if (tests.stencil) {
        uint32_t passes = 0;
        for (uint32_t face = 0; face < 2; ++face) {
            const uint32_t facing = lanes & (face == 0 ? ~back : back);
            if (facing == 0)
                continue;
            const Ints value =
                reference != nullptr ? *reference : splat(static_cast<int32_t>(tests.reference[face]));
            passes |= test_stencil(tests, tests.faces[face], stencil, value, facing, depth_passes);
        }
        lanes = passes;
    }
    lanes &= depth_passes;
    if (tests.writes_depth && tests.depth_B == 2)
        store<2>(depth, select(lanes, z, old));
    else if (tests.writes_depth)
        store(depth, select(lanes, z, old));
    return lanes;
}

} // namespace mygpu::device::raster::MYGPU_PATH
