// SPDX-License-Identifier: MIT
// Reads texels from memory, and decodes those that are block-compressed.
#include "mygpu/device/texture/texel_reader.h"

#include <algorithm>
#include <bit>
#include <cstddef>

#include "mygpu/device/format/exact_gather.h"
#include "mygpu/device/texture/block_cache.h"
#include "mygpu/device/texture/compression.h"
#include "mygpu/device/texture/palette_blocks.h"
#include "mygpu/device/texture/segments.h"

namespace mygpu::device::texture {

using vir::Access;
using vir::Int;
using vir::Scalar;

namespace {

/// Exact for any coordinate of a texel, and blocks of up to 16.
Int divide(Int coordinate, uint32_t block_size)
{
    if (block_size == 1)
        return coordinate;
    return block_size == 4 ? coordinate >> 2U : (coordinate * ((1U << 18) / block_size + 1)) >> 18U;
}

Int texel_in_4x4(Int x, Int y)
{
    return (x & 3U) | (y & 3U) << 2U;
}

Scalar field(Scalar record, size_t offset)
{
    return record + static_cast<int64_t>(offset);
}

Taps gather_through_cache(const TextureImage& image, const Footprint& footprint, const Segment& segment)
{
    vir::Builder& b = image.builder();
    const spec::Format& format = image.state().format;
    const spec::ElementShape shape = shape_of(format.layout);
    const Scalar requests = b.local(4 * sizeof(TexelRequest));
    std::array<Scalar, 4> request_of;
    uint32_t count = 0;
    footprint.for_each_tap([&](uint32_t tap, Int x, Int y) {
        const Int column = divide(x, shape.width_px);
        const Int row = divide(y, shape.height_px);
        request_of[tap] = field(requests, count++ * sizeof(TexelRequest));
        b.store(field(request_of[tap], offsetof(TexelRequest, block_offset_B)),
                segment.offsets_B(image.column_offset_B(column) + image.row_offset_B(footprint.plane, row)));
        b.store(field(request_of[tap], offsetof(TexelRequest, texel)),
                (y - row * uint32_t{shape.height_px} - column) * uint32_t{shape.width_px} + x);
    });
    b.call(decode_texels, requests, b.constant_scalar(count), segment.base(),
           b.constant_scalar(block_format_code(format)));

    Taps taps;
    footprint.for_each_tap([&](uint32_t tap, Int, Int) {
        for (size_t i = 0; i < format::word_count(decoded_format(format).layout); ++i)
            taps[tap][i] = b.load(field(request_of[tap], offsetof(TexelRequest, words) + i * 4 * kLanes),
                                  Access::Ordered);
    });
    return taps;
}

Taps gather_in_segment(const TextureImage& image, const Footprint& footprint, const Segment& segment)
{
    const spec::Format& format = image.state().format;
    const bool compressed = is_compressed(format.layout);
    if (compressed && !has_palette_blocks(format.layout))
        return gather_through_cache(image, footprint, segment);

    const uint32_t block_log2 = compressed ? 2 : 0;
    Taps taps;
    footprint.for_each_tap([&](uint32_t tap, Int x, Int y) {
        const Int offsets =
            image.column_offset_B(x >> block_log2) + image.row_offset_B(footprint.plane, y >> block_log2);
        taps[tap] = gather_elements(image, segment.base(), segment.offsets_B(offsets), Access::Guarded);
        if (compressed)
            taps[tap] = {decode_palette_texel(format, {.words = taps[tap]}, texel_in_4x4(x, y))};
    });
    return taps;
}

/// Reads one row of a footprint. Merely reading a page that is not resident could make the host give it
/// memory, so each texel of a sparse texture is read only in the lanes that have it.
Taps gather_wide_row(const TextureImage& image, const Footprint& row)
{
    const spec::ElementShape shape = shape_of(image.state().format.layout);
    const Int y = divide(row.y[0], shape.height_px);
    const Int coarse_offset = image.coarse_offset(row.plane, divide(row.x[0], shape.width_px), y);
    const auto gather = [&](const Footprint& texels, vir::Mask lanes) {
        return for_each_segment(image, row.plane, coarse_offset, lanes, [&](const Segment& segment) {
            return gather_in_segment(image, texels, segment);
        });
    };
    if (!image.state().sparse && !image.asks_residency())
        return gather(row, image.builder().constant_mask(0xffff));

    Taps taps;
    row.for_each_tap([&](uint32_t tap, Int x, Int) {
        const vir::Mask missing =
            image.missing(coarse_offset, image.column_offset_B(divide(x, shape.width_px)) +
                                             image.row_offset_B(row.plane, y));
        if (image.asks_residency())
            taps[tap] = {as_int(select_float(missing, 1.0F, 0.0F))};
        else
            taps[tap] = gather({row.plane, {x}, row.y}, ~missing)[0];
    });
    return taps;
}

WindowBlocks decode_window_blocks(const TextureImage& image, const Window& window, const SharedPlane& plane)
{
    vir::Builder& b = image.builder();
    const Scalar request = b.local(sizeof(WindowRequest));
    const std::array<Scalar, 4> offsets = compressed_block_offsets(image, window, plane);
    for (size_t i = 0; i < 4; ++i)
        b.store_scalar(field(request, offsetof(WindowRequest, block_offset_B) + 4 * i), offsets[i], 4);
    b.call(decode_window, request, plane.address, b.constant_scalar(block_format_code(image.state().format)));

    WindowBlocks blocks;
    for (size_t i = 0; i < 4; ++i)
        blocks[i][0] =
            b.load(field(request, offsetof(WindowRequest, texels) + i * 4 * kLanes), Access::Ordered);
    return blocks;
}

Taps read_palette_windows(const TextureImage& image, const Window& window)
{
    vir::Builder& b = image.builder();
    const spec::Format& format = image.state().format;
    PaletteBlocks blocks{gather_elements(image, image.base(window.within.plane),
                                         compressed_quad_offsets(image, window), Access::Guarded)};
    const Int quads = b.constant_lanes({0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12});
    Taps taps;
    window.within.for_each_tap([&](uint32_t tap, Int x, Int y) {
        blocks.source = (quads | x >> 2U) | (y >> 1U & 2U);
        taps[tap][0] = decode_palette_texel(format, blocks, texel_in_4x4(x, y));
    });
    return taps;
}

/// The kind of window that is worth trying, if any is.
std::optional<Sharing> choose_sharing(const TextureImage& image, const Footprint& footprint)
{
    const TextureState& state = image.state();
    if (state.wide)
        return std::nullopt;
    // A table is looked up by values, which need not be close together.
    if (state.single_row && !is_compressed(state.format.layout))
        return std::nullopt;
    const uint32_t element_B = shape_of(state.format.layout).size_B;
    const bool filters_tiles = footprint.is_2x2() && state.tiling == spec::Tiling::Tiled;
    if (filters_tiles && element_B == 1)
        return Sharing::Quad;
    if (loads_blocks(image) && element_B > 4)
        return filters_tiles ? std::optional(Sharing::Warp) : std::nullopt;
    if (loads_blocks(image))
        return filters_tiles ? Sharing::Quad : Sharing::Warp;
    if (has_palette_blocks(state.format.layout))
        return footprint.is_2x2() ? std::optional(Sharing::Quad) : std::nullopt;
    const bool decodes_to_vector = shape_of(state.format.layout).width_px == 4 &&
                                   format::word_count(decoded_format(state.format).layout) == 1;
    return decodes_to_vector ? std::optional(Sharing::Warp) : std::nullopt;
}

} // namespace

format::Words gather_elements(const TextureImage& image, Scalar base, Int offsets_B, Access access)
{
    vir::Builder& b = image.builder();
    const spec::DataLayout layout = image.state().format.layout;
    if (image.state().exact)
        return format::gather_exactly(b, base, offsets_B, shape_of(layout).size_B, access);
    return gather_words(b, format::word_count(layout), base, offsets_B, access);
}

format::Words gather_words(vir::Builder& b, uint32_t count, Scalar base, Int offsets_B, Access access)
{
    if (count == 1)
        return {b.gather(base, offsets_B, 1, {}, access)};
    format::Words words = b.gather_words(base, offsets_B, count == 2 ? 2 : 4, access);
    for (uint32_t i = count; i < 4; ++i)
        words[i] = {};
    return words;
}

Taps gather_texels(const TextureImage& image, const Footprint& footprint)
{
    if (!image.state().wide)
        return gather_in_segment(image, footprint, Segment(image, footprint.plane));
    // Where the coordinate wraps, a footprint's two rows are a whole plane apart.
    Taps taps;
    for (size_t row = 0; row < 2; ++row) {
        if (footprint.y[row].valid())
            std::copy_n(gather_wide_row(image, {footprint.plane, footprint.x, {footprint.y[row]}}).begin(), 2,
                        &taps[2 * row]);
    }
    return taps;
}

bool loads_blocks(const TextureImage& image)
{
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    const bool splits_into_words =
        image.state().tiling == spec::Tiling::Tiled && !is_compressed(image.state().format.layout);
    // Narrower vectors have no quick permute of whole blocks.
    return image.builder().tuned_for() == VectorPath::Avx512 && std::has_single_bit(element_B) &&
           (element_B <= 4 || splits_into_words) && image.state().target != spec::TextureTarget::Buffer &&
           !image.state().wide;
}

// What is made here, outside any branch, is shared with later reads of the same columns or rows.
TexelRead::TexelRead(const TextureImage& image, const Footprint& footprint, vir::Mask lanes, Windows windows)
    : image_(image), footprint_(footprint)
{
    if (windows != Windows::None)
        sharing_ = windows == Windows::Warp ? Sharing::Warp : choose_sharing(image, footprint);
    if (!sharing_)
        return;
    const bool compressed = is_compressed(image.state().format.layout);
    window_ = find_window(footprint, lanes, *sharing_);
    if (sharing_ == Sharing::Warp) {
        plane_ = image.share(footprint.plane, lanes);
        picker_.emplace(window_, compressed ? spec::Tiling::Linear : image.state().tiling);
        if (!compressed)
            addresses_ = locate_window(image, window_, plane_);
    } else if (!compressed) {
        quad_rows_ = stage_quad_rows(image, window_);
    }
}

Taps TexelRead::read_window() const
{
    const bool compressed = is_compressed(image_.state().format.layout);
    if (sharing_ == Sharing::Quad)
        return compressed ? read_palette_windows(image_, window_)
                          : read_quad_windows(image_, window_, quad_rows_);
    return picker_->pick(compressed ? decode_window_blocks(image_, window_, plane_)
                                    : load_window(image_, addresses_));
}

Taps TexelRead::finish() const
{
    const auto gather = [this] { return gather_texels(image_, footprint_); };
    if (!sharing_)
        return gather();
    return choose(
        image_.builder(), window_.fits, Likelihood::Usual, [this] { return read_window(); }, gather);
}

} // namespace mygpu::device::texture
