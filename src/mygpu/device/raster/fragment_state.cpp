// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/fragment_state.h"

#include "mygpu/device/blend/blend.h"
#include "mygpu/device/shader/program.h"

namespace mygpu::device::raster {
namespace {

using spec::CompareFunc;

/// What may be rejected before the shader even though the real tests come after it. Depth only ever moves the
/// way that the test asks for, so a sample that fails against an older value fails against a newer one too.
DepthStencilTests cautious_tests(DepthStencilTests tests, const shader::Usage& usage)
{
    const bool monotonic =
        !tests.writes_depth || (tests.depth_func != CompareFunc::NotEqual && !tests.bounds);
    if (usage.writes_depth || usage.writes_stencil || usage.writes_memory || tests.writes_stencil ||
        !monotonic)
        return {};
    tests.writes_depth = false;
    return tests;
}

void choose_attachments(FragmentState& result, const State& state)
{
    const shader::Program& program = *result.program;
    bool replaces_all = true;
    for (uint32_t i = 0; i < spec::kColorAttachments; ++i) {
        if (!result.target->has(i))
            continue;
        const spec::Format& format = result.target->formats[i];
        const uint32_t output = program.descriptor.broadcast_color ? 0 : i;
        const bool written = ((program.usage.outputs >> output) & 1) != 0 &&
                             blend::writes_anything(format, state.blend.targets[i]);
        const bool blends = written && blend::reads_destination(format, state.blend.targets[i]);
        if (written)
            result.blend[i] = state.blend.targets[i];
        result.options.colors_written |= uint32_t{written} << i;
        result.options.attachments_read |= program.usage.outputs_read & (1U << i);
        result.reads_pixels |= blends;
        replaces_all &= written && !blends;
    }
    if (program.usage.reads_depth && result.target->has(spec::kDepthAttachment))
        result.options.attachments_read |= 1U << spec::kDepthAttachment;
    if (program.usage.reads_stencil && result.target->has(spec::kStencilAttachment))
        result.options.attachments_read |= 1U << spec::kStencilAttachment;
    result.reads_pixels |= result.options.attachments_read != 0 || program.descriptor.interlock;
    result.hides = replaces_all && !result.reads_pixels;
}

void choose_options(FragmentState& result, const State& state, const RasterState& raster,
                    const FragmentInputs& inputs)
{
    const shader::Program& program = *result.program;
    const spec::SetRasterizer& rasterizer = state.rasterizer;
    const auto draws = [&](uint32_t corners, spec::FillMode mode) {
        return inputs.corners == corners ||
               (inputs.corners == 3 && (rasterizer.fill_front == mode || rasterizer.fill_back == mode));
    };
    RoutineOptions& options = result.options;
    options.locations = inputs.locations;
    options.samples = raster.samples;
    options.multisample = raster.multisample;
    options.interpolate_at_sample = raster.multisample && state.sampling.per_sample;
    options.per_sample = options.interpolate_at_sample ||
                         (raster.multisample && program.descriptor.per_sample) ||
                         (raster.samples > 1 && options.attachments_read != 0);
    options.alpha_to_coverage =
        raster.multisample && state.blend.alpha_to_coverage && (program.usage.outputs & 1) != 0;
    options.dither_coverage = options.alpha_to_coverage && state.blend.dither_coverage;
    options.alpha_to_one = raster.multisample && state.blend.alpha_to_one;
    options.points = draws(1, spec::FillMode::Point);
    options.sprite_locations = options.points ? rasterizer.sprite_locations & program.usage.inputs : 0;
    options.smooth_points = options.points && raster.smooth_points();
    options.smooth_lines = draws(2, spec::FillMode::Line) && raster.smooth_lines();
    options.vertex_primitive_id = raster.vertex_primitive_id;
}

bool drops_samples(const shader::Usage& usage, const RoutineOptions& options)
{
    return usage.discards || (usage.writes_sample_mask && options.multisample) || options.alpha_to_coverage ||
           options.smooth_points || options.smooth_lines;
}

TestTime choose_test_time(const shader::Program& program, const RoutineOptions& options,
                          const DepthStencilTests& tests, bool counts_samples)
{
    const shader::Usage& usage = program.usage;
    const bool needs_raw_coverage = options.multisample && tests.any() && usage.reads_sample_mask &&
                                    !program.descriptor.post_depth_coverage;
    const bool has_effects = tests.writes_depth || tests.writes_stencil || counts_samples;
    const bool shader_decides =
        (usage.writes_depth && tests.depth_B != 0) || (usage.writes_stencil && tests.stencil) ||
        (usage.writes_memory && tests.any()) || (drops_samples(usage, options) && has_effects);
    // What it reads must be from before its own tests, and before those of any later fragment.
    const bool reads_tested = (options.attachments_read >> spec::kColorAttachments) != 0;
    if (reads_tested || (shader_decides && !program.descriptor.early_tests))
        return TestTime::AfterShader;
    return needs_raw_coverage ? TestTime::BeforeShader : TestTime::Coverage;
}

} // namespace

const FragmentState& make_fragment_state(Arena& arena, const State& state, const Target& target,
                                         const RasterState& raster, const FragmentInputs& inputs)
{
    auto& result =
        arena.make<FragmentState>(state.stage(spec::Stage::Fragment).program, inputs.resources, &target);
    const DepthStencilTests tests = make_tests(state, target);
    result.coverage_tests = tests;
    if (result.program == nullptr)
        return result;

    const shader::Usage& usage = result.program->usage;
    RoutineOptions& options = result.options;
    result.blend_color = state.blend_color.color;
    choose_attachments(result, state);
    choose_options(result, state, raster, inputs);
    options.test_time = choose_test_time(*result.program, options, tests, inputs.counts_samples);

    const bool late = options.test_time != TestTime::Coverage;
    if (late) {
        result.late_tests = tests;
        result.vertex_viewport = raster.vertex_viewport;
        result.coverage_tests = usage.reads_sample_mask ? DepthStencilTests{} : cautious_tests(tests, usage);
        result.reads_pixels = true;
    }
    result.shades = late || options.colors_written != 0 || usage.writes_memory;
    const bool sees_coverage = options.multisample && (usage.reads_sample_mask || usage.uses_centroid);
    const bool picks_samples = options.alpha_to_coverage || (options.multisample && usage.writes_sample_mask);
    result.can_be_hidden = !late && !usage.writes_memory && !sees_coverage;
    result.treats_samples_alike =
        options.samples > 1 && !late && !options.per_sample && !sees_coverage && !picks_samples;
    result.hides &= result.can_be_hidden && !drops_samples(usage, options);
    return result;
}

} // namespace mygpu::device::raster
