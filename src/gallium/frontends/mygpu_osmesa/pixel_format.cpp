// SPDX-License-Identifier: MIT
// Every order of components, with every type of component.
#include "gallium/frontends/mygpu_osmesa/pixel_format.h"

#include <algorithm>
#include <cstring>

#include "GL/osmesa.h"
#include "util/format/u_format.h"

namespace mygpu::osmesa {
namespace {

struct Order {
    unsigned format;
    uint8_t components;
    std::array<uint8_t, 4> sources;
};

constexpr Order kOrders[] = {
    {OSMESA_RGBA, 4, {0, 1, 2, 3}}, {OSMESA_BGRA, 4, {2, 1, 0, 3}}, {OSMESA_ARGB, 4, {3, 0, 1, 2}},
    {OSMESA_RGB, 3, {0, 1, 2}},     {OSMESA_BGR, 3, {2, 1, 0}},
};

struct ComponentType {
    unsigned type;
    uint8_t size_B;
    pipe_format with_alpha;
    pipe_format without_alpha;
};

constexpr ComponentType kComponentTypes[] = {
    {GL_UNSIGNED_BYTE, 1, PIPE_FORMAT_R8G8B8A8_UNORM, PIPE_FORMAT_R8G8B8X8_UNORM},
    {GL_UNSIGNED_SHORT, 2, PIPE_FORMAT_R16G16B16A16_UNORM, PIPE_FORMAT_R16G16B16X16_UNORM},
    {GL_FLOAT, 4, PIPE_FORMAT_R32G32B32A32_FLOAT, PIPE_FORMAT_R32G32B32X32_FLOAT},
};

/// The format is a copy, so that the compiler knows that no store to the buffer changes it.
template <size_t kComponent_B>
void pick_components(const PixelFormat format, std::byte* buffer, const std::byte* image_row, size_t width)
{
    for (size_t x = 0; x < width; x++, image_row += 4 * kComponent_B) {
        for (size_t i = 0; i < format.components; i++, buffer += kComponent_B)
            std::memcpy(buffer, image_row + format.sources[i] * kComponent_B, kComponent_B);
    }
}

} // namespace

void PixelFormat::convert_row(std::byte* buffer, const std::byte* image_row, size_t width) const
{
    if (*this == unconverted(image))
        std::memcpy(buffer, image_row, width * size_B());
    else if (component_B == 1)
        pick_components<1>(*this, buffer, image_row, width);
    else if (component_B == 2)
        pick_components<2>(*this, buffer, image_row, width);
    else
        pick_components<4>(*this, buffer, image_row, width);
}

bool is_buffer_format(unsigned format)
{
    return format == OSMESA_RGB_565 || std::ranges::count(kOrders, format, &Order::format) != 0;
}

std::optional<PixelFormat> find_pixel_format(unsigned format, unsigned type)
{
    if (format == OSMESA_RGB_565 && type == GL_UNSIGNED_SHORT_5_6_5)
        return unconverted(PIPE_FORMAT_B5G6R5_UNORM);
    if (format == OSMESA_BGRA && type == GL_UNSIGNED_BYTE)
        return unconverted(PIPE_FORMAT_B8G8R8A8_UNORM);
    const Order* order = std::ranges::find(kOrders, format, &Order::format);
    const ComponentType* component = std::ranges::find(kComponentTypes, type, &ComponentType::type);
    if (order == std::end(kOrders) || component == std::end(kComponentTypes))
        return std::nullopt;
    if (format == OSMESA_RGBA)
        return unconverted(component->with_alpha);
    return PixelFormat{.image = order->components == 4 ? component->with_alpha : component->without_alpha,
                       .component_B = component->size_B,
                       .components = order->components,
                       .sources = order->sources};
}

PixelFormat unconverted(pipe_format image)
{
    return {.image = image,
            .component_B = static_cast<uint8_t>(util_format_get_blocksize(image)),
            .components = 1};
}

} // namespace mygpu::osmesa
