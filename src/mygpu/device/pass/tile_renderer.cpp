// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/tile_renderer.h"

#include <bit>

namespace mygpu::device::pass {

using raster::kTile_px;
using spec::Counter;

void TileRenderer::render(const TileWork& work, Core& core, uint32_t column, uint32_t row, uint32_t layer)
{
    work.bins.collect(work.bins.index(column, row, layer), bin_);

    const raster::Target& target = work.attachments.target;
    work_ = &work;
    core_ = &core;
    place_ = {static_cast<int32_t>(column) * kTile_px, static_cast<int32_t>(row) * kTile_px, layer};
    area_ = target.area.relative_to(place_.x, place_.y).intersect({0, 0, kTile_px - 1, kTile_px - 1});
    for (uint32_t i = 0; i < spec::kAttachments; ++i) {
        if (target.has(i))
            attachments_[i].begin(work.attachments.each[i],
                                  {kernels_, place_, area_, target.samples, work.round, !bin_.parts.empty()});
    }

    queue_.reset(target.samples);
    farthest_.begin_tile(area_);
    for (const raster::BinContents::Part& part : bin_.parts) {
        if (part.draw->clear != nullptr)
            clear(*part.draw->clear);
        else
            cover(*part.draw, {&bin_.primitives[part.begin], part.end - part.begin});
    }
    shade_queue();

    core.begin_counting(work.counters);
    for (uint32_t i = 0; i < spec::kAttachments; ++i) {
        if (target.has(i))
            core.count(Counter::BytesMoved, attachments_[i].end(core));
    }
    core.end_counting(work.counters, Counter::TileTime);
}

void TileRenderer::clear(const spec::Clear& packet)
{
    // What waits in the queue is done with depth and stencil.
    if (packet.attachment < spec::kColorAttachments)
        shade_queue();
    if (packet.attachment == spec::kDepthAttachment)
        farthest_.forget();
    attachments_[packet.attachment].buffer().clear(
        area_.intersect(raster::box_of(packet.area).relative_to(place_.x, place_.y)), packet.value);
}

void TileRenderer::prepare_tests(const raster::DepthStencilTests& tests, raster::TileImage& depth,
                                 raster::TileImage& stencil)
{
    const auto prepare = [&](uint32_t attachment, bool writes) {
        TileBuffer& buffer = attachments_[attachment].buffer();
        return image_of(writes ? buffer.write() : buffer.read());
    };
    if (tests.depth_B != 0)
        depth = prepare(spec::kDepthAttachment, tests.writes_depth);
    if (tests.stencil)
        stencil = prepare(spec::kStencilAttachment, tests.writes_stencil);
}

void TileRenderer::cover(const raster::Draw& draw, std::span<const raster::Primitive* const> primitives)
{
    const raster::FragmentState& state = *draw.fragment;
    const bool tests_late = state.options.test_time != raster::TestTime::Coverage;
    raster::CoverageWork work = {.place = place_, .state = draw.raster, .tests = &state.coverage_tests};
    prepare_tests(state.coverage_tests, work.depth, work.stencil);
    if (farthest_.begin_draw(state.coverage_tests, state.late_tests))
        work.farthest = &farthest_;
    work.counts_samples = !tests_late && !draw.counters.empty();

    for (;;) {
        core_->begin_counting(draw.counters);
        queue_.open(work);
        primitives = primitives.subspan(kernels_.cover(work, primitives));
        if (state.shades)
            queue_.close(work, draw);
        core_->count(Counter::SamplesPassed, std::exchange(work.samples_passed, 0));
        core_->end_counting(draw.counters, Counter::TileTime);
        if (primitives.empty())
            break;
        shade_queue();
        core_->check();
    }
    // The next draw must test against this one's depth and stencil.
    if (tests_late)
        shade_queue();
}

void TileRenderer::shade_queue()
{
    if (queue_.runs().empty())
        return;
    queue_.remove_hidden();
    for (const raster::FragmentQueue::Run& run : queue_.runs())
        shade(run);
    queue_.reset(work_->attachments.target.samples);
}

void TileRenderer::shade(const raster::FragmentQueue::Run& run)
{
    const raster::Draw& draw = *run.draw;
    const raster::RoutineOptions& options = draw.fragment->options;
    auto& images = packer_.arguments().images;
    core_->begin_counting(draw.counters);
    constexpr uint32_t kColors = (1U << spec::kColorAttachments) - 1;
    const uint32_t colors = (options.colors_written | options.attachments_read) & kColors;
    bool first_sample_only = draw.fragment->treats_samples_alike;
    for (uint32_t left = colors; left != 0; left &= left - 1)
        first_sample_only &= attachments_[std::countr_zero(left)].buffer().samples_equal();
    first_sample_only = first_sample_only && queue_.reduce_to_first_sample(run);
    for (uint32_t left = colors; left != 0; left &= left - 1) {
        const uint32_t i = std::countr_zero(left);
        TileBuffer& buffer = attachments_[i].buffer();
        images[i] = image_of(first_sample_only ? buffer.write_first_sample(queue_.replaced())
                                               : buffer.write(queue_.replaced()));
    }
    for (uint32_t left = options.attachments_read & ~kColors; left != 0; left &= left - 1)
        images[std::countr_zero(left)] = image_of(attachments_[std::countr_zero(left)].buffer().read());
    prepare_tests(draw.fragment->late_tests, images[spec::kDepthAttachment],
                  images[spec::kStencilAttachment]);
    const std::span<const raster::Fragments> blocks = queue_.entries(run);
    const uint32_t bands =
        SharedShading::bands_for(draw, blocks.size(), work_->job.cores.size(), work_->has_few_tiles);
    if (bands == 1)
        packer_.shade(work_->job, *core_, draw, blocks, queue_.sample_masks(run));
    core_->count(Counter::FragmentsHidden, run.hidden);
    core_->end_counting(draw.counters, Counter::TileTime);
    if (bands > 1)
        shared_shading_.shade(work_->job, packer_.arguments(), draw, blocks, queue_.sample_masks(run), bands);
}

} // namespace mygpu::device::pass
