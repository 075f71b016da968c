// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/tile_buffer.h"

#include <algorithm>
#include <functional>

#include "mygpu/layout/planes.h"

namespace mygpu::device::pass {

using raster::kBlock_px;
using raster::kTile_px;

void TileBuffer::begin(const raster::Kernels& kernels, const raster::TilePlace& place,
                       const raster::Box& area, const Options& options)
{
    kernels_ = &kernels;
    options_ = options;
    x_ = place.x;
    y_ = place.y;
    layer_ = place.layer;
    area_ = extent_ = area;
    changed_ = false;
    moved_B_ = 0;

    spec::TileMetadata tile = {.state = spec::TileState::Solid};
    if (options.surface != nullptr && options.surface->data != nullptr && layer_ < options.surface->layers) {
        extent_.max_x = std::min<int32_t>(kTile_px, options.surface->width - x_) - 1;
        extent_.max_y = std::min<int32_t>(kTile_px, options.surface->height - y_) - 1;
        tile = options.surface->tile(x_, y_, layer_);
        // What lies outside the pass must last.
        if (!whole() && options.store == spec::StoreOp::DontCare)
            options_.store = spec::StoreOp::Store;
    } else {
        options_.surface = nullptr;
        options_.store = spec::StoreOp::DontCare;
    }
    solid_ = tile.state == spec::TileState::Solid;
    compressed_ = tile.state != spec::TileState::Plain;
    value_ = tile.value;
    contents_ = solid_ ? Contents::Solid : compressed_ ? Contents::FirstSampleInMemory : Contents::InMemory;
}

void TileBuffer::forget()
{
    // Zeros cost less than a load, and keep the result from depending on what the scratch tile last held.
    const bool free_to_keep = contents_ == Contents::InMemory &&
                              options_.surface->tiling == spec::Tiling::Tiled &&
                              options_.store != spec::StoreOp::DontCare;
    if (whole() && !free_to_keep && !solid_) {
        contents_ = Contents::Solid;
        value_ = {};
    }
}

void TileBuffer::clear(const raster::Box& box, const Element& value)
{
    if (solid_ && value == value_)
        return;
    if (box == extent_) {
        contents_ = Contents::Solid;
        value_ = value;
        solid_ = changed_ = true;
        return;
    }
    const uint32_t planes = samples_equal() ? 1 : options_.samples;
    const BoundSurface& view = samples_equal() ? write_first_sample() : write();
    for (uint32_t s = 0; s < planes; ++s) {
        layout::fill_rectangle(
            {view, static_cast<uint32_t>(box.min_x), static_cast<uint32_t>(box.min_y), 0, s},
            box.max_x - box.min_x + 1, box.max_y - box.min_y + 1, value);
    }
}

void TileBuffer::copy_from(const BoundSurface& source)
{
    const BoundSurface& view = whole() ? replace() : write();
    if (whole() && options_.samples > 1)
        contents_ = Contents::FirstSampleReady;
    for (uint32_t s = 0; s < (whole() ? 1 : options_.samples); ++s)
        layout::copy_rectangle({view, 0, 0, 0, s}, {source}, area_.max_x + 1, area_.max_y + 1);
}

const BoundSurface& TileBuffer::replace()
{
    if (contents_ != Contents::Ready && contents_ != Contents::FirstSampleReady)
        place_view();
    contents_ = Contents::Ready;
    return write();
}

void TileBuffer::place_view()
{
    const BoundSurface* surface = options_.surface;
    const bool tiled = surface != nullptr && surface->tiling == spec::Tiling::Tiled;
    const bool needs_memory = contents_ != Contents::Solid;
    streams_ = tiled && options_.uncached && !needs_memory;
    in_place_ = tiled && !streams_ && (options_.store != spec::StoreOp::DontCare || needs_memory);
    view_ = {.tiling = spec::Tiling::Tiled,
             .element_B = options_.element_B,
             .samples = options_.samples,
             .width = width(),
             .height = height(),
             .layers = 1};
    if (in_place_) {
        view_.data = surface->at(x_, y_, layer_);
        view_.row_stride_B = surface->row_stride_B;
        view_.sample_stride_B = surface->sample_stride_B;
    } else {
        // One line more for each plane, so that a block's samples do not all want the same set of the cache.
        view_.row_stride_B = size_t{kTile_px} * kBlock_px * options_.element_B;
        view_.sample_stride_B = view_.row_stride_B * raster::kBlocksAcross + 64;
        view_.data = scratch_.get(view_.sample_stride_B * options_.samples);
    }
}

void TileBuffer::fill(uint32_t planes, const raster::BlockMasks* replaced)
{
    static constexpr raster::BlockMasks kNone{};
    std::array<std::byte, 16> pattern{};
    for (size_t k = 0; k < pattern.size(); ++k)
        pattern[k] = reinterpret_cast<const std::byte*>(value_.data())[k & (options_.element_B - 1)];
    for (uint32_t s = 0; s < planes; ++s) {
        kernels_->fill_blocks({view_.at(0, 0, 0, s), view_.row_stride_B}, options_.element_B,
                              (width() + kBlock_px - 1) / kBlock_px, (height() + kBlock_px - 1) / kBlock_px,
                              pattern.data(), replaced != nullptr ? replaced[s] : kNone);
    }
}

void TileBuffer::load_planes(uint32_t planes, const raster::BlockMasks* replaced)
{
    place_view();
    if (contents_ == Contents::Solid) {
        fill(planes, replaced);
        return;
    }
    for (uint32_t s = 0; s < planes && !in_place_; ++s)
        layout::copy_rectangle({view_, 0, 0, 0, s}, {*options_.surface, x_, y_, layer_, s}, width(),
                               height());
    moved_B_ += plane_B() * planes;
}

const BoundSurface& TileBuffer::load(const raster::BlockMasks* replaced)
{
    if (contents_ == Contents::Solid || contents_ == Contents::InMemory) {
        load_planes(options_.samples, replaced);
    } else {
        read_first_sample();
        for (uint32_t s = 1; s < options_.samples; ++s)
            layout::copy_rectangle({view_, 0, 0, 0, s}, {view_}, width(), height());
    }
    contents_ = Contents::Ready;
    return view_;
}

const BoundSurface& TileBuffer::read_first_sample()
{
    if (contents_ != Contents::FirstSampleReady)
        load_planes(1, nullptr);
    contents_ = Contents::FirstSampleReady;
    return view_;
}

const BoundSurface& TileBuffer::write_first_sample(const raster::BlockMasks* replaced)
{
    if (contents_ != Contents::FirstSampleReady) {
        // The first sample stands for the others, so it is needed unless they are all replaced.
        raster::BlockMasks everywhere = replaced != nullptr ? replaced[0] : raster::BlockMasks{};
        for (uint32_t s = 1; s < options_.samples && replaced != nullptr; ++s)
            std::transform(everywhere.begin(), everywhere.end(), replaced[s].begin(), everywhere.begin(),
                           std::bit_and{});
        load_planes(1, &everywhere);
    }
    contents_ = Contents::FirstSampleReady;
    solid_ = false;
    changed_ = true;
    return view_;
}

size_t TileBuffer::end()
{
    const bool expand = options_.store == spec::StoreOp::StoreExpanded;
    if (options_.store == spec::StoreOp::DontCare || !(changed_ || (expand && compressed_)))
        return moved_B_;

    const BoundSurface& surface = *options_.surface;
    const bool compress = !expand && surface.metadata != nullptr;
    if (compress && solid_) {
        surface.set_tile(x_, y_, layer_, {spec::TileState::Solid, value_});
        return moved_B_;
    }
    const bool first_only = compress && options_.samples > 1 && contents_ == Contents::FirstSampleReady;
    const bool fill_directly = contents_ == Contents::Solid && surface.tiling != spec::Tiling::Tiled;
    const uint32_t planes = first_only ? 1 : options_.samples;
    if (!first_only && !fill_directly)
        read();
    for (uint32_t s = 0; s < planes; ++s) {
        if (fill_directly)
            layout::fill_rectangle({surface, x_, y_, layer_, s}, width(), height(), value_);
        else if (streams_)
            kernels_->stream_rows({surface.at(x_, y_, layer_, s), surface.row_stride_B},
                                  {view_.at(0, 0, 0, s), view_.row_stride_B},
                                  size_t{(width() + kBlock_px - 1) / kBlock_px} * kLanes * options_.element_B,
                                  (height() + kBlock_px - 1) / kBlock_px);
        else if (!in_place_)
            layout::copy_rectangle({surface, x_, y_, layer_, s}, {view_, 0, 0, 0, s}, width(), height());
    }
    if (compressed_ || first_only)
        surface.set_tile(x_, y_, layer_,
                         {first_only ? spec::TileState::SamplesEqual : spec::TileState::Plain});
    return moved_B_ + plane_B() * planes;
}

} // namespace mygpu::device::pass
