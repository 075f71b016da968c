// SPDX-License-Identifier: MIT
// Uploads, downloads, fills, copies, blits and mipmaps, a texel at a time.
#include "tests/compare/model/transfers.h"

#include <cmath>

namespace mygpu::compare {
namespace {

/// The texel that a pixel of a scaled blit takes, or none if its centre is within 1/32 of a boundary.
std::optional<int> nearest_texel(int pixel, int pixels, int texels, bool flip)
{
    const double position = ((flip ? pixels - 1 - pixel : pixel) + 0.5) * texels / pixels;
    if (std::abs(position - std::round(position)) < 1.0 / 32)
        return std::nullopt;
    return int(position);
}

Texel resolved(const Surface& surface, Vec position)
{
    std::array<Texel, kSamples> samples;
    for (int sample = 0; sample < surface.samples; sample++)
        samples[sample] = surface.load(position, sample);
    return mean(*surface.format, std::span(samples).first(surface.samples));
}

/// GL recommends a box filter. Where a size does not halve exactly, only an even colour has one right result.
Texel reduced(const Surface& larger, Vec smaller_size, Vec position)
{
    Box footprint;
    bool halves = true;
    for (int Vec::*axis : {&Vec::x, &Vec::y, &Vec::z}) {
        const int ratio = larger.size.*axis / smaller_size.*axis;
        const bool exact = ratio <= 2 && larger.size.*axis % smaller_size.*axis == 0;
        footprint.at.*axis = position.*axis * ratio - (exact ? 0 : 1);
        footprint.size.*axis = exact ? ratio : 5;
        halves &= exact;
    }
    std::array<Texel, 5 * 5 * 5> texels;
    size_t count = 0;
    for_each_position(footprint.intersection({{}, larger.size}),
                      [&](Vec at) { texels[count++] = larger.load(at); });
    Texel result = mean(*larger.format, std::span(texels).first(count));
    for (Channel& channel : result)
        channel.slack = halves || channel.slack == 0 ? channel.slack : kUndefined;
    return result;
}

} // namespace

std::vector<Cell> uploaded_cells(const Inventory& inventory, const Step& step)
{
    if (inventory[step.to].is_buffer()) {
        std::vector<Cell> cells;
        for (int i = 0; i < step.to.size.x; i++)
            cells.push_back({uint8_t(pattern(step, {i / 4, i / 64, 0})[i % 4].value), 0});
        return cells;
    }
    const Format& format = describe(step.format);
    const PixelLayout layout(step, step.to.size);
    std::vector<Cell> cells(layout.size_B);
    for_each_position({{}, step.to.size}, [&](Vec at) {
        encode(format, pattern(step, format, at), &cells[layout.offset_B(at)]);
    });
    return cells;
}

void upload(Memory& memory, const Step& step)
{
    const Surface to = memory.surface(step.to);
    const std::vector<Cell> client =
        step.from ? std::vector<Cell>() : uploaded_cells(memory.inventory(), step);
    if (memory.inventory()[step.to].is_buffer()) {
        if (step.method == Method::MapDiscardBuffer)
            to.make_undefined({{}, to.size});
        std::copy(client.begin(), client.end(), to.at(step.to.at));
        return;
    }
    const Cell* pixels = step.from ? memory.surface(step.from).at(step.from.at) : client.data();
    const Format& format = describe(step.format);
    const PixelLayout layout(step, step.to.size);
    for_each_position({{}, step.to.size}, [&](Vec at) {
        to.store(step.to.at + at, 0,
                 convert(format, *to.format, decode(format, pixels + layout.offset_B(at))));
    });
}

std::vector<Cell> download(Memory& memory, const Step& step)
{
    const Surface from = memory.surface(step.from);
    if (memory.inventory()[step.from].is_buffer())
        return {from.at(step.from.at), from.at(step.from.at) + step.from.size.x};
    const Format& format = describe(step.format);
    const PixelLayout layout(step, step.from.size);
    std::vector<Cell> client(step.to ? 0 : layout.size_B, {kUntouched, 0});
    Cell* pixels = step.to ? memory.surface(step.to).at(step.to.at) : client.data();
    for_each_position({{}, step.from.size}, [&](Vec at) {
        encode(format, convert(*from.format, format, from.load(step.from.at + at)),
               pixels + layout.offset_B(at));
    });
    return client;
}

void fill(Memory& memory, const Step& step)
{
    const Surface to = memory.surface(step.to);
    if (memory.inventory()[step.to].is_buffer())
        return for_each_position(step.to, [&](Vec at) {
            *to.at(at) = {uint8_t(step.color >> at.x % 4 * 8), 0};
        });
    std::array<Cell, 16> cells;
    encode(*to.format, pattern(step, *to.format, {}), cells.data());
    for_each_position(step.to, [&](Vec at) {
        for (int sample = 0; sample < to.samples; sample++)
            std::copy_n(cells.begin(), to.texel_B, to.at(at, sample));
    });
}

void copy(Memory& memory, const Step& step)
{
    const Surface from = memory.surface(step.from);
    const Surface to = memory.surface(step.to);
    for_each_position({{}, step.to.size}, [&](Vec at) {
        if (step.method == Method::Direct)
            std::copy_n(from.at(step.from.at + at), from.samples * from.texel_B, to.at(step.to.at + at));
        else
            to.store(step.to.at + at, 0, convert(*from.format, *to.format, from.load(step.from.at + at)));
    });
}

void blit(Memory& memory, const Step& step, Truth happens)
{
    const Surface from = memory.surface(step.from);
    const Surface to = memory.surface(step.to);
    const int mask = to.format->kind == Kind::Depth ? aspects_of(step) : 15;
    for_each_position(step.scissored(step.to.intersection({{}, to.size})), [&](Vec at) {
        const auto x = nearest_texel(at.x - step.to.at.x, step.to.size.x, step.from.size.x, step.flip_x);
        const auto y = nearest_texel(at.y - step.to.at.y, step.to.size.y, step.from.size.y, step.flip_y);
        const Vec source = step.from.at + Vec{x.value_or(0), y.value_or(0), 0};
        for (int sample = 0; sample < to.samples; sample++) {
            const Texel texel =
                from.samples == to.samples ? from.load(source, sample) : resolved(from, source);
            to.store(at, sample, convert(*from.format, *to.format, texel),
                     both(happens, x && y ? Truth::Yes : Truth::Maybe), mask);
        }
    });
}

void generate_mipmap(Memory& memory, const Step& step)
{
    for (int level = 1; level < memory.inventory()[step.to].levels; level++) {
        const Surface larger = memory.surface({{}, step.to.object, level - 1});
        const Surface smaller = memory.surface({{}, step.to.object, level});
        for_each_position({{}, smaller.size},
                          [&](Vec at) { smaller.store(at, 0, reduced(larger, smaller.size, at)); });
    }
}

} // namespace mygpu::compare
