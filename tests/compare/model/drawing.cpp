// SPDX-License-Identifier: MIT
// Coverage, the depth and stencil tests, and blending.
#include "tests/compare/model/drawing.h"

#include <cmath>

#include "tests/compare/model/shading.h"
#include "tests/compare/program/validity.h"

namespace mygpu::compare {
namespace {

/// An attachment, with the framebuffer's first layer as its layer 0.
Surface attached(Memory& memory, const Place& place)
{
    Surface surface = memory.surface(place);
    if (place)
        surface.cells = surface.at(place.at);
    return surface;
}

/// The second colour attachment gets the channels in another order.
Texel output_for(int attachment, Texel value)
{
    std::rotate(value.begin(), value.begin() + attachment, value.end());
    return value;
}

Truth passes(Test test, uint32_t incoming, Channel stored)
{
    if (test == Test::Off || test == Test::Always)
        return Truth::Yes;
    if (stored.slack != 0)
        return Truth::Maybe;
    if (test == Test::NotEqual)
        return truth(incoming != stored.value);
    return truth(test == Test::Less ? incoming < stored.value : incoming > stored.value);
}

Channel stencil_after(const Step& step, Channel stored)
{
    if (step.stencil_op == StencilOp::Replace)
        return {uint32_t(step.stencil)};
    return {step.stencil_op == StencilOp::Increment ? stored.value + 1 : ~stored.value, stored.slack};
}

Texel blended(Blend blend, const Format& format, Texel incoming, const Texel& stored)
{
    for (int i = 0; i < 4; i++) {
        auto& [value, slack] = incoming[i];
        slack += stored[i].slack;
        if (blend == Blend::Xor)
            incoming[i] = {value ^ stored[i].value, slack == 0 ? 0 : kUndefined};
        else if (blend == Blend::Fetch)
            value += stored[i].value;
        else if (blend == Blend::Max)
            value = std::max(value, stored[i].value);
        else
            value =
                std::min(value + stored[i].value, format.kind == Kind::Float ? UINT32_MAX : format.mask(i));
    }
    return blend == Blend::Fetch ? masked(format, incoming) : incoming;
}

class Drawing {
public:
    Drawing(Memory& memory, const Step& step, Truth happens)
        : step_(step), happens_(happens), framebuffer_(memory.inventory().framebuffer(step)),
          visible_(step.scissored(memory.inventory().extent(framebuffer_))),
          samples_(memory.inventory().samples(framebuffer_)), colors_{attached(memory, framebuffer_.color0),
                                                                      attached(memory, framebuffer_.color1)},
          depth_(attached(memory, framebuffer_.depth)), indices_(memory.surface(step.indices)),
          shading_(memory, step)
    {
    }

    DrawCounts run()
    {
        for (int i = 0; i <= step_.repeats; i++)
            instances();
        return counts_;
    }

private:
    void instances()
    {
        for_each_position({{}, step_.instances()}, [&](Vec instance) {
            input_ = shading_.vertex_input(instance);
            shading_.write(Stage::Vertex, instance, shading_.vertex_value(input_), happens_);
            const Box& area = step_.area;
            const int left = area.size.x * instance.x / step_.columns;
            const int right = area.size.x * (instance.x + 1) / step_.columns;
            const Box column = {area.at + Vec{left, 0, instance.z}, {right - left, area.size.y, 1}};
            if (step_.shape == Shape::Points)
                points(column);
            else
                triangles(column);
        });
    }

    /// Feedback takes only whole primitives.
    void primitive(int vertices)
    {
        counts_.primitives.add(happens_);
        if (step_.write != Write::Feedback || 4 * (captured_ + vertices) > step_.to.size.x)
            return;
        for (int i = 0; i < vertices; i++)
            shading_.write_word(captured_++, shading_.vertex_value(input_), happens_);
    }

    void points(const Box& square)
    {
        bool unknown_index = false;
        for_each_position(step_.indices, [&](Vec at) {
            primitive(1);
            const Cell index = *indices_.at(at);
            const Vec pixel = square.at + Vec{index.value % kPointGrid_px, index.value / kPointGrid_px, 0};
            unknown_index |= index.slack != 0;
            if (index.slack == 0 && visible_.contains({pixel}))
                fragment(pixel, happens_);
        });
        if (!unknown_index)
            return;
        counts_.samples.most += step_.indices.size.x;
        for_each_position(square.intersection(visible_), [&](Vec pixel) { fragment(pixel, Truth::Maybe); });
    }

    /// The diagonal may be off by 1/16 pixel. Where the samples of a pixel lie is up to the driver.
    Truth is_below_diagonal(const Box& box, Vec pixel) const
    {
        const double width = box.size.x;
        const double height = box.size.y;
        const double beyond =
            (pixel.x - box.at.x + 0.5) * height + (pixel.y - box.at.y + 0.5) * width - width * height;
        const double margin = (width + height) * (samples_ == 1 ? 1.0 / 16 : 9.0 / 16);
        return std::abs(beyond) <= margin ? Truth::Maybe : truth(beyond < 0);
    }

