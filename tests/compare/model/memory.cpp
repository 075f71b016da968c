// SPDX-License-Identifier: MIT
// Allocates levels, and finds them again through views.
#include "tests/compare/model/memory.h"

namespace mygpu::compare {
namespace {

int texel_size_B(const Object& object)
{
    return object.is_buffer() ? 1 : object.format().size_B();
}

} // namespace

void Surface::store(Vec position, int sample, const Texel& texel, Truth happens, int mask) const
{
    if (happens == Truth::No || mask == 0)
        return;
    if (happens == Truth::Yes && mask == 15)
        return encode(*format, texel, at(position, sample));
    Texel merged = load(position, sample);
    for (int i = 0; i < 4; i++) {
        if ((mask >> i & 1) != 0)
            merged[i] = happens == Truth::Yes ? texel[i] : Channel{0, kUndefined};
    }
    encode(*format, merged, at(position, sample));
}

void Surface::make_undefined(const Box& box) const
{
    for_each_position(box, [&](Vec position) { std::fill_n(at(position), samples * texel_B, Cell{}); });
}

void Memory::apply(const Step& step)
{
    inventory_.apply(step);
    if (step.verb != Verb::Create)
        return;
    const Object& object = inventory_[step.to];
    auto& levels = cells_.emplace_back();
    for (int level = 0; level < object.levels; level++)
        levels.emplace_back(size_t(object.level_box(level).size.volume()) * object.samples() *
                            texel_size_B(object));
}

Surface Memory::surface(const Place& place)
{
    if (!place)
        return {};
    const Object& object = inventory_[place];
    Surface surface = {.format = &object.format(),
                       .cells = cells_[object.memory][object.first_level + place.level].data(),
                       .size = object.level_box(place.level).size,
                       .samples = object.samples(),
                       .texel_B = texel_size_B(object)};
    surface.cells = surface.at({0, 0, object.first_layer});
    return surface;
}

} // namespace mygpu::compare
