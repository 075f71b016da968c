// SPDX-License-Identifier: MIT
// Works along rows of tiles, and joins neighbours of one kind so that memory is walked in long runs.
#include "mygpu/layout/boxes.h"

#include <algorithm>
#include <cassert>
#include <optional>

#include "mygpu/layout/miptree.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::layout {
namespace {

using spec::TileMetadata;
using spec::TileState;

constexpr uint32_t kTile_el = spec::kTileSize_px;

/// A rectangle of one layer. The right and bottom edges are exclusive.
struct Area {
    uint32_t left = 0, top = 0, right = 0, bottom = 0, layer = 0;

    [[nodiscard]] uint32_t width() const { return right - left; }
    [[nodiscard]] uint32_t height() const { return bottom - top; }
    [[nodiscard]] Area columns(uint32_t from, uint32_t to) const { return {from, top, to, bottom, layer}; }
    [[nodiscard]] RectangleOrigin in(const MappedSurface& surface, uint32_t sample) const
    {
        return {surface, left, top, layer, sample};
    }
    bool operator==(const Area&) const = default;
};

constexpr uint32_t tile_end(uint32_t at)
{
    return (at / kTile_el + 1) * kTile_el;
}

Area area_of(const ElementBox& band)
{
    const auto [x, y, layer] = band.origin;
    return {x, y, x + band.extent[0], y + band.extent[1], layer};
}

/// The tile that holds an area's first element, cut to the surface.
Area tile_around(const MappedSurface& surface, const Area& area)
{
    return {area.left / kTile_el * kTile_el, area.top / kTile_el * kTile_el,
            std::min(tile_end(area.left), surface.width), std::min(tile_end(area.top), surface.height),
            area.layer};
}

/// Visits an area's part of each tile that it touches.
template <typename Visit>
void for_each_tile(const Area& area, Visit visit)
{
    for (uint32_t y = area.top; y < area.bottom; y = tile_end(y)) {
        for (uint32_t x = area.left; x < area.right; x = tile_end(x))
            visit(Area{x, y, std::min(tile_end(x), area.right), std::min(tile_end(y), area.bottom),
                       area.layer});
    }
}

TileMetadata metadata_at(const MappedSurface& surface, const Area& area)
{
    return surface.tile(area.left, area.top, area.layer);
}

void fill_samples(const MappedSurface& surface, const Area& area, const Element& value)
{
    for (uint32_t sample = 0; sample < surface.samples; sample++)
        fill_rectangle(area.in(surface, sample), area.width(), area.height(), value);
}

void expand_tile(const MappedSurface& surface, const Area& part)
{
    const TileMetadata metadata = metadata_at(surface, part);
    if (metadata.state == TileState::Plain)
        return;
    const Area tile = tile_around(surface, part);
    if (metadata.state == TileState::Solid) {
        fill_samples(surface, tile, metadata.value);
    } else {
        for (uint32_t sample = 1; sample < surface.samples; sample++)
            copy_rectangle(tile.in(surface, sample), tile.in(surface, 0), tile.width(), tile.height());
    }
    surface.set_tile(part.left, part.top, part.layer, {});
}

/// Writes an area within one row of tiles. `one_value` tells whether a part is to become one value, and
/// `write` stores every sample of a part in memory.
template <typename OneValue, typename Write>
void write_band(const MappedSurface& surface, const Area& area, OneValue one_value, Write write)
{
    uint32_t run_start = area.left;
    if (surface.metadata != nullptr) {
        for_each_tile(area, [&](const Area& part) {
            if (part != tile_around(surface, part))
                return expand_tile(surface, part);
            const std::optional<Element> value = one_value(part);
            surface.set_tile(part.left, part.top, part.layer,
                             value ? TileMetadata{TileState::Solid, *value} : TileMetadata{});
            if (!value)
                return;
            if (run_start < part.left)
                write(area.columns(run_start, part.left));
            run_start = part.right;
        });
    }
    if (run_start < area.right)
        write(area.columns(run_start, area.right));
}

class BandCopier {
public:
    explicit BandCopier(const BoxCopy& copy) : copy_(copy) {}

    /// The value that a part of the destination gets, if all of its source is solid in one value.
    [[nodiscard]] std::optional<Element> one_value(const Area& part) const
    {
        const Area source = source_of(part);
        const TileMetadata first = metadata_at(copy_.source, source);
        bool same = first.state == TileState::Solid;
        for_each_tile(source,
                      [&](const Area& other) { same = same && metadata_at(copy_.source, other) == first; });
        return same ? std::optional(converted(first.value)) : std::nullopt;
    }

