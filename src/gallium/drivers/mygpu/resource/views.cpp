// SPDX-License-Identifier: MIT
// Makes views, and the device's descriptors for them.
#include "gallium/drivers/mygpu/resource/views.h"

#include <bit>

#include "util/format/u_format.h"
#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/image.h"
#include "gallium/drivers/mygpu/small_objects.h"
#include "mygpu/layout/wide_fields.h"

namespace mygpu::driver {
namespace {

using spec::Channel;
using spec::TextureTarget;

constexpr std::array kIdentity{Channel::X, Channel::Y, Channel::Z, Channel::W};

struct SamplerView : pipe_sampler_view {
    /// Its address counts from the start of the storage.
    spec::Texture descriptor;
};

/// A run of levels or layers.
struct IndexRun {
    uint32_t first = 0, last = 0;
};

TextureTarget translate_target(pipe_texture_target target)
{
    switch (target) {
    case PIPE_TEXTURE_1D:
        return TextureTarget::Image1D;
    case PIPE_TEXTURE_3D:
        return TextureTarget::Image3D;
    case PIPE_TEXTURE_CUBE:
        return TextureTarget::Cube;
    case PIPE_TEXTURE_1D_ARRAY:
        return TextureTarget::Array1D;
    case PIPE_TEXTURE_2D_ARRAY:
        return TextureTarget::Array2D;
    case PIPE_TEXTURE_CUBE_ARRAY:
        return TextureTarget::ArrayCube;
    default:
        return TextureTarget::Image2D;
    }
}

/// The size of a level in the pixels of a view's format, which may take each compressed block for one.
std::array<uint32_t, 2> view_size(const Image& image, pipe_format format, uint32_t level)
{
    if (util_format_is_compressed(format) == util_format_is_compressed(image.format))
        return {layout::minify(image.width0, level), layout::minify(image.height0, level)};
    const layout::LevelLayout& size = image.planes()[0].tree.levels[level];
    return {size.width_el * util_format_get_blockwidth(format),
            size.height_el * util_format_get_blockheight(format)};
}

spec::Texture describe_buffer(const pipe_resource& buffer, pipe_format format, uint32_t offset_B,
                              uint32_t size_B)
{
    const std::optional<spec::Format> device = translate_format(format);
    if (!device)
        return {};
    offset_B = std::min(offset_B, buffer.width0);
    size_B = std::min(size_B, buffer.width0 - offset_B);
    const uint32_t element_B = spec::shape_of(device->layout).size_B;
    // A buffer may be longer than the limit, but its texture is not.
    size_B = std::min(size_B, buffer.screen->caps.max_texel_buffer_elements * element_B);
    return {.address = offset_B,
            .size_B = size_B,
            .format = *device,
            .target = TextureTarget::Buffer,
            .swizzle = kIdentity,
            .width = size_B / element_B,
            .height = 1,
            .depth = 1};
}

spec::Texture describe_image(const Image& image, pipe_format format, TextureTarget target, IndexRun levels,
                             IndexRun layers)
{
    const AspectPlane& plane = image.plane(first_aspect(format));
    const std::optional<spec::Format> device = translate_format(format);
    if (!device || spec::shape_of(device->layout).size_B != plane.tree.shape.element.size_B)
        return {};
    levels.last = std::min<uint32_t>(levels.last, image.last_level);
    if (levels.first > levels.last)
        return {};
    const uint32_t layer_count = plane.tree.levels[levels.first].layers;
    if (target == TextureTarget::Image3D)
        layers = {0, layer_count - 1};
    else if (target == TextureTarget::Image1D || target == TextureTarget::Image2D)
        layers.last = layers.first;
    else if (target == TextureTarget::Cube)
        layers.last = layers.first + 5;
    layers.last = std::min(layers.last, layer_count - 1);
    if (layers.first > layers.last)
        return {};

    const auto [width, height] = view_size(image, format, levels.first);
    spec::Texture texture{.address = plane.offset_B,
                          .format = *device,
                          .target = target,
                          .tiling = plane.tree.tiling(),
                          .samples_log2 = static_cast<uint32_t>(std::countr_zero(plane.tree.shape.samples)),
                          .level_count = levels.last - levels.first + 1,
                          .swizzle = kIdentity,
                          .width = width,
                          .height = height,
                          .depth = layers.last - layers.first + 1,
                          .first_layer = layers.first,
                          .wide_levels =
                              plane.levels_address + uint64_t{levels.first} * spec::WideLevel::kSize_B};
    layout::set_size(texture, plane.tree.elements_size_B);
    return texture;
}

spec::Texture placed(spec::Texture descriptor, pipe_resource* resource)
{
    if (descriptor.target == TextureTarget::None)
        return {};
    descriptor.address += resource_of(resource).address();
    return descriptor;
}

Channel translate_swizzle(unsigned swizzle)
{
    return swizzle <= PIPE_SWIZZLE_1 ? static_cast<Channel>(swizzle) : Channel::Zero;
}

} // namespace

pipe_sampler_view* create_sampler_view(pipe_context* pipe, pipe_resource* resource,
                                       const pipe_sampler_view* description)
{
    auto* view = make_small(SamplerView{*description, {}});
    pipe_reference_init(&view->reference, 1);
    view->context = pipe;
    view->texture = nullptr;
    pipe_resource_reference(&view->texture, resource);

    if (resource->target == PIPE_BUFFER) {
        view->descriptor = describe_buffer(*resource, view->format, view->u.buf.offset, view->u.buf.size);
    } else {
        const auto& range = view->u.tex;
        view->descriptor =
            describe_image(image_of(resource), view->format, translate_target(view->target),
                           {range.first_level, range.last_level}, {range.first_layer, range.last_layer});
    }
    view->descriptor.swizzle = {translate_swizzle(view->swizzle_r), translate_swizzle(view->swizzle_g),
                                translate_swizzle(view->swizzle_b), translate_swizzle(view->swizzle_a)};
    return view;
}

void destroy_sampler_view(pipe_context*, pipe_sampler_view* view)
{
    pipe_resource_reference(&view->texture, nullptr);
    free_small(view);
}

spec::Texture texture_descriptor(const pipe_sampler_view& view)
{
    return placed(static_cast<const SamplerView&>(view).descriptor, view.texture);
}

spec::Texture image_descriptor(const pipe_image_view& view)
{
    if (view.resource == nullptr)
        return {};
    if (view.resource->target == PIPE_BUFFER)
        return placed(describe_buffer(*view.resource, view.format, view.u.buf.offset, view.u.buf.size),
                      view.resource);

    const auto& range = view.u.tex;
    TextureTarget target = translate_target(view.resource->target);
    const bool part_of_volume =
        target == TextureTarget::Image3D &&
        range.last_layer - range.first_layer + 1U < util_num_layers(view.resource, range.level);
    if (range.single_layer_view || part_of_volume)
        target = target == TextureTarget::Image1D || target == TextureTarget::Array1D
                     ? TextureTarget::Image1D
                     : TextureTarget::Image2D;
    else if (target == TextureTarget::Cube && range.last_layer - range.first_layer != 5)
        target = TextureTarget::Array2D;
    return placed(describe_image(image_of(view.resource), view.format, target, {range.level, range.level},
                                 {range.first_layer, range.last_layer}),
                  view.resource);
}

pipe_surface* create_surface(pipe_context* pipe, pipe_resource* resource, const pipe_surface* description)
{
    if (resource->target == PIPE_BUFFER || description->u.tex.level > resource->last_level)
        return nullptr;
    auto* surface = make_small(pipe_surface{});
    pipe_reference_init(&surface->reference, 1);
    pipe_resource_reference(&surface->texture, resource);
    surface->context = pipe;
    surface->format = description->format;
    surface->nr_samples = description->nr_samples;
    surface->u = description->u;
    const auto [width, height] = view_size(image_of(resource), surface->format, surface->u.tex.level);
    surface->width = width;
    surface->height = height;
    return surface;
}

void destroy_surface(pipe_context*, pipe_surface* surface)
{
    pipe_resource_reference(&surface->texture, nullptr);
    free_small(surface);
}

spec::Surface surface_descriptor(const pipe_surface& surface, Aspect aspect)
{
    if (!has_aspect(surface.format, aspect) || !has_aspect(surface.texture->format, aspect))
        return {};
    Image& image = image_of(surface.texture);
    const AspectPlane& plane = image.plane(aspect);
    const auto& range = surface.u.tex;
    const uint32_t end_layer = std::min(range.last_layer + 1U, plane.tree.levels[range.level].layers);
    if (range.first_layer >= end_layer)
        return {};
    spec::Surface descriptor =
        image.surface(plane, range.level, range.first_layer, end_layer - range.first_layer, Access::Write);
    descriptor.format = aspect_format(surface.format, aspect);
    return descriptor;
}

} // namespace mygpu::driver