    void triangles(const Box& box)
    {
        const bool half = step_.shape == Shape::Triangle;
        for (int i = 0; i < (half ? 1 : 2); i++)
            primitive(3);
        for_each_position(box.intersection(visible_), [&](Vec pixel) {
            fragment(pixel, half ? both(happens_, is_below_diagonal(box, pixel)) : happens_);
        });
    }

    void fragment(Vec pixel, Truth covered)
    {
        const Vec position = pixel - step_.area.at;
        if (covered == Truth::No || step_.rasterizer_discard ||
            (step_.fragment == Fragment::Discard && (position.x / 3 + position.y / 5) % 2 == 1))
            return;
        const Texel value = shading_.value(position, input_);
        const int depth = step_.fragment == Fragment::Depth ? (step_.z + 2 * position.x) % 256 : step_.z;
        Truth passed = covered;
        for (int sample = 0; sample < samples_; sample++) {
            if (samples_ != 1 && (step_.sample_mask >> sample & 1) == 0)
                continue;
            passed = depth_.cells ? test(pixel, sample, uint32_t(depth), covered) : covered;
            counts_.samples.add(passed);
            for (int i = 0; i < 2 && passed != Truth::No; i++)
                write_color(colors_[i], pixel, sample, output_for(i, value), passed);
        }
        shading_.write(Stage::Fragment, position, value,
                       step_.fragment == Fragment::EarlyTests ? passed : covered);
    }

    Truth test(Vec pixel, int sample, uint32_t depth, Truth covered) const
    {
        const Texel stored = depth_.load(pixel, sample);
        const bool has_stencil = depth_.format->has_stencil() && step_.stencil_test != Test::Off;
        const Truth stencil_passes =
            has_stencil ? passes(step_.stencil_test, uint32_t(step_.stencil), stored[1]) : Truth::Yes;
        // Two depths of the same 255th can differ in their last bits.
        const Channel stored_depth = {stored[0].value, stored[0].value == depth ? 1 : stored[0].slack};
        const Truth depth_passes = passes(step_.depth_test, depth, stored_depth);
        const Truth passed = both(covered, both(stencil_passes, depth_passes));
        const Texel next = {{{depth}, stencil_after(step_, stored[1])}};
        if (step_.depth_test != Test::Off && step_.depth_write)
            depth_.store(pixel, sample, next, passed, kDepthChannel);
        const Truth cases[] = {passed, both(stencil_passes, opposite(depth_passes)),
                               opposite(stencil_passes)};
        if (has_stencil && step_.writes_stencil())
            depth_.store(pixel, sample, next, both(covered, cases[size_t(step_.stencil_case)]),
                         kStencilChannel);
        return passed;
    }

    void write_color(const Surface& surface, Vec pixel, int sample, const Texel& value, Truth passed) const
    {
        if (!surface.cells)
            return;
        const Format& format = *surface.format;
        Texel texel = masked(format, value);
        const bool blends_integers = step_.blend == Blend::Xor || step_.blend == Blend::Fetch;
        if (step_.blend != Blend::Off && (blends_integers || format.kind != Kind::Uint))
            texel = blended(step_.blend, format, texel, surface.load(pixel, sample));
        surface.store(pixel, sample, texel, passed, step_.color_mask);
    }

    const Step& step_;
    const Truth happens_;
    const Step& framebuffer_;
    const Box visible_;
    const int samples_;
    const std::array<Surface, 2> colors_;
    const Surface depth_;
    const Surface indices_;
    const Shading shading_;
    Texel input_; ///< what the current instance's vertices have read
    int captured_ = 0;
    DrawCounts counts_;
};

} // namespace

void clear(Memory& memory, const Step& step, Truth happens)
{
    const Step& framebuffer = memory.inventory().framebuffer(step);
    for (const Place& attachment : attachments_of(framebuffer)) {
        const Surface surface = attached(memory, attachment);
        Texel texel = pattern(step, *surface.format, {});
        int mask = step.color_mask;
        if (surface.format->kind == Kind::Depth) {
            texel = {{{uint32_t(step.z)}, {uint32_t(step.stencil)}}};
            mask = aspects_of(step);
        }
        for_each_position(step.scissored(memory.inventory().extent(framebuffer)), [&](Vec pixel) {
            for (int sample = 0; sample < surface.samples; sample++)
                surface.store(pixel, sample, texel, happens, mask);
        });
    }
}

DrawCounts draw(Memory& memory, const Step& step, Truth happens)
{
    return happens == Truth::No ? DrawCounts{} : Drawing(memory, step, happens).run();
}

void dispatch(Memory& memory, const Step& step, Truth happens)
{
    const Shading shading(memory, step);
    for_each_position(step.area,
                      [&](Vec at) { shading.write(Stage::Fragment, at, shading.value(at, {}), happens); });
}

} // namespace mygpu::compare
