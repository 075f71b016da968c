// SPDX-License-Identifier: MIT
// Decodes one block of BPTC, ETC2, EAC, FXT1 or ASTC. All but ETC2 go to Mesa's decoders.
#include "mygpu/device/texture/block_decoders.h"

#include <type_traits>

#include "util/format/u_format.h"
#include "util/half_float.h"

#include "mygpu/device/texture/etc_blocks.h"
#include "mygpu/device/texture/mesa_decoders.h"

// Our build of the ASTC decoder asks these, in place of the GL frontend's format table: see meson.build.
extern "C" {
bool mygpu_astc_is_srgb(pipe_format format)
{
    return util_format_is_srgb(format);
}

void mygpu_astc_block_size(pipe_format format, unsigned* width, unsigned* height)
{
    *width = util_format_get_blockwidth(format);
    *height = util_format_get_blockheight(format);
}
}
static_assert(std::is_same_v<decltype(mygpu_astc_is_srgb), decltype(_mesa_is_format_srgb)>);
static_assert(std::is_same_v<decltype(mygpu_astc_block_size), decltype(_mesa_get_format_block_size)>);

namespace mygpu::device::texture {

using spec::DataLayout;
using spec::NumberType;

namespace {

void decode_float_block(pipe_format format, const uint8_t* block, uint32_t* texels)
{
    std::array<std::array<float, 4>, 16> colors{};
    util_format_unpack_description(format)->unpack_rgba_rect(colors.data(), 4 * sizeof(colors[0]), block, 16,
                                                             4, 4);
    for (const std::array<float, 4>& color : colors) {
        *texels++ = _mesa_float_to_half(color[0]) | uint32_t{_mesa_float_to_half(color[1])} << 16;
        *texels++ = _mesa_float_to_half(color[2]);
    }
}

pipe_format eac_format(DataLayout layout, bool is_signed)
{
    if (layout == DataLayout::EacX)
        return is_signed ? PIPE_FORMAT_ETC2_R11_SNORM : PIPE_FORMAT_ETC2_R11_UNORM;
    return is_signed ? PIPE_FORMAT_ETC2_RG11_SNORM : PIPE_FORMAT_ETC2_RG11_UNORM;
}

void decode_eac_block(DataLayout layout, bool is_signed, const uint8_t* block, uint32_t* texels)
{
    const pipe_format format = eac_format(layout, is_signed);
    if (layout != DataLayout::EacX) {
        _mesa_unpack_etc2_format(reinterpret_cast<uint8_t*>(texels), 16, block, 16, 4, 4, format, false);
        return;
    }
    std::array<uint16_t, 16> narrow{};
    _mesa_unpack_etc2_format(reinterpret_cast<uint8_t*>(narrow.data()), 8, block, 8, 4, 4, format, false);
    for (const uint16_t texel : narrow)
        *texels++ = texel;
}

/// Both lists of formats go by block size in the same order.
pipe_format astc_format(DataLayout layout, bool srgb)
{
    constexpr int kLast = static_cast<int>(DataLayout::Astc12x12) - static_cast<int>(DataLayout::Astc4x4);
    static_assert(PIPE_FORMAT_ASTC_12x12 - PIPE_FORMAT_ASTC_4x4 == kLast);
    static_assert(PIPE_FORMAT_ASTC_12x12_SRGB - PIPE_FORMAT_ASTC_4x4_SRGB == kLast);
    const int index = static_cast<int>(layout) - static_cast<int>(DataLayout::Astc4x4);
    return static_cast<pipe_format>((srgb ? PIPE_FORMAT_ASTC_4x4_SRGB : PIPE_FORMAT_ASTC_4x4) + index);
}

} // namespace

void decode_block(DataLayout layout, NumberType number, const std::array<uint64_t, 2>& block,
                  uint32_t* texels)
{
    const auto* bits = reinterpret_cast<const uint8_t*>(block.data());
    auto* bytes = reinterpret_cast<uint8_t*>(texels);
    const spec::ElementShape shape = shape_of(layout);
    if (layout >= DataLayout::Astc4x4) {
        _mesa_unpack_astc_2d_ldr(bytes, 4 * shape.width_px, bits, 16, shape.width_px, shape.height_px,
                                 astc_format(layout, number == NumberType::Srgb));
    } else if (layout == DataLayout::Fxt1) {
        util_format_unpack_description(PIPE_FORMAT_FXT1_RGBA)
            ->unpack_rgba_8unorm_rect(bytes, 4 * shape.width_px, bits, 16, shape.width_px, shape.height_px);
    } else if (layout >= DataLayout::EacX) {
        decode_eac_block(layout, number == NumberType::Snorm, bits, texels);
    } else if (layout >= DataLayout::Etc2) {
        decode_etc_colors(layout, block, std::span<uint32_t, 16>(texels, 16));
    } else if (layout == DataLayout::Bc7) {
        util_format_unpack_description(PIPE_FORMAT_BPTC_RGBA_UNORM)
            ->unpack_rgba_8unorm_rect(bytes, 16, bits, 16, 4, 4);
    } else {
        decode_float_block(layout == DataLayout::Bc6 ? PIPE_FORMAT_BPTC_RGB_UFLOAT
                                                     : PIPE_FORMAT_BPTC_RGB_FLOAT,
                           bits, texels);
    }
}

} // namespace mygpu::device::texture
