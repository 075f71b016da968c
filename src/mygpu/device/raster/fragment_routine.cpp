// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/fragment_routine.h"

#include "mygpu/device/blend/blend.h"
#include "mygpu/device/raster/fragment_io.h"
#include "mygpu/device/raster/late_tests.h"
#include "mygpu/device/shader/fields.h"

namespace mygpu::device::raster {

using namespace vir;

namespace {

constexpr auto kSecondColor = static_cast<uint32_t>(isa::FragmentOutput::SecondColor);
constexpr auto kSpecial = static_cast<uint32_t>(isa::FragmentOutput::Special);

constexpr int64_t kVector_B = sizeof(float) * kLanes;

class RoutineBuilder {
public:
    RoutineBuilder(Builder& b, const FragmentState& state, WarpShape shape)
        : b_(b), state_(state), options_(state.options), usage_(state.program->usage),
          shape_(shape), arguments_{b.argument()}, tested_masks_(b.local(2 * spec::kMaxSamples))
    {
    }

    /// Blocks have a loop inside the loop, over those of one primitive.
    void build()
    {
        const auto entries = b_.variable(arguments_.scalar(offsetof(FragmentArguments, warps)));
        const auto masks = b_.variable(arguments_.scalar(offsetof(FragmentArguments, sample_masks)));
        const auto next_primitive = [&] { return b_.load_scalar(b_.get(entries), 8, Access::Constant); };

        const bool blocks = shape_ == WarpShape::Block;
        if (blocks && usage_.needs_helpers && usage_.inputs != 0 && !options_.per_sample)
            next_weights_ = b_.local(2 * kVector_B);

        b_.begin_loop();
        const Scalar primitive = next_primitive();
        if (blocks) {
            prepare_weights(b_.get(entries), primitive);
            b_.begin_loop();
        }
        const FragmentWarp warp(b_, shape_, b_.get(entries), primitive);
        b_.set(entries, warp.entries() + static_cast<int64_t>(entries_in_warp(shape_) * sizeof(Fragments)));
        take_weights();
        prepare_weights(b_.get(entries), primitive); // unused after a primitive's last block
        shade_warp(warp, b_.get(masks));
        b_.set(masks, b_.get(masks) + int64_t{2} * options_.samples);
        if (blocks) {
            b_.break_if(next_primitive() != primitive);
            b_.end_loop();
        }
        b_.break_if(next_primitive() == int64_t{0});
        b_.end_loop();
    }

private:
    /// One run of the shader, and what it made.
    struct Shaded {
        const FragmentWarp& warp;
        FragmentIo& io;
        Mask kept;
        std::array<format::Channels, spec::kColorAttachments> colors;
    };
    using SampleWork = FunctionRef<void(Scalar sample, Mask lanes)>;

    /// A warp that samples is one chain of dependent instructions, too long for the CPU to overlap with the
    /// next. The weights are its first stretch, so each block works out those of the next beside its own
    /// work.
    void prepare_weights(Scalar entries, Scalar primitive)
    {
        if (!next_weights_.valid())
            return;
        const FragmentWarp warp(b_, shape_, entries, primitive);
        const auto weights =
            FragmentIo(b_, state_, warp, {}, {}).barycentric(isa::InterpolateAt::Center, true, {}, {});
        b_.store(next_weights_, as_int(weights[0]));
        b_.store(next_weights_ + kVector_B, as_int(weights[1]));
    }

    void take_weights()
    {
        if (next_weights_.valid())
            weights_ = {as_float(b_.load(next_weights_, Access::Ordered)),
                        as_float(b_.load(next_weights_ + kVector_B, Access::Ordered))};
    }

