// SPDX-License-Identifier: MIT
// Kernel: the depth and stencil tests, as a fragment routine calls them when its shader has a say.
#include "mygpu/device/raster/draw.h"
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/shader/program.h"

#include "mygpu/device/simd/begin.h"

#include "mygpu/device/raster/depth_stencil.h"

namespace mygpu::device::raster::MYGPU_PATH {
namespace {

/// The integers that generated code passes, as what they are.
struct Call {
    Call(uint64_t arguments_address, uint64_t warp_address, uint64_t values_address,
         uint64_t sample_and_lanes)
        : arguments(*reinterpret_cast<FragmentArguments*>(arguments_address)),
          warp(reinterpret_cast<const Fragments*>(warp_address)),
          values(*reinterpret_cast<const LateTestValues*>(values_address)), state(*arguments.draw->fragment),
          tests(state.late_tests), sample(sample_and_lanes >> 16), lanes(sample_and_lanes & kAllLanes)
    {
    }

    [[nodiscard]] std::byte* depth(const Fragments& at) const
    {
        return arguments.images[spec::kDepthAttachment].at(at.row, at.element, tests.depth_B, sample);
    }
    [[nodiscard]] std::byte* stencil(const Fragments& at) const
    {
        return arguments.images[spec::kStencilAttachment].at(at.row, at.element, 1, sample);
    }
    [[nodiscard]] const Viewport& viewport(const Fragments& at) const
    {
        return arguments.draw->raster->viewports[at.primitive->viewport()];
    }

    [[nodiscard]] MYGPU_INLINE uint32_t run(std::byte* depth_block, std::byte* stencil_block, Floats min_z,
                                            Floats max_z, uint32_t back) const
    {
        const Ints z = to_stored_depth(as_floats(load(values.z.data())), min_z, max_z, tests.depth_scale == 0,
                                       splat(tests.depth_scale));
        const bool exported =
            state.program->usage.writes_stencil && state.options.test_time == TestTime::AfterShader;
        const Ints reference = exported ? load(values.stencil_reference.data()) & splat(255) : splat(0);
        const uint32_t passed =
            run_tests(tests, depth_block, stencil_block, z, lanes, back, exported ? &reference : nullptr);
        arguments.samples_passed += std::popcount(passed);
        return passed;
    }

    FragmentArguments& arguments;
    const Fragments* warp;
    const LateTestValues& values;
    const FragmentState& state;
    const Tests& tests;
    uint32_t sample;
    uint32_t lanes;
};

/// Four quads of an attachment, side by side as if they were a block.
template <typename Element>
struct Gathered {
    MYGPU_INLINE void read(const std::array<std::byte*, 4>& quads)
    {
        if constexpr (sizeof(Element) == 4) {
            store(block.data(), load_quads({quads[0], quads[1], quads[2], quads[3]}));
        } else {
            for (size_t q = 0; q < quads.size(); ++q)
                std::memcpy(&block[4 * q], quads[q], 4 * sizeof(Element));
        }
    }

    /// Only the given lanes, since two quads may have one address.
    MYGPU_INLINE void write(const std::array<std::byte*, 4>& quads, uint32_t lanes) const
    {
        for (; lanes != 0; lanes &= lanes - 1) {
            const size_t lane = std::countr_zero(lanes);
            std::memcpy(quads[lane / 4] + lane % 4 * sizeof(Element), &block[lane], sizeof(Element));
        }
    }

    std::byte* bytes() { return reinterpret_cast<std::byte*>(block.data()); }

    alignas(64) std::array<Element, kLanes> block;
};

template <typename Depth>
uint32_t test_gathered(const Call& call)
{
    std::array<std::byte*, 4> depth_quads{};
    std::array<std::byte*, 4> stencil_quads{};
    Floats min_z = splat(call.viewport(call.warp[0]).min_z);
    Floats max_z = splat(call.viewport(call.warp[0]).max_z);
    uint32_t back = 0;
    for (uint32_t q = 0; q < 4; ++q) {
        const Fragments& quad = call.warp[q];
        depth_quads[q] = call.tests.depth_B != 0 ? call.depth(quad) : nullptr;
        stencil_quads[q] = call.tests.stencil ? call.stencil(quad) : nullptr;
        back |= (quad.primitive->flags & kBackFacing) * (0xfU << (4 * q));
        if (call.arguments.draw->raster->vertex_viewport) {
            min_z = select(0xfU << (4 * q), splat(call.viewport(quad).min_z), min_z);
            max_z = select(0xfU << (4 * q), splat(call.viewport(quad).max_z), max_z);
        }
    }

    Gathered<Depth> depth{};
    Gathered<uint8_t> stencil{};
    if (call.tests.depth_B != 0)
        depth.read(depth_quads);
    if (call.tests.stencil)
        stencil.read(stencil_quads);
    const uint32_t passed = call.run(depth.bytes(), stencil.bytes(), min_z, max_z, back);
    if (call.tests.writes_depth)
        depth.write(depth_quads, passed);
    if (call.tests.writes_stencil)
        stencil.write(stencil_quads, call.lanes);
    return passed;
}

} // namespace

uint64_t test_block(uint64_t arguments, uint64_t warp, uint64_t values, uint64_t lanes) noexcept
{
    const Call call(arguments, warp, values, lanes);
    const Fragments& block = *call.warp;
    const Viewport& viewport = call.viewport(block);
    return call.run(call.tests.depth_B != 0 ? call.depth(block) : nullptr,
                    call.tests.stencil ? call.stencil(block) : nullptr, splat(viewport.min_z),
                    splat(viewport.max_z), (block.primitive->flags & kBackFacing) * kAllLanes);
}

uint64_t test_quads(uint64_t arguments, uint64_t warp, uint64_t values, uint64_t lanes) noexcept
{
    const Call call(arguments, warp, values, lanes);
    return call.tests.depth_B == 2 ? test_gathered<uint16_t>(call) : test_gathered<uint32_t>(call);
}

} // namespace mygpu::device::raster::MYGPU_PATH

#include "mygpu/device/simd/end.h"
