// SPDX-License-Identifier: MIT
// Derives the device's formats from Mesa's descriptions. Only block compression needs a list of names.
#include "gallium/drivers/mygpu/resource/format.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "frontend/sw_winsys.h"
#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/screen.h"

namespace mygpu::driver {
namespace {

using spec::Channel;
using spec::DataLayout;
using spec::NumberType;
using FormatDescription = struct util_format_description;

struct PlainLayout {
    std::array<uint8_t, 4> bits;
    DataLayout layout;
};

constexpr PlainLayout kPlainLayouts[] = {
    {{8}, DataLayout::X8},
    {{8, 8}, DataLayout::X8Y8},
    {{8, 8, 8}, DataLayout::X8Y8Z8},
    {{8, 8, 8, 8}, DataLayout::X8Y8Z8W8},
    {{16}, DataLayout::X16},
    {{16, 16}, DataLayout::X16Y16},
    {{16, 16, 16}, DataLayout::X16Y16Z16},
    {{16, 16, 16, 16}, DataLayout::X16Y16Z16W16},
    {{32}, DataLayout::X32},
    {{32, 32}, DataLayout::X32Y32},
    {{32, 32, 32}, DataLayout::X32Y32Z32},
    {{32, 32, 32, 32}, DataLayout::X32Y32Z32W32},
    {{4, 4}, DataLayout::X4Y4},
    {{3, 3, 2}, DataLayout::X3Y3Z2},
    {{2, 3, 3}, DataLayout::X2Y3Z3},
    {{5, 6, 5}, DataLayout::X5Y6Z5},
    {{4, 4, 4, 4}, DataLayout::X4Y4Z4W4},
    {{5, 5, 5, 1}, DataLayout::X5Y5Z5W1},
    {{1, 5, 5, 5}, DataLayout::X1Y5Z5W5},
    {{10, 10, 10, 2}, DataLayout::X10Y10Z10W2},
};

struct NamedFormat {
    pipe_format format; ///< stands for its sRGB twin too
    DataLayout layout;
    NumberType number = NumberType::Unorm;
};

constexpr NamedFormat kNamedFormats[] = {
    {PIPE_FORMAT_R11G11B10_FLOAT, DataLayout::X11Y11Z10, NumberType::Float},
    {PIPE_FORMAT_R9G9B9E5_FLOAT, DataLayout::X9Y9Z9E5, NumberType::Float},
    {PIPE_FORMAT_DXT1_RGB, DataLayout::Bc1},
    {PIPE_FORMAT_DXT1_RGBA, DataLayout::Bc1Alpha},
    {PIPE_FORMAT_DXT3_RGBA, DataLayout::Bc2},
    {PIPE_FORMAT_DXT5_RGBA, DataLayout::Bc3},
    {PIPE_FORMAT_RGTC1_UNORM, DataLayout::Bc4},
    {PIPE_FORMAT_RGTC1_SNORM, DataLayout::Bc4, NumberType::Snorm},
    {PIPE_FORMAT_RGTC2_UNORM, DataLayout::Bc5},
    {PIPE_FORMAT_RGTC2_SNORM, DataLayout::Bc5, NumberType::Snorm},
    {PIPE_FORMAT_LATC1_UNORM, DataLayout::Bc4},
    {PIPE_FORMAT_LATC1_SNORM, DataLayout::Bc4, NumberType::Snorm},
    {PIPE_FORMAT_LATC2_UNORM, DataLayout::Bc5},
    {PIPE_FORMAT_LATC2_SNORM, DataLayout::Bc5, NumberType::Snorm},
    {PIPE_FORMAT_BPTC_RGB_UFLOAT, DataLayout::Bc6, NumberType::Float},
    {PIPE_FORMAT_BPTC_RGB_FLOAT, DataLayout::Bc6Signed, NumberType::Float},
    {PIPE_FORMAT_BPTC_RGBA_UNORM, DataLayout::Bc7},
    {PIPE_FORMAT_ETC1_RGB8, DataLayout::Etc2},
    {PIPE_FORMAT_ETC2_RGB8, DataLayout::Etc2},
    {PIPE_FORMAT_ETC2_RGB8A1, DataLayout::Etc2Alpha1},
    {PIPE_FORMAT_ETC2_RGBA8, DataLayout::Etc2Alpha8},
    {PIPE_FORMAT_FXT1_RGB, DataLayout::Fxt1},
    {PIPE_FORMAT_FXT1_RGBA, DataLayout::Fxt1},
    {PIPE_FORMAT_ETC2_R11_UNORM, DataLayout::EacX},
    {PIPE_FORMAT_ETC2_R11_SNORM, DataLayout::EacX, NumberType::Snorm},
    {PIPE_FORMAT_ETC2_RG11_UNORM, DataLayout::EacXY},
    {PIPE_FORMAT_ETC2_RG11_SNORM, DataLayout::EacXY, NumberType::Snorm},
};

constexpr std::array kGrey{Channel::X, Channel::X, Channel::X, Channel::One};
constexpr spec::Format kStencilFormat{DataLayout::X8, NumberType::Uint, kGrey};

std::optional<spec::Format> translate_depth_stencil(pipe_format format)
{
    switch (format) {
    case PIPE_FORMAT_Z16_UNORM:
        return spec::Format{DataLayout::X16, NumberType::Unorm, kGrey};
    case PIPE_FORMAT_Z24X8_UNORM:
    case PIPE_FORMAT_Z24_UNORM_S8_UINT:
        return spec::Format{DataLayout::X24, NumberType::Unorm, kGrey};
    case PIPE_FORMAT_Z32_FLOAT:
    case PIPE_FORMAT_Z32_FLOAT_S8X24_UINT:
        return spec::Format{DataLayout::X32, NumberType::Float, kGrey};
    case PIPE_FORMAT_S8_UINT:
    case PIPE_FORMAT_X24S8_UINT:
    case PIPE_FORMAT_X32_S8X24_UINT:
        return kStencilFormat;
    default:
        return std::nullopt;
    }
}

NumberType number_type(const util_format_channel_description& channel)
{
    if (channel.type == UTIL_FORMAT_TYPE_FLOAT)
        return NumberType::Float;
    if (channel.type == UTIL_FORMAT_TYPE_FIXED)
        return NumberType::Fixed;
    const bool is_signed = channel.type == UTIL_FORMAT_TYPE_SIGNED;
    if (channel.normalized)
        return is_signed ? NumberType::Snorm : NumberType::Unorm;
    if (channel.pure_integer)
        return is_signed ? NumberType::Sint : NumberType::Uint;
    return is_signed ? NumberType::Sscaled : NumberType::Uscaled;
}

/// The layout and number type, whatever the colour space. The layout is None if the device lacks it.
spec::Format translate_bits(const FormatDescription& description)
{
    for (const NamedFormat& named : kNamedFormats) {
        if (named.format == util_format_linear(description.format))
            return {named.layout, named.number};
    }
    if (description.layout == UTIL_FORMAT_LAYOUT_ASTC && description.block.depth == 1) {
        for (auto i = static_cast<uint32_t>(DataLayout::Astc4x4); i < spec::kDataLayoutCount; i++) {
            const spec::ElementShape block = spec::shape_of(static_cast<DataLayout>(i));
            if (block.width_px == description.block.width && block.height_px == description.block.height)
                return {static_cast<DataLayout>(i), NumberType::Unorm};
        }
    }
    const int first = util_format_get_first_non_void_channel(description.format);
    if (description.layout != UTIL_FORMAT_LAYOUT_PLAIN || description.is_mixed || first < 0)
        return {};
    std::array<uint8_t, 4> bits{};
    for (uint32_t i = 0; i < description.nr_channels; i++)
        bits[i] = description.channel[i].size;
    for (const PlainLayout& plain : kPlainLayouts) {
        if (plain.bits == bits)
            return {plain.layout, number_type(description.channel[first])};
    }
    return {};
}

std::optional<spec::Format> derive_format(pipe_format format)
{
    const FormatDescription* description = util_format_description(format);
    if (description == nullptr || format == PIPE_FORMAT_NONE ||
        description->colorspace == UTIL_FORMAT_COLORSPACE_YUV)
        return std::nullopt;
    if (description->colorspace == UTIL_FORMAT_COLORSPACE_ZS)
        return translate_depth_stencil(format);

    spec::Format result = translate_bits(*description);
    if (result.layout == DataLayout::None)
        return std::nullopt;
    if (description->colorspace == UTIL_FORMAT_COLORSPACE_SRGB) {
        if (description->layout == UTIL_FORMAT_LAYOUT_PLAIN && description->channel[0].size != 8)
            return std::nullopt;
        result.number = NumberType::Srgb;
    }
    for (size_t i = 0; i < result.swizzle.size(); i++) {
        const uint8_t source = description->swizzle[i];
        result.swizzle[i] = source <= PIPE_SWIZZLE_1 ? static_cast<Channel>(source) : Channel::Zero;
    }
    return result;
}

/// The bind flags whose meaning depends on the format.
constexpr unsigned kTypedBinds = PIPE_BIND_VERTEX_BUFFER | PIPE_BIND_INDEX_BUFFER | PIPE_BIND_SAMPLER_VIEW |
                                 PIPE_BIND_SHADER_IMAGE | PIPE_BIND_RENDER_TARGET | PIPE_BIND_BLENDABLE |
                                 PIPE_BIND_DEPTH_STENCIL;

/// Which of them a format allows.
unsigned allowed_binds(pipe_format format, const spec::Format& device, bool buffer)
{
    if (util_format_is_depth_or_stencil(format)) {
        const bool only_a_view = format == PIPE_FORMAT_X24S8_UINT || format == PIPE_FORMAT_X32_S8X24_UINT;
        return buffer ? 0 : PIPE_BIND_SAMPLER_VIEW | (only_a_view ? 0 : PIPE_BIND_DEPTH_STENCIL);
    }
    if (util_format_is_compressed(format) || device.layout == DataLayout::X9Y9Z9E5)
        return buffer ? 0 : PIPE_BIND_SAMPLER_VIEW;

    const bool srgb = device.number == NumberType::Srgb;
    unsigned binds = buffer && !srgb ? PIPE_BIND_VERTEX_BUFFER : 0;
    if (buffer &&
        (format == PIPE_FORMAT_R8_UINT || format == PIPE_FORMAT_R16_UINT || format == PIPE_FORMAT_R32_UINT))
        binds |= PIPE_BIND_INDEX_BUFFER;

    const bool normalized = device.number == NumberType::Unorm || device.number == NumberType::Snorm;
    const bool integer = util_format_is_pure_integer(format);
    const bool pixel_number = integer || srgb || device.number == NumberType::Float ||
                              (normalized && util_format_description(format)->channel[0].size < 32);
    if (!pixel_number)
        return binds;
    if (!std::has_single_bit(spec::shape_of(device.layout).size_B))
        return binds | (buffer && device.layout == DataLayout::X32Y32Z32 ? PIPE_BIND_SAMPLER_VIEW : 0);

    binds |= PIPE_BIND_SAMPLER_VIEW | (srgb ? 0 : PIPE_BIND_SHADER_IMAGE);
    return buffer ? binds : binds | PIPE_BIND_RENDER_TARGET | (integer ? 0 : PIPE_BIND_BLENDABLE);
}

} // namespace

std::optional<spec::Format> translate_format(pipe_format format)
{
    static const auto table = [] {
        std::array<std::optional<spec::Format>, PIPE_FORMAT_COUNT> formats;
        for (size_t i = 0; i < formats.size(); i++)
            formats[i] = derive_format(static_cast<pipe_format>(i));
        return formats;
    }();
    return format < table.size() ? table[format] : std::nullopt;
}

bool has_aspect(pipe_format format, Aspect aspect)
{
    const FormatDescription* description = util_format_description(format);
    if (aspect == Aspect::Color)
        return description->colorspace != UTIL_FORMAT_COLORSPACE_ZS;
    return aspect == Aspect::Depth ? util_format_has_depth(description)
                                   : util_format_has_stencil(description);
}

Aspect first_aspect(pipe_format format)
{
    if (has_aspect(format, Aspect::Color))
        return Aspect::Color;
    return has_aspect(format, Aspect::Depth) ? Aspect::Depth : Aspect::Stencil;
}

spec::Format aspect_format(pipe_format format, Aspect aspect)
{
    return aspect == Aspect::Stencil ? kStencilFormat : translate_format(format).value_or(spec::Format{});
}

bool is_format_supported(pipe_screen* screen, pipe_format format, pipe_texture_target target,
                         unsigned samples, unsigned storage_samples, unsigned bind)
{
    samples = std::max(samples, 1U);
    if (samples != std::max(storage_samples, 1U) || !std::has_single_bit(samples) ||
        samples > spec::kMaxSamples)
        return false;
    if (samples > 1 && target != PIPE_TEXTURE_2D && target != PIPE_TEXTURE_2D_ARRAY &&
        target != PIPE_TEXTURE_RECT)
        return false;
    // This asks about a framebuffer with no attachments.
    if (format == PIPE_FORMAT_NONE)
        return (bind & kTypedBinds & ~PIPE_BIND_RENDER_TARGET) == 0;

    const std::optional<spec::Format> device = translate_format(format);
    if (!device)
        return false;
    const unsigned allowed = allowed_binds(format, *device, target == PIPE_BUFFER);
    if (allowed == 0 || (bind & kTypedBinds & ~allowed) != 0)
        return false;
    // Samples need a format that can be drawn to, or one that views the stencil of such a format.
    if (samples > 1 && (allowed & PIPE_BIND_RENDER_TARGET) == 0 && !util_format_is_depth_or_stencil(format))
        return false;
    sw_winsys* const display = (bind & PIPE_BIND_DISPLAY_TARGET) != 0 ? screen_of(screen).display() : nullptr;
    return display == nullptr || display->is_displaytarget_format_supported(display, bind, format);
}

std::array<uint32_t, 4> pack_clear_color(pipe_format format, const pipe_color_union& color)
{
    std::array<uint32_t, 4> element{};
    util_format_pack_rgba(format, element.data(), color.ui, 1);
    return element;
}

std::array<uint32_t, 4> pack_clear_depth(pipe_format format, double depth)
{
    // A fragment's depth is a float, and one at the cleared depth must compare equal: ties round to even.
    const auto value = static_cast<float>(depth);
    const DataLayout layout = aspect_format(format, Aspect::Depth).layout;
    if (layout == DataLayout::X32)
        return {std::bit_cast<uint32_t>(value)};
    const float scale = layout == DataLayout::X16 ? 0xffff : 0xffffff;
    return {static_cast<uint32_t>(std::lrint(std::fmin(std::fmax(value, 0.0F), 1.0F) * scale))};
}

} // namespace mygpu::driver