    void write(const Area& part) const
    {
        const Area source = source_of(part);
        Area run;
        TileMetadata run_metadata;
        for_each_tile(source, [&](const Area& next) {
            const TileMetadata metadata = metadata_at(copy_.source, next);
            if (run.width() != 0 && next.top == run.top && metadata == run_metadata) {
                run.right = next.right;
                return;
            }
            write_run(part, source, run, run_metadata);
            run = next;
            run_metadata = metadata;
        });
        write_run(part, source, run, run_metadata);
    }

private:
    [[nodiscard]] Area source_of(const Area& part) const
    {
        const auto [x, y, layer] = copy_.box.origin;
        const uint32_t left = copy_.source_origin[0] + (part.left - x);
        const uint32_t top = copy_.source_origin[1] +
                             (copy_.conversion.flip_y ? y + copy_.box.extent[1] - part.bottom : part.top - y);
        return {left, top, left + part.width(), top + part.height(),
                copy_.source_origin[2] + (part.layer - layer)};
    }

    [[nodiscard]] Element converted(Element value) const
    {
        if (copy_.conversion.swap_red_blue)
            value[0] = swap_red_blue(value[0]);
        return value;
    }

    /// Copies `run`, which lies in the `source` of `part` and has one kind of metadata.
    void write_run(const Area& part, const Area& source, const Area& run, const TileMetadata& metadata) const
    {
        if (run.width() == 0)
            return;
        const uint32_t left = part.left + (run.left - source.left);
        const uint32_t top =
            part.top + (copy_.conversion.flip_y ? source.bottom - run.bottom : run.top - source.top);
        const Area to{left, top, left + run.width(), top + run.height(), part.layer};
        if (metadata.state == TileState::Solid)
            return fill_samples(copy_.destination, to, converted(metadata.value));
        for (uint32_t sample = 0; sample < copy_.destination.samples; sample++) {
            copy_rectangle(to.in(copy_.destination, sample),
                           run.in(copy_.source, metadata.state == TileState::Plain ? sample : 0), run.width(),
                           run.height(), copy_.conversion);
        }
    }

    const BoxCopy& copy_;
};

[[maybe_unused]] bool holds(const MappedSurface& surface, const ElementBox& box)
{
    return band_count(box) == 0 || (box.origin[0] + box.extent[0] <= surface.width &&
                                    box.origin[1] + box.extent[1] <= surface.height &&
                                    box.origin[2] + box.extent[2] <= surface.layers);
}

uint32_t bands_per_layer(const ElementBox& box)
{
    return tiles_across(box.origin[1] + box.extent[1]) - box.origin[1] / kTile_el;
}

} // namespace

uint32_t band_count(const ElementBox& box)
{
    return box.extent[0] == 0 || box.extent[1] == 0 ? 0 : bands_per_layer(box) * box.extent[2];
}

ElementBox band(const ElementBox& box, uint32_t index)
{
    assert(index < band_count(box));
    const auto [x, y, layer] = box.origin;
    const uint32_t tile_top = (y / kTile_el + index % bands_per_layer(box)) * kTile_el;
    const uint32_t top = std::max(y, tile_top);
    const uint32_t bottom = std::min(y + box.extent[1], tile_top + kTile_el);
    return {{x, top, layer + index / bands_per_layer(box)}, {box.extent[0], bottom - top, 1}};
}

void BoxCopy::run_band(uint32_t index) const
{
    assert(holds(destination, box) && holds(source, {source_origin, box.extent}));
    // A map of a multisampled image reads only its first sample.
    assert(destination.element_B == source.element_B && destination.samples <= source.samples);
    const BandCopier copier(*this);
    write_band(
        destination, area_of(band(box, index)), [&](const Area& part) { return copier.one_value(part); },
        [&](const Area& part) { copier.write(part); });
}

void BoxCopy::run() const
{
    for (uint32_t i = 0; i < band_count(box); i++)
        run_band(i);
}

void fill_box(const MappedSurface& surface, const ElementBox& box, const Element& value)
{
    assert(holds(surface, box));
    for (uint32_t i = 0; i < band_count(box); i++) {
        write_band(
            surface, area_of(band(box, i)), [&](const Area&) { return std::optional(value); },
            [&](const Area& part) { fill_samples(surface, part, value); });
    }
}

void expand_box(const MappedSurface& surface, const ElementBox& box)
{
    assert(holds(surface, box));
    for (uint32_t i = 0; i < band_count(box) && surface.metadata != nullptr; i++)
        for_each_tile(area_of(band(box, i)), [&](const Area& part) { expand_tile(surface, part); });
}

} // namespace mygpu::layout
