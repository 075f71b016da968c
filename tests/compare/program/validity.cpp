// SPDX-License-Identifier: MIT
// A function for each verb, which states what GL asks of its arguments.
#include "tests/compare/program/validity.h"

#include <bit>

namespace mygpu::compare {
namespace {

constexpr Box kLargestImage = {{}, {2048, 2048, 18}};
/// Draws may reach far past any guard band. Stores are numbered by position, and so need a smaller area.
constexpr Box kLargestArea = {{-1 << 16, -1 << 16, 0}, {1 << 17, 1 << 17, 18}};

bool is_between(int value, int low, int high)
{
    return value >= low && value <= high;
}

bool has_valid_shape(Target target, Vec size, int levels)
{
    using enum Target;
    if (target == Buffer)
        return size.x > 0 && size.y == 1 && size.z == 1 && levels == 1;
    const bool has_mipmaps = target != Rectangle && !is_multisampled(target) && !is_renderbuffer(target);
    const auto longest = unsigned(std::max({size.x, size.y, target == Volume ? size.z : 1}));
    if ((target == Cube || target == CubeArray) && (size.x != size.y || size.z % 6 != 0))
        return false;
    return kLargestImage.contains({{}, size}) && (has_layers(target) || size.z == 1) &&
           (target != Line || size.y == 1) && (target != Cube || size.z == 6) &&
           is_between(levels, 1, has_mipmaps ? int(std::bit_width(longest)) : 1);
}

/// Targets of one family can be views of each other.
Target family_of(Target target)
{
    using enum Target;
    if (target == Array || target == Cube || target == CubeArray)
        return Plain;
    return target == MultisampleArray ? Multisample : target;
}

class Checker {
public:
    Checker(const Inventory& inventory, const Step& step)
        : inventory_(inventory), step_(step), to_(inventory.find(step.to)), from_(inventory.find(step.from)),
          context_(inventory.contexts[step.context])
    {
    }

    bool step() const
    {
        if (step_.condition != 0 && !(has_ended(step_.condition) &&
                                      context_.queries.at(step_.condition).counter != Counter::Primitives))
            return false;
        if (step_.verb != Verb::Draw && (step_.viewport.size != Vec{} || step_.repeats != 0))
            return false;
        switch (step_.verb) {
        case Verb::Create:
            return create();
        case Verb::View:
            return view();
        case Verb::Delete:
            return to_ != nullptr;
        case Verb::Upload:
            return is_bytes(step_.to) ? buffer_transfer(*to_, step_.from) : pixels(step_.to, step_.from);
        case Verb::Download:
            return is_bytes(step_.from) ? buffer_transfer(*from_, step_.to) : pixels(step_.from, step_.to);
        case Verb::Fill:
            return is_words(step_.to) || (is_image(step_.to) && to_->is_texture());
        case Verb::Copy:
            return copy();
        case Verb::Blit:
            return blit();
        case Verb::Mipmap:
            return to_ != nullptr && to_->levels > 1 && to_->format().kind != Kind::Uint &&
                   to_->format().kind != Kind::Depth;
        case Verb::Invalidate:
            return invalidate();
        case Verb::Framebuffer:
            return framebuffer();
        case Verb::Clear:
            return context_.framebuffer.has_value();
        case Verb::Draw:
            return context_.framebuffer && shader_read() && shader_write() && draw();
        case Verb::Dispatch:
            return shader_read() && shader_write() && dispatch();
        case Verb::BeginQuery:
            return begin_query();
        case Verb::EndQuery:
            return context_.queries.contains(step_.query) && !has_ended(step_.query);
        case Verb::QueryResult:
            return has_ended(step_.query) && (!step_.to || (is_words(step_.to) && step_.to.size.x == 4));
        default:
            return true;
        }
    }

private:
    bool has_level(const Place& place) const
    {
        const Object* object = inventory_.find(place);
        return object != nullptr && is_between(place.level, 0, object->levels - 1);
    }
    bool exists(const Place& place) const
    {
        return has_level(place) && inventory_.whole(place).contains(place);
    }
    bool is_bytes(const Place& place) const { return exists(place) && inventory_[place].is_buffer(); }
    bool is_words(const Place& place) const
    {
        return is_bytes(place) && (place.at.x | place.size.x) % 4 == 0;
    }
    bool is_image(const Place& place) const { return exists(place) && !inventory_[place].is_buffer(); }
    bool has_ended(int query) const
    {
        return context_.queries.contains(query) && !context_.queries.at(query).active;
    }

    bool new_object(Vec size) const
    {
        const Format& format = describe(step_.format);
        return step_.to.object > 0 && has_valid_shape(step_.target, size, step_.levels) &&
               format.internal_format != 0 && (!step_.stencil_texturing || format.has_stencil()) &&
               (step_.target != Target::Volume || format.kind != Kind::Depth);
    }

