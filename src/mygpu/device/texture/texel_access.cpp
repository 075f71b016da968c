// SPDX-License-Identifier: MIT
// The instructions that name a texel by integers: fetches, storage images and size queries.
#include <algorithm>
#include <bit>

#include "mygpu/device/texture/compression.h"
#include "mygpu/device/texture/segments.h"
#include "mygpu/device/texture/texel_reader.h"

namespace mygpu::device::texture {

using format::Channels;
using vir::Int;
using vir::Mask;

namespace {

/// A texel for each lane. Lanes outside the image get one that is inside.
struct TexelLocation {
    Footprint footprint;
    Mask inside;
    Mask lanes; ///< those inside that matter
};

TexelLocation locate(const TextureImage& image, const TexelOperands& operands)
{
    vir::Builder& b = image.builder();
    Mask inside = b.constant_mask(0xffff);
    // Invalid if it is surely zero, which every size allows.
    const auto checked = [&](Int index, Int count) {
        if (!index.valid() || constant_of(index) == 0U)
            return Int{};
        inside = inside & less_unsigned(index, count);
        return constant_of(count) == 1U ? Int{} : min_unsigned(index, count - 1U);
    };
    const auto or_zero = [&](Int index) { return index.valid() ? index : b.constant(0); };

    const uint32_t dimensions = image.dimensions();
    const Int level = checked(operands.level, image.levels());
    const Int x = checked(operands.coordinates[0], image.size(0, level));
    const Int y = dimensions > 1 ? checked(operands.coordinates[1], image.size(1, level)) : Int{};
    Int layer;
    if (dimensions == 3 || image.is_array() || image.is_cube())
        layer = checked(operands.coordinates[dimensions == 1 ? 1 : 2], image.size(2, level));
    const Int sample = checked(operands.sample, image.samples());
    return {{image.plane(level, layer, sample), {or_zero(x)}, {or_zero(y)}},
            inside,
            operands.lanes.valid() ? inside & operands.lanes : inside};
}

/// Emits `access` for the texels of a storage image. Any lane's address is safe to read. Lanes whose page is
/// not resident are left out, and get zero.
format::Words access_texels(const TextureImage& image, const TexelLocation& location,
                            FunctionRef<format::Words(const TexelAddress&)> access)
{
    const Footprint& texel = location.footprint;
    const Int offsets_B = image.column_offset_B(texel.x[0]) + image.row_offset_B(texel.plane, texel.y[0]);
    if (!image.state().wide)
        return access({image.base(texel.plane), offsets_B, location.lanes});

    const Int coarse_offset = image.coarse_offset(texel.plane, texel.x[0], texel.y[0]);
    const Mask lanes = location.lanes & ~image.missing(coarse_offset, offsets_B);
    return for_each_segment(image, texel.plane, coarse_offset, lanes, [&](const Segment& segment) {
        return Taps{access({segment.base(), segment.offsets_B(offsets_B), segment.among(lanes)})};
    })[0];
}

Channels residency_of(const TextureImage& image, const TexelLocation& location)
{
    return {to_int(location.inside & to_mask(gather_texels(image, location.footprint)[0][0]))};
}

bool is_addressable(const TextureImage& image)
{
    return image.exists() && !is_compressed(image.state().format.layout);
}

Channels color_of(const TextureImage& image, const format::Words& words)
{
    vir::Builder& b = image.builder();
    const spec::Format format = decoded_format(image.state().format);
    return format::swizzle(b, image.state().swizzle, format::unpack(b, format, words),
                           format::is_integer(format));
}

std::array<Int, 4> zero_outside(const TexelLocation& location, std::array<Int, 4> values)
{
    for_each_vector(values, [&](size_t, Int& value) { value = select(location.inside, value, 0U); });
    return values;
}

template <size_t N>
std::array<Int, N> zeros(vir::Builder& b)
{
    std::array<Int, N> values;
    values.fill(b.constant(0));
    return values;
}

} // namespace

Channels fetch(vir::Builder& b, const TextureRef& texture, const TexelOperands& operands)
{
    const TextureImage image(b, texture);
    if (!image.exists())
        return zeros<4>(b);
    const TexelLocation location = locate(image, operands);
    if (image.asks_residency())
        return residency_of(image, location);
    return zero_outside(location,
                        color_of(image, TexelRead(image, location.footprint, location.lanes).finish()[0]));
}

std::array<Int, 5> size(vir::Builder& b, const TextureRef& texture, Int level)
{
    const TextureImage image(b, texture);
    std::array<Int, 5> result = zeros<5>(b);
    if (!image.exists())
        return result;
    // The entries after the last level are zero.
    if (level.valid())
        level = constant_of(level) == 0U ? Int{} : min_unsigned(level, kLanes - 1);
    for (uint32_t i = 0; i < image.dimensions(); ++i)
        result[i] = image.size(i, level);
    if (image.is_array()) {
        const Int layers = image.size(2, level);
        constexpr uint32_t kSixth = 0x10000 / 6 + 1;
        result[image.dimensions()] = image.is_cube() ? (layers * kSixth) >> 16U : layers;
    }
    result[3] = image.levels();
    result[4] = image.samples();
    return result;
}

Channels load_image(vir::Builder& b, const TextureRef& texture, const TexelOperands& operands)
{
    const TextureImage image(b, texture);
    if (!is_addressable(image))
        return zeros<4>(b);
    const TexelLocation location = locate(image, operands);
    if (image.asks_residency())
        return residency_of(image, location);
    const format::Words words = access_texels(image, location, [&](const TexelAddress& address) {
        return gather_elements(image, address.base, address.offsets, vir::Access::Ordered);
    });
    // Outside, the stored channels are zero; a format without alpha still gives one.
    return color_of(image, zero_outside(location, words));
}

void store_image(vir::Builder& b, const TextureRef& texture, const TexelOperands& operands,
                 const Channels& value)
{
    const TextureImage image(b, texture);
    if (!is_addressable(image))
        return;
    const TexelLocation location = locate(image, operands);
    const format::Words words = format::pack(b, image.state().format, value);
    const uint32_t element_B = shape_of(image.state().format.layout).size_B;
    access_texels(image, location, [&](const TexelAddress& address) {
        for (uint32_t done_B = 0; done_B < element_B;) {
            const uint32_t piece_B = std::bit_floor(std::min(element_B - done_B, 4U));
            b.scatter(address.base + int64_t{done_B}, address.offsets, words[done_B / 4] >> (done_B % 4 * 8),
                      address.lanes, piece_B);
            done_B += piece_B;
        }
        return format::Words{};
    });
}

Int modify_texel(vir::Builder& b, const TextureRef& texture, const TexelOperands& operands,
                 FunctionRef<Int(const TexelAddress&)> emit_atomic)
{
    const TextureImage image(b, texture);
    if (!is_addressable(image) || shape_of(image.state().format.layout).size_B != 4)
        return b.constant(0);
    return access_texels(image, locate(image, operands),
                         [&](const TexelAddress& address) { return format::Words{emit_atomic(address)}; })[0];
}

} // namespace mygpu::device::texture
