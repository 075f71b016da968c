// SPDX-License-Identifier: MIT
// Follows the steps that make, replace, delete and bind objects.
#include "tests/compare/program/inventory.h"

namespace mygpu::compare {

bool has_layers(Target target)
{
    using enum Target;
    return target == Array || target == Volume || target == Cube || target == CubeArray ||
           target == MultisampleArray;
}

bool is_multisampled(Target target)
{
    using enum Target;
    return target == Multisample || target == MultisampleArray || target == MultisampleRenderbuffer;
}

bool is_renderbuffer(Target target)
{
    return target == Target::Renderbuffer || target == Target::MultisampleRenderbuffer;
}

Box Object::level_box(int level) const
{
    const int layers = target == Target::Volume ? size.z >> level : size.z;
    return {{}, greatest({size.x >> level, size.y >> level, layers}, {1, 1, 1})};
}

void Inventory::apply(const Step& step)
{
    ContextState& context = contexts[step.context];
    const auto replace = [&](const std::optional<Object>& object) {
        objects.erase(step.to.object);
        if (object)
            objects.emplace(step.to.object, *object);
        for (ContextState& each : contexts) {
            for (const Place& attachment : attachments_of(each.framebuffer.value_or(Step{}))) {
                if (attachment.object == step.to.object)
                    each.framebuffer.reset();
            }
        }
    };
    Object object = {.target = step.target,
                     .format_id = step.format,
                     .size = step.to.size,
                     .levels = step.levels,
                     .storage = step.storage,
                     .stencil_texturing = step.stencil_texturing != 0,
                     .memory = memories};
    switch (step.verb) {
    case Verb::Create:
        memories++;
        return replace(object);
    case Verb::View: {
        const Object& original = (*this)[step.from];
        object.size = original.level_box(step.from.level).size;
        object.size.z = step.target == Target::Volume ? object.size.z : step.from.size.z;
        object.memory = original.memory;
        object.first_level = original.first_level + step.from.level;
        object.first_layer = original.first_layer + step.from.at.z;
        return replace(object);
    }
    case Verb::Delete:
        return replace(std::nullopt);
    case Verb::Framebuffer:
        context.framebuffer = step;
        return;
    case Verb::BeginQuery:
        context.queries[step.query] = {step.counter, true};
        return;
    case Verb::EndQuery:
        context.queries[step.query].active = false;
        return;
    default:
        return;
    }
}

const Object* Inventory::find(const Place& place) const
{
    const auto found = objects.find(place.object);
    return found == objects.end() ? nullptr : &found->second;
}

Place Inventory::whole(Place place) const
{
    return {(*this)[place].level_box(place.level), place.object, place.level};
}

bool Inventory::respecifies(const Step& step) const
{
    const Object* old = find(step.to);
    return old != nullptr && old->target == step.target && old->storage == Storage::Mutable &&
           step.storage == Storage::Mutable;
}

Box Inventory::extent(const Step& framebuffer) const
{
    Box box = whole(attachments_of(framebuffer).front());
    box.size.z = framebuffer.layered ? box.size.z : 1;
    return box;
}

int Inventory::samples(const Step& framebuffer) const
{
    return (*this)[attachments_of(framebuffer).front()].samples();
}

Box Inventory::viewport(const Step& draw) const
{
    return draw.viewport.size == Vec{} ? extent(framebuffer(draw)) : draw.viewport;
}

std::vector<Place> attachments_of(const Step& framebuffer)
{
    std::vector<Place> attachments = {framebuffer.color0, framebuffer.color1, framebuffer.depth};
    std::erase_if(attachments, [](const Place& place) { return !place; });
    return attachments;
}

PixelLayout::PixelLayout(const Step& step, Vec size)
    : row_length_px(step.skip.x + size.x + step.padding.x),
      image_height_px(step.skip.y + size.y + step.padding.y), pixel_B(describe(step.format).size_B()),
      row_B((row_length_px * pixel_B + step.alignment - 1) / step.alignment * step.alignment),
      skip(step.skip), size_B(offset_B(size - Vec{1, 1, 1}) + pixel_B)
{
}

int PixelLayout::offset_B(Vec position) const
{
    const Vec at = position + skip;
    return (at.z * image_height_px + at.y) * row_B + at.x * pixel_B;
}

} // namespace mygpu::compare
