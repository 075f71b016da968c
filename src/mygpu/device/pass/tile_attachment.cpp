// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/tile_attachment.h"

#include "mygpu/device/pass/resolve.h"

namespace mygpu::device::pass {
namespace {

spec::StoreOp store_op(const Attachment& attachment, Round round)
{
    if (round.end == Round::End::Barrier)
        return spec::StoreOp::StoreExpanded;
    return round.end == Round::End::Partial ? spec::StoreOp::Store : attachment.store;
}

} // namespace

void TileAttachment::begin(const Attachment& attachment, const Setting& setting)
{
    attachment_ = &attachment;
    area_ = setting.area;
    if (attachment.transient) {
        begin_transient(setting);
        return;
    }
    const TileBuffer::Options options = {&attachment.surface, attachment.element_B, setting.samples,
                                         store_op(attachment, setting.round),
                                         attachment.uncached && setting.round.end == Round::End::Pass};
    buffer_.begin(setting.kernels, setting.place, area_, options);
    if (setting.round.first && attachment.load == spec::LoadOp::Clear)
        buffer_.clear(area_, attachment.clear_value);
    else if (setting.round.first && attachment.load == spec::LoadOp::DontCare)
        buffer_.forget();

    resolves_ = attachment.resolve.data != nullptr && setting.round.end == Round::End::Pass;
    if (resolves_)
        resolved_.begin(setting.kernels, setting.place, area_,
                        {&attachment.resolve, attachment.element_B, 1, spec::StoreOp::Store});
}

void TileAttachment::begin_transient(const Setting& setting)
{
    const Attachment& attachment = *attachment_;
    const bool last = setting.round.end == Round::End::Pass;
    const spec::StoreOp store = store_op(attachment, setting.round);
    buffer_.begin(setting.kernels, setting.place, area_,
                  {&attachment.surface, attachment.element_B, setting.samples,
                   last ? spec::StoreOp::DontCare : spec::StoreOp::Store});
    resolved_.begin(setting.kernels, setting.place, area_,
                    {&attachment.resolve, attachment.element_B, 1, store});

    const bool untouched =
        setting.round.first && last && !setting.has_work && attachment.load != spec::LoadOp::Clear;
    resolves_ = !untouched && setting.round.end != Round::End::Partial && store != spec::StoreOp::DontCare;
    if (untouched || !setting.round.first)
        return;
    if (attachment.load == spec::LoadOp::Clear)
        buffer_.clear(area_, attachment.clear_value);
    else if (resolved_.solid() != nullptr)
        buffer_.clear(area_, *resolved_.solid());
    else if (attachment.load == spec::LoadOp::Load)
        buffer_.copy_from(resolved_.read());
}

void TileAttachment::resolve(Core& core)
{
    if (const Element* value = buffer_.solid()) {
        resolved_.clear(area_, *value);
        return;
    }
    const bool equal = buffer_.samples_equal();
    const BoundSurface& samples = equal ? buffer_.read_first_sample() : buffer_.read();
    if (equal || attachment_->average == nullptr) {
        resolved_.copy_from(samples);
        return;
    }

    AverageArguments arguments = {.from = image_of(samples),
                                  .columns = static_cast<uint64_t>(area_.max_x / raster::kBlock_px + 1),
                                  .rows = static_cast<uint64_t>(area_.max_y / raster::kBlock_px + 1)};
    const bool whole_blocks = ((area_.max_x + 1) | (area_.max_y + 1)) % raster::kBlock_px == 0;
    if (resolved_.whole() && whole_blocks) {
        arguments.to = image_of(resolved_.replace());
        core.run(*attachment_->average, &arguments);
        return;
    }
    // Whole blocks would spill over the pass's edge: into other pixels, or with stale samples into the
    // padding.
    ScratchBuffer scratch;
    BoundSurface mean = samples;
    mean.row_stride_B = arguments.columns * kLanes * samples.element_B;
    mean.data = scratch.get(mean.row_stride_B * arguments.rows);
    arguments.to = image_of(mean);
    core.run(*attachment_->average, &arguments);
    resolved_.copy_from(mean);
}

size_t TileAttachment::end(Core& core)
{
    if (resolves_)
        resolve(core);
    return buffer_.end() + (resolves_ || attachment_->transient ? resolved_.end() : 0);
}

} // namespace mygpu::device::pass
