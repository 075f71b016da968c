// SPDX-License-Identifier: MIT
// The device undoes tiling and compression; the elements are converted here.
#include "mygpu/tools/attachments.h"

#include <cmath>

#include "mygpu/device/format/element.h"
#include "mygpu/layout/wide_fields.h"
#include "mygpu/tools/edited_job.h"

namespace mygpu::tools {
namespace {

using spec::NumberType;
using Color = std::array<float, 4>;

/// Half floats, and the unsigned ones of 11 and 10 bits.
float small_float(uint32_t value, uint32_t bits)
{
    const int mantissa_bits = bits == 16 ? 10 : static_cast<int>(bits) - 5;
    const int exponent = static_cast<int>(value >> mantissa_bits) & 31;
    const uint32_t mantissa = (value & ((1U << mantissa_bits) - 1)) | (exponent ? 1U << mantissa_bits : 0);
    const float magnitude =
        std::ldexp(static_cast<float>(mantissa), std::max(exponent, 1) - 15 - mantissa_bits);
    return value >> 15 ? -magnitude : magnitude;
}

float channel_value(uint32_t value, uint32_t bits, NumberType number)
{
    const auto largest = static_cast<float>(UINT32_MAX >> (32 - bits));
    const auto with_sign = static_cast<float>(static_cast<int32_t>(value << (32 - bits)) >> (32 - bits));
    switch (number) {
    case NumberType::Unorm:
    case NumberType::Srgb:
        return static_cast<float>(value) / largest;
    case NumberType::Snorm:
        return with_sign / std::floor(largest / 2);
    case NumberType::Float:
        return bits == 32 ? std::bit_cast<float>(value) : small_float(value, bits);
    case NumberType::Sint:
        return with_sign / 255;
    default:
        return static_cast<float>(value) / 255;
    }
}

Color unpack_element(std::span<const std::byte> element, const spec::Format& format,
                     const std::array<uint32_t, 4>& bits)
{
    std::array<uint32_t, 4> words{};
    std::memcpy(words.data(), element.data(), std::min(element.size(), sizeof words));
    std::array<float, spec::kChannelCount> stored{};
    stored[static_cast<size_t>(spec::Channel::One)] = 1;
    for (uint32_t channel = 0, start = 0; channel < 4 && bits[channel] != 0; start += bits[channel++]) {
        const uint32_t value = (words[start / 32] >> start % 32) & (UINT32_MAX >> (32 - bits[channel]));
        stored[channel] = channel_value(value, bits[channel], format.number);
    }
    Color color;
    std::ranges::transform(format.swizzle, color.begin(),
                           [&](spec::Channel from) { return stored[static_cast<size_t>(from)]; });
    return color;
}

void stretch_to_grey(std::vector<Color>& colors)
{
    const auto [darkest, lightest] =
        std::ranges::minmax(colors, {}, [](const Color& color) { return color[0]; });
    const float range = lightest[0] - darkest[0];
    for (Color& color : colors) {
        const float grey = range > 0 ? (color[0] - darkest[0]) / range : color[0];
        color = {grey, grey, grey, 1};
    }
}

} // namespace

std::string attachment_name(uint32_t attachment)
{
    if (attachment < spec::kColorAttachments)
        return "color" + std::to_string(attachment);
    return attachment == spec::kDepthAttachment ? "depth" : "stencil";
}

std::optional<Picture> read_attachment(device::Device& device, const device::MemoryMap& memory,
                                       const StreamIndex::Pass& pass, uint32_t attachment)
{
    const spec::Surface& source = pass.descriptor.attachments[attachment].surface;
    const uint32_t width = std::min({source.width, pass.descriptor.width, spec::kMaxImageSize_px});
    const uint32_t height = std::min({source.height, pass.descriptor.height, spec::kMaxImageSize_px});
    const uint32_t element_B = spec::shape_of(source.format.layout).size_B;
    const uint64_t plane_B = uint64_t{width} * height * element_B;
    if (source.address == 0 || plane_B == 0 || !device::format::is_plain(source.format))
        return std::nullopt;

    EditedJob job(memory);
    const uint32_t samples = 1U << source.samples_log2;
    const device::Mapping linear = job.allocate(plane_B * samples);
    const spec::Surface rows = layout::with_strides(
        {.address = linear.address,
         .format = source.format,
         .samples_log2 = source.samples_log2,
         .width = width,
         .height = height,
         .layers = 1},
        {.row_stride_B = width * element_B, .layer_stride_B = plane_B * samples, .sample_stride_B = plane_B});
    job.emit(spec::CopyImage{
        .destination = rows, .source = source, .extent = {width, height, 1}, .flip_y = pass.bottom_up});
    if (job.run(device))
        return std::nullopt;

    const bool is_color = attachment < spec::kColorAttachments;
    spec::Format format = source.format;
    if (!is_color)
        format.swizzle = {};
    const std::array<uint32_t, 4> bits = device::format::channel_bits(format.layout);
    std::vector<Color> colors(size_t{width} * height);
    for (size_t index = 0; index < colors.size() * samples; ++index) {
        const Color sample = unpack_element(linear.bytes.subspan(index * element_B, element_B), format, bits);
        for (size_t channel = 0; channel < 4; ++channel)
            colors[index % colors.size()][channel] += sample[channel] / static_cast<float>(samples);
    }
    if (!is_color)
        stretch_to_grey(colors);

    Picture picture(width, height);
    for (size_t index = 0; index < colors.size(); ++index) {
        std::ranges::transform(colors[index], picture.pixels[index].begin(), [](float value) {
            return static_cast<uint8_t>(value > 0 ? std::lround(std::min(value, 1.F) * 255) : 0);
        });
    }
    return picture;
}

} // namespace mygpu::tools
