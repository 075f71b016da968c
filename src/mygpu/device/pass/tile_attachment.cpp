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
    const spec::StoreOp store = store_op(attachment, setting.round);
    const spec::LoadOp load = setting.round.first ? attachment.load : spec::LoadOp::Load;
    buffer_.begin(setting.kernels, setting.place, area_,
                  {&attachment.surface, attachment.element_B, setting.samples, store});

    if (attachment.transient()) {
        resolved_.begin(setting.kernels, setting.place, area_,
                        {&attachment.resolve, attachment.element_B, 1, store});
        if (load == spec::LoadOp::Clear)
            resolved_.clear(area_, attachment.clear_value);
        if (load == spec::LoadOp::Load && setting.has_work && resolved_.solid() == nullptr)
            buffer_.copy_from(resolved_.read());
        else if (resolved_.solid() != nullptr)
            buffer_.clear(area_, *resolved_.solid());
        else if (load == spec::LoadOp::Clear)
            buffer_.clear(area_, attachment.clear_value);
        resolves_ = setting.has_work && store != spec::StoreOp::DontCare;
        return;
    }

    if (load == spec::LoadOp::Clear)
        buffer_.clear(area_, attachment.clear_value);
    else if (load == spec::LoadOp::DontCare)
        buffer_.forget();
    resolves_ = attachment.resolve.data != nullptr && setting.round.end == Round::End::Pass;
    if (resolves_)
        resolved_.begin(setting.kernels, setting.place, area_,
                        {&attachment.resolve, attachment.element_B, 1, spec::StoreOp::Store});
}

void TileAttachment::resolve(Core& core)
{
    if (const Element* value = buffer_.solid()) {
        resolved_.clear(area_, *value);
        return;
    }
    const BoundSurface& samples = buffer_.read();
    if (attachment_->average == nullptr) {
        resolved_.copy_from(samples);
        return;
    }

    AverageArguments arguments = {.from = image_of(samples),
                                  .columns = static_cast<uint64_t>(area_.max_x / raster::kBlock_px + 1),
                                  .rows = static_cast<uint64_t>(area_.max_y / raster::kBlock_px + 1)};
    if (resolved_.whole()) {
        arguments.to = image_of(resolved_.replace());
        core.run(*attachment_->average, &arguments);
        return;
    }
    // The pass ends in this tile and the surface does not, so whole blocks would spill over.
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
    return buffer_.end() + (resolves_ || attachment_->transient() ? resolved_.end() : 0);
}

} // namespace mygpu::device::pass
