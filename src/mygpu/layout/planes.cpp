// SPDX-License-Identifier: MIT
// Every copy goes to or from rows of elements, except between tiled planes whose blocks line up. A
// rectangle of a paged plane is cut into its parts in each page, which are tiled.
#include "mygpu/layout/planes.h"

#include <algorithm>
#include <cstring>

#include "mygpu/layout/tiling.h"

namespace mygpu::layout {
namespace {

/// Small enough to stay in the L1 cache between its writing and its reading.
constexpr uint32_t kBounceRow_B = 1024;
constexpr uint32_t kBounceRows = 16;

struct LinearRows {
    std::byte* first = nullptr;
    ptrdiff_t stride_B = 0;

    [[nodiscard]] LinearRows flipped(uint32_t height) const
    {
        return {first + (height - 1) * stride_B, -stride_B};
    }
};

bool is_tiled(const RectangleOrigin& corner)
{
    return corner.surface.tiling == spec::Tiling::Tiled;
}

RectangleOrigin moved(const RectangleOrigin& corner, uint32_t x, uint32_t y)
{
    return {corner.surface, corner.x + x, corner.y + y, corner.layer, corner.sample};
}

std::byte* address(const RectangleOrigin& corner)
{
    return corner.surface.at(corner.x, corner.y, corner.layer, corner.sample);
}

std::byte* plane(const RectangleOrigin& corner)
{
    return corner.surface.at(0, 0, corner.layer, corner.sample);
}

LinearRows rows_at(const RectangleOrigin& corner)
{
    return {address(corner), static_cast<ptrdiff_t>(corner.surface.row_stride_B)};
}

TiledRegion region_at(const RectangleOrigin& corner, uint32_t width, uint32_t height, Conversion conversion)
{
    return {corner.surface.row_stride_B, corner.surface.element_B, corner.x, corner.y, width, height,
            conversion.swap_red_blue,    conversion.streaming};
}

void swap_row(std::byte* to, const std::byte* from, size_t size_B)
{
    using Words [[gnu::vector_size(16)]] = uint32_t;
    size_t at_B = 0;
    for (Words words; at_B + sizeof(words) <= size_B; at_B += sizeof(words)) {
        std::memcpy(&words, from + at_B, sizeof(words));
        const Words outer = words & 0x00ff00ff;
        words = (words ^ outer) | outer >> 16 | outer << 16;
        std::memcpy(to + at_B, &words, sizeof(words));
    }
    for (uint32_t word = 0; at_B < size_B; at_B += sizeof(word)) {
        std::memcpy(&word, from + at_B, sizeof(word));
        word = swap_red_blue(word);
        std::memcpy(to + at_B, &word, sizeof(word));
    }
}

void copy_rows(LinearRows to, LinearRows from, size_t row_B, uint32_t height, bool swap)
{
    for (uint32_t y = 0; y < height; y++) {
        if (swap)
            swap_row(to.first + y * to.stride_B, from.first + y * from.stride_B, row_B);
        else
            std::memmove(to.first + y * to.stride_B, from.first + y * from.stride_B, row_B);
    }
}

void write_rows(const RectangleOrigin& to, LinearRows from, uint32_t width, uint32_t height,
                Conversion conversion)
{
    if (is_tiled(to))
        tile(plane(to), region_at(to, width, height, conversion), from.first, from.stride_B);
    else
        copy_rows(rows_at(to), from, size_t{width} * to.surface.element_B, height, conversion.swap_red_blue);
}

/// Tiled to tiled, by way of rows.
void bounce(const RectangleOrigin& to, const RectangleOrigin& from, uint32_t width, uint32_t height,
            Conversion conversion)
{
    alignas(64) std::array<std::byte, size_t{kBounceRow_B} * kBounceRows> buffer;
    const LinearRows rows{buffer.data(), kBounceRow_B};
    const uint32_t step_x = kBounceRow_B / to.surface.element_B;
    // Pieces start on the destination's blocks.
    for (uint32_t y = 0, h = 0; y < height; y += h) {
        h = std::min(kBounceRows - (to.y + y) % 4, height - y);
        for (uint32_t x = 0, w = 0; x < width; x += w) {
            w = std::min(step_x - (to.x + x) % 4, width - x);
            const RectangleOrigin source = moved(from, x, conversion.flip_y ? height - y - h : y);
            untile(rows.first, rows.stride_B, plane(from), region_at(source, w, h, conversion));
            write_rows(moved(to, x, y), conversion.flip_y ? rows.flipped(h) : rows, w, h, {});
        }
    }
}

void copy_tiled(const RectangleOrigin& to, const RectangleOrigin& from, uint32_t width, uint32_t height,
                Conversion conversion)
{
    if (conversion.flip_y || conversion.swap_red_blue || (to.x | to.y | from.x | from.y) % 4 != 0)
        return bounce(to, from, width, height, conversion);
    const uint32_t whole_x = width & ~3U;
    const uint32_t whole_y = height & ~3U;
    copy_rows(rows_at(to), rows_at(from), size_t{whole_x} * 4 * to.surface.element_B, whole_y / 4, false);
    bounce(moved(to, whole_x, 0), moved(from, whole_x, 0), width - whole_x, whole_y, {});
    bounce(moved(to, 0, whole_y), moved(from, 0, whole_y), width, height - whole_y, {});
}

/// A part of a rectangle, measured from the rectangle's corner.
struct Part {
    uint32_t x = 0, y = 0, width = 0, height = 0;
};

/// Calls `visit(corner, part)` for each page that a rectangle touches. The corner is in that page's surface.
template <typename Visit>
void for_each_page(const RectangleOrigin& corner, uint32_t width, uint32_t height, Visit visit)
{
    const Granule shape = granule_of(corner.surface.tiling, corner.surface.element_B);
    for (Part part; part.y < height; part.y += part.height) {
        const uint32_t y = corner.y + part.y;
        part.height = std::min(shape.height_el - y % shape.height_el, height - part.y);
        for (part.x = 0; part.x < width; part.x += part.width) {
            const uint32_t x = corner.x + part.x;
            part.width = std::min(shape.width_el - x % shape.width_el, width - part.x);
            const MappedSurface page = corner.surface.page_around(x, y, corner.layer, corner.sample);
            visit(RectangleOrigin{page, x % shape.width_el, y % shape.height_el}, part);
        }
    }
}

void copy_paged(const RectangleOrigin& to, const RectangleOrigin& from, uint32_t width, uint32_t height,
                Conversion conversion)
{
    const auto opposite = [&](const RectangleOrigin& corner, const Part& part) {
        return moved(corner, part.x, conversion.flip_y ? height - part.y - part.height : part.y);
    };
    if (is_paged(to.surface.tiling)) {
        for_each_page(to, width, height, [&](const RectangleOrigin& in_page, const Part& part) {
            if (in_page.surface.data != nullptr)
                copy_rectangle(in_page, opposite(from, part), part.width, part.height, conversion);
        });
        return;
    }
    for_each_page(from, width, height, [&](const RectangleOrigin& in_page, const Part& part) {
        if (in_page.surface.data != nullptr)
            copy_rectangle(opposite(to, part), in_page, part.width, part.height, conversion);
        else
            fill_rectangle(opposite(to, part), part.width, part.height, {});
    });
}

} // namespace

void copy_rectangle(const RectangleOrigin& to, const RectangleOrigin& from, uint32_t width, uint32_t height,
                    Conversion conversion)
{
    if (width == 0 || height == 0)
        return;
    if (is_paged(to.surface.tiling) || is_paged(from.surface.tiling))
        return copy_paged(to, from, width, height, conversion);
    const auto oriented = [&](LinearRows rows) { return conversion.flip_y ? rows.flipped(height) : rows; };
    if (!is_tiled(from)) {
        write_rows(to, oriented(rows_at(from)), width, height, conversion);
    } else if (!is_tiled(to)) {
        const LinearRows rows = oriented(rows_at(to));
        untile(rows.first, rows.stride_B, plane(from), region_at(from, width, height, conversion));
    } else {
        copy_tiled(to, from, width, height, conversion);
    }
}

void fill_rectangle(const RectangleOrigin& to, uint32_t width, uint32_t height, const Element& value)
{
    if (is_paged(to.surface.tiling)) {
        return for_each_page(to, width, height, [&](const RectangleOrigin& in_page, const Part& part) {
            if (in_page.surface.data != nullptr)
                fill_rectangle(in_page, part.width, part.height, value);
        });
    }
    // One row of the value stands for every row of a source.
    alignas(64) std::array<std::byte, size_t{4} * kBounceRow_B> row;
    const uint32_t element_B = to.surface.element_B;
    const uint32_t step = std::min<uint32_t>(row.size() / element_B, width);
    fill_bytes(row.data(), size_t{step} * element_B, value, element_B);
    for (uint32_t x = 0; x < width; x += step)
        write_rows(moved(to, x, 0), {row.data(), 0}, std::min(step, width - x), height, {});
}

void fill_bytes(std::byte* to, size_t size_B, const Element& value, uint32_t value_B)
{
    // The filled part doubles until it is a few cache lines long, and is then repeated.
    size_t filled_B = std::min<size_t>(value_B, size_B);
    std::memcpy(to, value.data(), filled_B);
    for (size_t step_B = filled_B; filled_B < size_B;) {
        const size_t count_B = std::min(step_B, size_B - filled_B);
        std::memcpy(to + filled_B, to, count_B);
        filled_B += count_B;
        if (step_B < kBounceRow_B)
            step_B = filled_B;
    }
}

} // namespace mygpu::layout