    bool create() const
    {
        using enum Target;
        const Target target = step_.target;
        if (step_.storage == Storage::Mutable && target != Buffer && target != Plain && target != Array &&
            target != Volume && !is_renderbuffer(target))
            return false;
        if (step_.storage == Storage::Sparse &&
            (target == Buffer || target == Line || is_renderbuffer(target)))
            return false;
        return new_object(step_.to.size) && (step_.storage != Storage::Persistent || target == Buffer);
    }

    bool view() const
    {
        if (!is_image(step_.from) || !from_->is_texture() || from_->storage == Storage::Mutable ||
            step_.storage != Storage::Immutable || step_.to.object == step_.from.object)
            return false;
        Vec size = from_->level_box(step_.from.level).size;
        if (step_.target != Target::Volume)
            size.z = step_.from.size.z;
        else if (step_.from.at.z != 0 || step_.from.size.z != 1)
            return false;
        const bool makes_cube = step_.target == Target::Cube || step_.target == Target::CubeArray;
        return new_object(size) && family_of(step_.target) == family_of(from_->target) &&
               (!makes_cube || from_->size.x == from_->size.y) &&
               step_.from.level + step_.levels <= from_->levels &&
               are_compatible(step_.format, from_->format_id);
    }

    bool buffer_transfer(const Object& buffer, const Place& other) const
    {
        const Method method = step_.method;
        if (other || method == Method::Framebuffer)
            return false;
        if (method == Method::Direct)
            return true;
        if (buffer.storage == Storage::Persistent)
            return method == Method::MapPersistent;
        return method == Method::Map || (step_.verb == Verb::Upload && method != Method::MapPersistent);
    }

    bool pixels(const Place& place, const Place& buffer) const
    {
        if (!is_image(place))
            return false;
        const Object& image = inventory_[place];
        const bool read_pixels = step_.method == Method::Framebuffer && step_.verb == Verb::Download;
        if (read_pixels ? place.size.z != 1 : step_.method != Method::Direct || !image.is_texture())
            return false;
        const Format& format = describe(step_.format);
        const Box margins = {{}, {64, image.target == Target::Line ? 1 : 8, 3}};
        if (image.samples() != 1 || format.kind != image.format().kind || step_.alignment > 8 ||
            !std::has_single_bit(unsigned(step_.alignment)) || step_.alignment < 0 ||
            !margins.contains({step_.skip}) || !margins.contains({step_.padding}) ||
            (step_.skip.z != 0 && (read_pixels || !has_layers(image.target))))
            return false;
        // Depth is converted on its way, so it has no layout of its own to test.
        if (format.kind == Kind::Depth)
            return step_.format == image.format_id && !buffer && step_.alignment == 1 &&
                   step_.skip == Vec{} && step_.padding == Vec{};
        const int datum_B = format.bits[0] % 8 == 0 ? format.bits[0] / 8 : format.size_B();
        return !buffer || (is_bytes(buffer) && buffer.at.x % datum_B == 0 &&
                           buffer.size.x == PixelLayout(step_, place.size).size_B);
    }

    bool copy() const
    {
        if (!exists(step_.to) || !exists(step_.from) || step_.to.size != step_.from.size ||
            to_->is_buffer() != from_->is_buffer() || to_->samples() != from_->samples())
            return false;
        if (step_.method == Method::Direct)
            return to_->is_buffer() || are_compatible(to_->format_id, from_->format_id);
        return step_.method == Method::Framebuffer && to_->is_texture() && to_->samples() == 1 &&
               step_.to.size.z == 1 && can_convert();
    }

    bool can_convert() const
    {
        const Kind kind = to_->format().kind;
        return kind == from_->format().kind && (kind != Kind::Depth || to_->format_id == from_->format_id);
    }

    bool blit() const
    {
        const Place& to = step_.to;
        const Place& from = step_.from;
        if (!is_image(from) || !has_level(to) || to_->is_buffer() || !can_convert() || to.size.z != 1 ||
            from.size.z != 1 || !kLargestArea.contains(to) || to.at.z >= inventory_.whole(to).size.z)
            return false;
        if (to_->format().kind == Kind::Depth && !step_.depth_write &&
            !(step_.writes_stencil() && to_->format().has_stencil()))
            return false;
        const bool scales = to.size != from.size;
        if (to_->samples() != 1 || from_->samples() != 1)
            return !scales && to_->format_id == from_->format_id;
        // GL leaves open how the clipping of a scaled blit is rounded.
        return !scales || exists(to);
    }

    bool invalidate() const
    {
        if (step_.method == Method::Framebuffer)
            return is_image(step_.to) && step_.to.size.z == 1;
        return step_.method == Method::Direct && exists(step_.to) && !is_renderbuffer(to_->target);
    }

    bool framebuffer() const
    {
        const std::vector<Place> attachments = attachments_of(step_);
        if (attachments.empty() || !std::all_of(attachments.begin(), attachments.end(),
                                                [&](const Place& place) { return is_image(place); }))
            return false;
        for (const Place* place : {&step_.color0, &step_.color1, &step_.depth}) {
            if (!*place)
                continue;
            const Object& image = inventory_[*place];
            // Drawing leaves undefined whatever a larger attachment has beyond the smallest.
            Vec size = image.level_box(place->level).size;
            size.z = step_.layered ? size.z : 1;
            if (size != inventory_.extent(step_).size || image.samples() != inventory_.samples(step_) ||
                (image.format().kind == Kind::Depth) != (place == &step_.depth))
                return false;
            if (step_.layered && (!has_layers(image.target) || place->at.z != 0 ||
                                  image.target != inventory_[attachments.front()].target))
                return false;
        }
        return true;
    }