    void for_each_sample(Scalar masks, SampleWork work)
    {
        const auto sample = b_.variable(b_.constant_scalar(0));
        b_.begin_loop();
        const Scalar lanes = b_.load_scalar(masks + b_.get(sample) * int64_t{2}, 2, Access::Ordered);
        b_.begin_if(lanes, Builder::Likelihood::Usual);
        work(b_.get(sample), from_bits(lanes));
        b_.end_if();
        b_.set(sample, b_.get(sample) + int64_t{1});
        b_.break_if(b_.get(sample) == int64_t{options_.samples});
        b_.end_loop();
    }

    void shade_warp(const FragmentWarp& warp, Scalar masks)
    {
        if (options_.per_sample)
            for_each_sample(masks,
                            [&](Scalar sample, Mask lanes) { shade_sample(warp, masks, sample, lanes); });
        else if (options_.samples == 1)
            shade_sample(warp, masks, {}, warp.pixels());
        else
            shade_pixels(warp, masks);
    }

    /// The shader's results go to just one sample.
    void shade_sample(const FragmentWarp& warp, Scalar masks, Scalar sample, Mask lanes)
    {
        FragmentIo io(b_, state_, warp, masks, sample, weights_);
        const Scalar plane = sample.valid() ? sample : b_.constant_scalar(0);
        if (options_.test_time == TestTime::BeforeShader)
            lanes = test_late(b_, state_, warp, {io.z(plane), {}, plane, lanes});
        if (looks_ahead(state_))
            b_.begin_if(any(may_pass(b_, state_, warp, {io.z(plane), {}, plane, lanes})));
        write_sample(run_shader(warp, io, lanes), plane, lanes);
        if (looks_ahead(state_))
            b_.end_if();
    }

    /// The shader runs once, and its results go to every covered sample.
    void shade_pixels(const FragmentWarp& warp, Scalar masks)
    {
        FragmentIo io(b_, state_, warp, masks, {}, weights_);
        const auto live = b_.variable(warp.pixels());
        if (options_.test_time == TestTime::BeforeShader) {
            b_.set(live, b_.constant_mask(0));
            b_.store(tested_masks_, b_.constant(0), {}, 2);
            for_each_sample(masks, [&](Scalar sample, Mask lanes) {
                lanes = test_late(b_, state_, warp, {io.z(sample), {}, sample, lanes});
                b_.store_scalar(tested_masks_ + sample * int64_t{2}, to_bits(lanes), 2);
                b_.set(live, b_.get(live) | lanes);
            });
            masks = tested_masks_;
        }
        const Shaded shaded = run_shader(warp, io, b_.get(live));
        for_each_sample(masks, [&](Scalar sample, Mask lanes) { write_sample(shaded, sample, lanes); });
    }

    Shaded run_shader(const FragmentWarp& warp, FragmentIo& io, Mask live)
    {
        const Scalar bindings = arguments_.scalar(offsetof(FragmentArguments, bindings));
        Shaded shaded = {warp, io,
                         shader::translate(b_, {*state_.program, *state_.resources, bindings, live}, io)};
        const bool smooth = options_.smooth_points || options_.smooth_lines;
        const Float coverage = smooth ? io.smooth_coverage() : Float{};
        if (smooth)
            shaded.kept = shaded.kept & (coverage > 0.0F);
        for (uint32_t i = 0; i < spec::kColorAttachments; ++i) {
            format::Channels& color = shaded.colors[i] =
                io.output(state_.program->descriptor.broadcast_color ? 0 : i);
            if (format::is_integer(state_.target->formats[i]))
                continue;
            if (smooth)
                color[3] = as_int(as_float(color[3]) * coverage);
            if (options_.alpha_to_one)
                color[3] = as_int(b_.constant_float(1));
        }
        return shaded;
    }

