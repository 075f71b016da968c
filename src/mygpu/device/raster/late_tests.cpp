// SPDX-License-Identifier: MIT
// Step for step as depth_stencil_kernel.h, so that a fragment fares the same whenever it is tested.
#include "mygpu/device/raster/late_tests.h"

#include "mygpu/device/shader/fields.h"
#include "mygpu/device/shader/program.h"
#include "mygpu/isa/cost.h"

namespace mygpu::device::raster {

using namespace vir;
using shader::Fields;

namespace {

class LateTester {
public:
    LateTester(Builder& b, const FragmentState& state, const FragmentWarp& warp, const TestedSamples& samples)
        : b_(b), state_(state), tests_(state.late_tests), warp_(warp),
          samples_(samples), arguments_{b.argument()}, numbers_{arguments_.scalar(
                                                           offsetof(FragmentArguments, late_tests))},
          flags_(warp.primitive_word(offsetof(Primitive, flags)))
    {
    }

    Mask run()
    {
        Mask lanes = samples_.lanes;
        Mask depth_passes = b_.constant_mask(UINT16_MAX);
        const Int z = stored_depth();
        if (tests_.depth_B != 0) {
            const Int old = old_depth();
            if (tests_.bounds)
                lanes = lanes & ~less_signed(old, numbers_.word(offsetof(DepthStencilTests, bounds_min))) &
                        ~greater_signed(old, numbers_.word(offsetof(DepthStencilTests, bounds_max)));
            depth_passes = compare_depth(z, old);
        }
        if (tests_.stencil)
            lanes = test_stencil(lanes, depth_passes);
        lanes = lanes & depth_passes;
        if (tests_.writes_depth)
            store(spec::kDepthAttachment, tests_.depth_B, z, lanes);

        const Scalar count = arguments_.address(offsetof(FragmentArguments, samples_passed));
        b_.store_scalar(count, b_.load_scalar(count, 8, Access::Ordered) + count_ones(to_bits(lanes)), 8);
        return lanes;
    }

    [[nodiscard]] Mask may_pass() const
    {
        return samples_.lanes & compare_depth(stored_depth(), old_depth());
    }

private:
    [[nodiscard]] Int old_depth() const
    {
        return load(spec::kDepthAttachment, tests_.depth_B) & uint32_t{INT32_MAX};
    }

    [[nodiscard]] Mask compare_depth(Int z, Int old) const
    {
        const Fields comparison{numbers_.address(offsetof(DepthStencilTests, depth_comparison))};
        return less_signed(z - old + comparison.word(offsetof(Comparison, bias)),
                           comparison.word(offsetof(Comparison, limit)));
    }

    [[nodiscard]] Int load(uint32_t attachment, uint32_t element_B) const
    {
        return warp_.load_elements(attachment, element_B, samples_.sample)[0];
    }

    void store(uint32_t attachment, uint32_t element_B, Int value, Mask lanes) const
    {
        warp_.store_elements(attachment, element_B, samples_.sample, {value}, lanes);
    }

    [[nodiscard]] Float of_viewport(size_t offset_B) const
    {
        const Fields first{arguments_.scalar(offsetof(FragmentArguments, viewports))};
        if (!state_.vertex_viewport)
            return as_float(first.word(offset_B));
        const Int offsets_B = (flags_ >> kViewportShift & 15U) * uint32_t{sizeof(Viewport)};
        return as_float(b_.gather(first.address(offset_B), offsets_B, 1, {}, Access::Constant));
    }

    [[nodiscard]] Int stored_depth() const
    {
        const Float z =
            clamp(samples_.z, of_viewport(offsetof(Viewport, min_z)), of_viewport(offsetof(Viewport, max_z)));
        return tests_.depth_scale == 0
                   ? as_int(z)
                   : round_to_int(z * as_float(numbers_.word(offsetof(DepthStencilTests, depth_scale))));
    }

    /// A word of the StencilTest for each lane's facing.
    [[nodiscard]] Int of_face(size_t offset_B) const
    {
        const Fields front{numbers_.address(offsetof(DepthStencilTests, faces))};
        return select((flags_ & kBackFacing) != 0U, front.word(sizeof(StencilTest) + offset_B),
                      front.word(offset_B));
    }

    [[nodiscard]] Mask test_stencil(Mask lanes, Mask depth_passes) const
    {
        const Int old = load(spec::kStencilAttachment, 1);
        const Int reference = samples_.stencil_reference.valid() ? samples_.stencil_reference & 255U
                                                                 : of_face(offsetof(StencilTest, reference));
        const Int read_mask = of_face(offsetof(StencilTest, read_mask));
        const Mask passes = less_signed((reference & read_mask) - (old & read_mask) +
                                            of_face(offsetof(StencilTest, comparison.bias)),
                                        of_face(offsetof(StencilTest, comparison.limit)));
        if (tests_.writes_stencil) {
            const auto of_update = [&](size_t offset_B) {
                return select(passes,
                              select(depth_passes, of_face(offsetof(StencilTest, pass) + offset_B),
                                     of_face(offsetof(StencilTest, depth_fail) + offset_B)),
                              of_face(offsetof(StencilTest, fail) + offset_B));
            };
            const Int flipped = (old & of_update(offsetof(StencilUpdate, keep))) ^
                                of_update(offsetof(StencilUpdate, flip)) ^
                                (reference & of_update(offsetof(StencilUpdate, replace)));
            const Int updated = min_signed(max_signed(flipped + of_update(offsetof(StencilUpdate, step)),
                                                      of_update(offsetof(StencilUpdate, least))),
                                           of_update(offsetof(StencilUpdate, most)));
            store(spec::kStencilAttachment, 1,
                  old ^ ((old ^ updated) & of_face(offsetof(StencilTest, write_mask))), lanes);
        }
        return lanes & passes;
    }

    Builder& b_;
    const FragmentState& state_;
    const DepthStencilTests& tests_; ///< only what is in the key; the rest is read through `numbers_`
    const FragmentWarp& warp_;
    const TestedSamples& samples_;
    Fields arguments_;
    Fields numbers_;
    Int flags_;
};

} // namespace

Mask test_late(Builder& b, const FragmentState& state, const FragmentWarp& warp, const TestedSamples& samples)
{
    return LateTester(b, state, warp, samples).run();
}

// Coverage has made that test already, where it is allowed, but before any of this draw's own fragments that
// were waiting had written their depth. The leaves of a tree are one draw, and hide each other.
bool looks_ahead(const FragmentState& state)
{
    // A shader that costs less than one texture instruction is quicker to run than to decide about.
    const bool is_costly = state.program->usage.cost >= isa::cost_of(isa::Opcode::Sample);
    return is_costly && state.options.test_time == TestTime::AfterShader && state.late_tests.writes_depth &&
           state.coverage_tests.depth_func != spec::CompareFunc::Always;
}

Mask may_pass(Builder& b, const FragmentState& state, const FragmentWarp& warp, const TestedSamples& samples)
{
    return LateTester(b, state, warp, samples).may_pass();
}

void add_late_tests_to_key(RoutineKey& key, const FragmentState& state)
{
    const DepthStencilTests& tests = state.late_tests;
    key.add(tests.depth_B, tests.depth_scale == 0, tests.writes_depth, tests.bounds, tests.stencil,
            tests.writes_stencil, state.vertex_viewport, looks_ahead(state));
}

} // namespace mygpu::device::raster
