// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/fragment_warp.h"

#include "mygpu/device/format/blocks.h"

namespace mygpu::device::raster {

using namespace vir;

namespace {

constexpr std::array<uint32_t, kLanes> kQuadX = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1};
constexpr std::array<uint32_t, kLanes> kQuadY = {0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1};
constexpr std::array<uint32_t, kLanes> kQuadBit = {1, 2, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8};

Scalar at(Scalar address, size_t offset_B)
{
    return address + static_cast<int64_t>(offset_B);
}

bool moves_whole_blocks(const Builder& b, uint32_t element_B)
{
    return element_B <= 4 || b.tuned_for() == VectorPath::Avx512;
}

/// Transposes the 4x4 matrix in each quad: between a word of every pixel, and every word of a pixel.
format::Words transpose(const format::Words& rows)
{
    const Int low_01 = interleave_low_32(rows[0], rows[1]);
    const Int high_01 = interleave_high_32(rows[0], rows[1]);
    const Int low_23 = interleave_low_32(rows[2], rows[3]);
    const Int high_23 = interleave_high_32(rows[2], rows[3]);
    return {shuffle_pairs(low_01, low_23, 0, 1, 0, 1), shuffle_pairs(low_01, low_23, 2, 3, 2, 3),
            shuffle_pairs(high_01, high_23, 0, 1, 0, 1), shuffle_pairs(high_01, high_23, 2, 3, 2, 3)};
}

} // namespace

FragmentWarp::FragmentWarp(Builder& b, WarpShape shape, Scalar entries, Scalar block_primitive)
    : b_(b), block_(shape == WarpShape::Block), entries_(entries), primitives_{block_primitive}
{
    for (size_t q = 0; q < primitives_.size() && !block_; ++q)
        primitives_[q] = b.load_scalar(at(entries, q * sizeof(Fragments)), 8, Access::Constant);
}

Int FragmentWarp::entry_words(size_t offset_B) const
{
    return block_ ? b_.load_splat(at(entries_, offset_B), Access::Constant)
                  : b_.load(entries_, Access::Constant);
}

Mask FragmentWarp::pixels() const
{
    if (block_)
        return from_bits(b_.load_scalar(at(entries_, offsetof(Fragments, mask)), 2, Access::Constant));
    return to_mask(entry_word(offsetof(Fragments, mask)) & b_.constant_lanes(kQuadBit));
}

Float FragmentWarp::x() const
{
    return to_float((entry_word(offsetof(Fragments, x)) & 0xffffU) +
                    b_.constant_lanes(block_ ? kLaneX : kQuadX));
}

Float FragmentWarp::y() const
{
    return to_float((entry_word(offsetof(Fragments, x)) >> 16U) +
                    b_.constant_lanes(block_ ? kLaneY : kQuadY));
}

Float FragmentWarp::x_in_block() const
{
    return to_float(block_ ? b_.constant_lanes(kLaneX)
                           : (entry_word(offsetof(Fragments, x)) & 2U) + b_.constant_lanes(kQuadX));
}

Float FragmentWarp::y_in_block() const
{
    return to_float(block_ ? b_.constant_lanes(kLaneY)
                           : ((entry_word(offsetof(Fragments, x)) >> 16U) & 2U) + b_.constant_lanes(kQuadY));
}

Int FragmentWarp::load_around(const Quads& records, size_t offset_B) const
{
    if (block_)
        return b_.load_splat(at(records[0], offset_B), Access::Constant);
    return b_.load_quads(b_.constant_scalar(static_cast<int64_t>(offset_B / 16 * 16)), records,
                         Access::Constant);
}

Int FragmentWarp::pick(Int around, size_t offset_B) const
{
    const uint32_t word = offset_B / 4 % 4;
    return block_ ? around : swizzle_quad(around, word, word, word, word);
}

Int FragmentWarp::primitive_word(size_t offset_B) const
{
    return pick(load_around(primitives_, offset_B), offset_B);
}