    bool is_shader_image(const Place& place) const
    {
        if (!is_image(place))
            return false;
        const Object& image = inventory_[place];
        return image.is_texture() && image.format().has_images() && image.samples() == 1 &&
               image.target != Target::Line && image.target != Target::Rectangle &&
               (place.size.z == 1 || image.target == Target::Array || image.target == Target::Volume);
    }

    bool shader_read() const
    {
        const Place& from = step_.from;
        switch (step_.read) {
        case Read::None:
            return !from;
        case Read::Fetch:
            // texelFetch always decodes sRGB.
            return is_image(from) && from_->is_texture() && !from_->format().is_srgb() &&
                   from_->target != Target::Cube && from_->target != Target::CubeArray;
        case Read::Sample:
            return is_image(from) && from_->is_texture() && from_->samples() == 1;
        case Read::Image:
            return is_shader_image(from);
        case Read::Uniform: {
            const int block_end_B = (from.at.x / kBindingAlignment_B + 1) * kBindingAlignment_B;
            return is_words(from) && from.end().x <= block_end_B && block_end_B <= from_->size.x;
        }
        case Read::Attribute:
            return is_words(from) && step_.read_stage == Stage::Vertex &&
                   from.size.x / 4 >= int64_t{step_.columns} * step_.area.size.z;
        default:
            return is_words(from);
        }
    }

    bool shader_write() const
    {
        if (step_.write == Write::None)
            return !step_.to;
        if (!kLargestImage.contains({{}, step_.area.size}))
            return false;
        if (step_.write == Write::Image)
            return is_shader_image(step_.to);
        const bool in_vertex = step_.write_stage == Stage::Vertex;
        if (step_.write == Write::Feedback)
            return is_words(step_.to) && in_vertex && step_.between == Between::None &&
                   step_.to.object != step_.from.object && step_.to.object != step_.indices.object;
        // GL may shade a vertex more than once.
        return is_words(step_.to) && (step_.write != Write::Atomic || !in_vertex);
    }

    bool draw() const
    {
        const Step& framebuffer = inventory_.framebuffer(step_);
        const Box& area = step_.area;
        const bool multisampled = inventory_.samples(framebuffer) != 1;
        if (step_.viewport.size != Vec{} && !Box{{-4096, -4096, 0}, {8192, 8192, 1}}.contains(step_.viewport))
            return false;
        if (!is_between(step_.repeats, 0, 3) || !kLargestArea.contains(area) ||
            area.end().z > inventory_.extent(framebuffer).size.z ||
            !is_between(step_.columns, 1, std::min(area.size.x, 256)))
            return false;
        // GL may shade a multisampled pixel more than once.
        if (multisampled && step_.write != Write::None && step_.write_stage == Stage::Fragment)
            return false;
        for (const Place& attachment : attachments_of(framebuffer)) {
            const Object& image = inventory_[attachment];
            if ((step_.read == Read::Image && from_->memory == image.memory) ||
                (step_.write == Write::Image && to_->memory == image.memory) ||
                (step_.blend == Blend::Xor &&
                 (image.format().kind == Kind::Float || image.format().is_srgb())))
                return false;
        }
        if (step_.shape != Shape::Points)
            return !step_.indices;
        return is_bytes(step_.indices) && step_.indices.size.x <= 1024 && step_.columns == 1 &&
               !multisampled && area.size.x == kPointGrid_px && area.size.y == kPointGrid_px &&
               step_.between == Between::None;
    }

    bool dispatch() const
    {
        return step_.write != Write::None && step_.read_stage == Stage::Fragment &&
               step_.write_stage == Stage::Fragment && step_.area.at == Vec{} && !step_.indices;
    }

    bool begin_query() const
    {
        for (const auto& [number, query] : context_.queries) {
            const bool same_class =
                (query.counter == Counter::Primitives) == (step_.counter == Counter::Primitives);
            if ((query.active && same_class) || (number == step_.query && query.counter != step_.counter))
                return false;
        }
        return step_.query > 0 && step_.condition == 0;
    }

    const Inventory& inventory_;
    const Step& step_;
    const Object* to_;
    const Object* from_;
    const ContextState& context_;
};

} // namespace

bool is_valid(const Inventory& inventory, const Step& step)
{
    return is_between(step.context, 0, kContexts - 1) && is_between(step.z, 0, 255) &&
           is_between(step.stencil, 0, 255) && is_between(step.gradient, 0, 255) &&
           step.scissor.size.x >= 0 && step.scissor.size.y >= 0 && Checker(inventory, step).step();
}

} // namespace mygpu::compare
