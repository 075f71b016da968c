// SPDX-License-Identifier: MIT
// Shaders' reads, sums and writes.
#include "tests/compare/model/shading.h"

namespace mygpu::compare {
namespace {

/// A buffer's word is four channels of a byte.
const Format& word_format()
{
    return describe(FormatId::Rgba8);
}

Texel sum(Texel a, const Texel& b)
{
    for (int i = 0; i < 4; i++)
        a[i] = {a[i].value + b[i].value, a[i].slack + b[i].slack};
    return a;
}

} // namespace

Shading::Shading(Memory& memory, const Step& step)
    : step_(step), from_(memory.surface(step.from)), to_(memory.surface(step.to)),
      reads_stencil_(step.from && memory.inventory()[step.from].stencil_texturing)
{
}

Vec Shading::grid(Stage stage) const
{
    return stage == Stage::Vertex ? step_.instances() : step_.area.size;
}

Texel Shading::read(Stage stage, Vec position) const
{
    if (step_.read == Read::None || stage != step_.read_stage)
        return {};
    const Place& from = step_.from;
    if (!step_.reads_texture() && step_.read != Read::Image) {
        const Vec size = grid(stage);
        const uint32_t index = position.x + uint32_t(size.x) * (position.y + uint32_t(size.y) * position.z);
        return decode(word_format(), from_.at(from.at) + size_t{4} * (index % (from.size.x / 4)));
    }
    const Texel texel = from_.load(from.at + position % from.size, (position.x + position.y) % from_.samples);
    return from_.format->kind == Kind::Depth ? Texel{texel[reads_stencil_ ? 1 : 0]} : texel;
}

Texel Shading::vertex_input(Vec instance) const
{
    return read(Stage::Vertex, instance);
}

Texel Shading::vertex_value(const Texel& input) const
{
    return sum(pattern(step_, {}), input);
}

Texel Shading::value(Vec position, const Texel& vertex_input) const
{
    return sum(pattern(step_, position), sum(vertex_input, read(Stage::Fragment, position)));
}

void Shading::write_word(int index, const Texel& value, Truth happens) const
{
    const Surface words = {&word_format(), to_.at(step_.to.at), {step_.to.size.x / 4, 1, 1}, 1, 4};
    if (index < words.size.x)
        words.store({index, 0, 0}, 0, masked(word_format(), value), happens);
}

void Shading::add_to_word(int index, const Texel& value, Truth happens) const
{
    Cell* cells = to_.at(step_.to.at) + ptrdiff_t{4} * index;
    bool known = happens == Truth::Yes;
    uint32_t carry = 0;
    for (int i = 0; i < 4; i++, carry >>= 8) {
        known &= cells[i].slack == 0 && value[i].slack == 0;
        carry += cells[i].value + (value[i].value & 255);
        cells[i] = {uint8_t(carry), known ? uint8_t{0} : kUndefined};
    }
}

void Shading::write(Stage stage, Vec position, const Texel& value, Truth happens) const
{
    if (stage != step_.write_stage || happens == Truth::No)
        return;
    if (step_.write == Write::Storage)
        write_word(index_in(grid(stage), position), value, happens);
    else if (step_.write == Write::Atomic)
        add_to_word(index_in(grid(stage), position) % (step_.to.size.x / 4), value, happens);
    else if (step_.write == Write::Image && Box{{}, step_.to.size}.contains({position}))
        to_.store(step_.to.at + position, 0, masked(*to_.format, value), happens);
}

} // namespace mygpu::compare
