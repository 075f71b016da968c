// SPDX-License-Identifier: MIT
// The objects that exist at some point of a program, without their contents.
#pragma once

#include <map>
#include <optional>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

bool has_layers(Target target); ///< or faces, or slices
bool is_multisampled(Target target);
bool is_renderbuffer(Target target);

struct Object {
    Target target;
    FormatId format_id;
    Vec size;
    int levels;
    Storage storage;
    bool stencil_texturing;
    /// Numbers the storage. A view has that of its original, from some level and layer on.
    int memory;
    int first_level = 0;
    int first_layer = 0;

    const Format& format() const { return describe(format_id); }
    bool is_buffer() const { return target == Target::Buffer; }
    bool is_texture() const { return !is_buffer() && !is_renderbuffer(target); }
    int samples() const { return is_multisampled(target) ? kSamples : 1; }
    Box level_box(int level) const;
};

struct Query {
    Counter counter;
    bool active;
};

struct ContextState {
    std::optional<Step> framebuffer; ///< the step that bound it, unless an attachment has been replaced since
    std::map<int, Query> queries;
};

struct Inventory {
    std::map<int, Object> objects;
    std::array<ContextState, kContexts> contexts;
    int memories = 0;

    /// The step must be valid.
    void apply(const Step& step);

    const Object& operator[](const Place& place) const { return objects.at(place.object); }
    /// Null if there is no such object.
    const Object* find(const Place& place) const;
    /// All of the place's level.
    Place whole(Place place) const;
    /// Whether a step that creates gives new storage to an object that stays.
    bool respecifies(const Step& step) const;

    const Step& framebuffer(const Step& step) const { return *contexts[step.context].framebuffer; }
    /// The positions that a framebuffer has. Its layers count from each attachment's own first.
    Box extent(const Step& framebuffer) const;
    int samples(const Step& framebuffer) const;
    Box viewport(const Step& draw) const;
};

/// Those of `color0`, `color1` and `depth` that are there.
std::vector<Place> attachments_of(const Step& framebuffer);

/// Where the pixels of a transfer lie in client memory or a buffer, by GL's pixel-store rules.
struct PixelLayout {
    PixelLayout(const Step& step, Vec size);

    int offset_B(Vec position) const;

    int row_length_px;
    int image_height_px;
    int pixel_B;
    int row_B;
    Vec skip;
    int size_B;
};

} // namespace mygpu::compare