FragmentWarp::Quads FragmentWarp::vertices(uint32_t vertex) const
{
    Quads result;
    for (size_t q = 0; q < (block_ ? 1 : result.size()); ++q)
        result[q] = b_.load_scalar(at(primitives_[q], offsetof(Primitive, vertices) + vertex * sizeof(void*)),
                                   8, Access::Constant);
    return result;
}

Int FragmentWarp::vertex_word(uint32_t vertex, size_t offset_B) const
{
    return pick(load_around(vertices(vertex), offset_B), offset_B);
}

Float FragmentWarp::vertex_difference(uint32_t vertex, size_t offset_B) const
{
    const Float difference =
        as_float(load_around(vertices(vertex), offset_B)) - as_float(load_around(vertices(0), offset_B));
    return as_float(pick(as_int(difference), offset_B));
}

shader::Fields FragmentWarp::image(uint32_t attachment) const
{
    return {at(b_.argument(), offsetof(FragmentArguments, images) + attachment * sizeof(TileImage))};
}

Scalar FragmentWarp::plane(uint32_t attachment, Scalar sample) const
{
    const Scalar data = image(attachment).scalar(offsetof(TileImage, data));
    if (constant_of(sample) == 0)
        return data;
    return data + sample * image(attachment).scalar(offsetof(TileImage, sample_stride_B));
}

FragmentWarp::Quads FragmentWarp::offsets(uint32_t attachment, uint32_t element_B) const
{
    const Scalar row_stride_B = image(attachment).scalar(offsetof(TileImage, row_stride_B));
    Quads result;
    for (size_t q = 0; q < result.size(); ++q) {
        const Scalar entry = at(entries_, block_ ? 0 : q * sizeof(Fragments));
        const Scalar row = b_.load_scalar(at(entry, offsetof(Fragments, row)), 1, Access::Constant);
        const Scalar element = b_.load_scalar(at(entry, offsetof(Fragments, element)), 1, Access::Constant);
        result[q] = at(row * row_stride_B + element * int64_t{element_B}, block_ ? q * 4 * element_B : 0);
    }
    return result;
}

format::Words FragmentWarp::load_elements(uint32_t attachment, uint32_t element_B, Scalar sample) const
{
    const Scalar base = plane(attachment, sample);
    const Quads quads = offsets(attachment, element_B);
    if (block_ && moves_whole_blocks(b_, element_B))
        return format::load_block(b_, base + quads[0], element_B, Access::Ordered);
    if (element_B <= 4)
        return {b_.load_quads(base, quads, Access::Ordered, element_B)};

    format::Words parts;
    for (size_t k = 0; k < element_B / 4; ++k)
        parts[k] = b_.load_quads(at(base, 16 * k), quads, Access::Ordered);
    if (element_B == 8)
        return {shuffle_pairs(parts[0], parts[1], 0, 2, 0, 2), shuffle_pairs(parts[0], parts[1], 1, 3, 1, 3)};
    return transpose(parts);
}

void FragmentWarp::store_elements(uint32_t attachment, uint32_t element_B, Scalar sample,
                                  const format::Words& words, Mask lanes) const
{
    const Scalar base = plane(attachment, sample);
    const Quads quads = offsets(attachment, element_B);
    if (block_ && moves_whole_blocks(b_, element_B)) {
        format::store_block(b_, base + quads[0], element_B, words, lanes);
    } else if (element_B <= 4) {
        b_.store_quads(base, quads, words[0], lanes, element_B);
    } else if (element_B == 8) {
        b_.store_quads(base, quads, interleave_low_32(words[0], words[1]),
                       to_mask(swizzle_quad(to_int(lanes), 0, 0, 1, 1)));
        b_.store_quads(at(base, 16), quads, interleave_high_32(words[0], words[1]),
                       to_mask(swizzle_quad(to_int(lanes), 2, 2, 3, 3)));
    } else {
        const format::Words pixels = transpose(words);
        for (uint32_t k = 0; k < 4; ++k)
            b_.store_quads(at(base, size_t{16} * k), quads, pixels[k],
                           to_mask(swizzle_quad(to_int(lanes), k, k, k, k)));
    }
}

} // namespace mygpu::device::raster