    void write_sample(const Shaded& shaded, Scalar sample, Mask lanes)
    {
        const format::Channels special = shaded.io.output(kSpecial);
        lanes = lanes & shaded.kept;
        if (usage_.writes_sample_mask && options_.multisample)
            lanes = lanes & to_mask(special[2] & splat(b_.constant_scalar(1) << sample));
        if (options_.alpha_to_coverage)
            lanes = lanes & (as_float(shaded.io.output(0)[3]) * static_cast<float>(options_.samples) >
                             coverage_threshold(sample));

        const bool late = options_.test_time == TestTime::AfterShader;
        if (late) {
            b_.begin_if(any(lanes), Builder::Likelihood::Usual);
            lanes = test_late(b_, state_, shaded.warp,
                              {usage_.writes_depth ? as_float(special[0]) : shaded.io.z(sample),
                               usage_.writes_stencil ? special[1] : Int{}, sample, lanes});
        }
        for (uint32_t i = 0; i < spec::kColorAttachments; ++i) {
            if (((options_.colors_written >> i) & 1) != 0)
                write_color(shaded, i, sample, lanes);
        }
        if (late)
            b_.end_if();
    }

    /// How much alpha, in samples, covers a sample. Dithering shifts that by a fraction for each pixel of a
    /// quad, and has half of them take their samples in the opposite order.
    Float coverage_threshold(Scalar sample)
    {
        if (!options_.dither_coverage)
            return to_float(splat(sample)) + 0.5F;
        const Int rank =
            select(b_.constant_mask(0x6666), splat(sample) ^ (options_.samples - 1U), splat(sample));
        const Int eighths = b_.constant_lanes({1, 5, 7, 3, 1, 5, 7, 3, 1, 5, 7, 3, 1, 5, 7, 3});
        return fma(to_float(eighths), 0.125F, to_float(rank));
    }

    void write_color(const Shaded& shaded, uint32_t attachment, Scalar sample, Mask lanes)
    {
        const spec::Format& format = state_.target->formats[attachment];
        const uint32_t element_B = spec::shape_of(format.layout).size_B;

        blend::Inputs inputs = {.source = shaded.colors[attachment],
                                .second_source = shaded.io.output(kSecondColor),
                                .constant = arguments_.scalar(offsetof(FragmentArguments, blend_color))};
        if (options_.alpha_to_one)
            inputs.second_source[3] = as_int(b_.constant_float(1));
        if (blend::reads_destination(format, state_.blend[attachment]))
            inputs.destination = shaded.warp.load_elements(attachment, element_B, sample);
        shaded.warp.store_elements(attachment, element_B, sample,
                                   blend::blend(b_, format, state_.blend[attachment], inputs), lanes);
    }

    Builder& b_;
    const FragmentState& state_;
    const RoutineOptions& options_;
    const shader::Usage& usage_;
    WarpShape shape_;
    shader::Fields arguments_;
    /// The weights of the next warp, if they are worked out ahead.
    Scalar next_weights_;
    std::array<Float, 2> weights_;
    Scalar tested_masks_;
};

} // namespace

const Routine& fragment_routine(RoutineCache& cache, const FragmentState& state, WarpShape shape)
{
    std::atomic<const Routine*>& known = state.routines[static_cast<size_t>(shape)];
    if (const Routine* routine = known.load(std::memory_order_acquire))
        return *routine;

    RoutineKey key(shape == WarpShape::Block ? "fragment blocks" : "fragment quads");
    key.add(state.options);
    for (uint32_t i = 0; i < spec::kAttachments; ++i) {
        if (((state.options.colors_written >> i) & 1) != 0)
            key.add(state.target->formats[i], state.blend[i]);
        else if (((state.options.attachments_read >> i) & 1) != 0)
            key.add(state.target->formats[i]);
    }
    shader::add_to_key(key, *state.program, *state.resources);
    if (state.options.test_time != TestTime::Coverage)
        add_late_tests_to_key(key, state);
    const Routine& routine = cache.get(key, [&](Builder& b) { RoutineBuilder(b, state, shape).build(); });
    known.store(&routine, std::memory_order_release);
    return routine;
}

} // namespace mygpu::device::raster
