// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/fragment_io.h"

#include <bit>

namespace mygpu::device::raster {

using namespace vir;

namespace {

constexpr size_t kShapeS = sizeof(Primitive) + offsetof(Shape, s);
constexpr size_t kShapeT = sizeof(Primitive) + offsetof(Shape, t);
constexpr size_t kSizeS = sizeof(Primitive) + offsetof(Shape, size_s);
constexpr size_t kSizeT = sizeof(Primitive) + offsetof(Shape, size_t);

/// How much of a pixel lies within `size`, whose middle is `distance` from the pixel's centre.
Float overlap(Float distance, Float size)
{
    return clamp(fma(size, 0.5F, 0.5F) - distance, 0.0F, min(size, 1.0F));
}

} // namespace

FragmentIo::FragmentIo(Builder& b, const FragmentState& state, const FragmentWarp& warp, Scalar masks,
                       Scalar sample, const std::array<Float, 2>& centre_weights)
    : b_(b), state_(state), options_(state.options), warp_(warp), masks_(masks), sample_(sample),
      centre_weights_(centre_weights)
{
    for (size_t location = 0; location < outputs_.size(); ++location) {
        const bool integer =
            location < spec::kColorAttachments && format::is_integer(state.target->formats[location]);
        const uint32_t one = integer ? 1 : std::bit_cast<uint32_t>(1.0F);
        for (size_t component = 0; component < 4; ++component)
            outputs_[location][component] = b.variable(b.constant(component == 3 ? one : 0));
    }
}

FragmentIo::Offset FragmentIo::offset_of_sample(Scalar sample)
{
    if (!options_.multisample)
        return {};
    const Scalar address = b_.argument() + sample * int64_t{sizeof(float)};
    return {
        as_float(b_.load_splat(address + int64_t{offsetof(FragmentArguments, sample_x)}, Access::Constant)),
        as_float(b_.load_splat(address + int64_t{offsetof(FragmentArguments, sample_y)}, Access::Constant))};
}

FragmentIo::Offset FragmentIo::offset_of_samples(Int index)
{
    if (!options_.multisample)
        return {};
    const auto look_up = [&](int64_t table_B) {
        return as_float(
            permute(b_.load(b_.argument() + table_B, Access::Constant), index & (options_.samples - 1U)));
    };
    return {look_up(offsetof(FragmentArguments, sample_x)), look_up(offsetof(FragmentArguments, sample_y))};
}

Mask FragmentIo::covers(uint32_t sample)
{
    return from_bits(b_.load_scalar(masks_ + int64_t{2} * sample, 2, Access::Constant));
}

/// The centre of a pixel that is wholly covered or not at all, and else its first covered sample.
FragmentIo::Offset FragmentIo::centroid()
{
    if (!options_.multisample || sample_.valid())
        return own_offset();
    Offset result = {b_.constant_float(0), b_.constant_float(0)};
    Mask whole = b_.constant_mask(UINT16_MAX);
    for (uint32_t s = options_.samples; s-- != 0;) {
        const Offset offset = offset_of_sample(b_.constant_scalar(s));
        result = {select_float(covers(s), offset.x, result.x), select_float(covers(s), offset.y, result.y)};
        whole = whole & covers(s);
    }
    return {select_float(whole, 0.0F, result.x), select_float(whole, 0.0F, result.y)};
}

FragmentIo::Offset FragmentIo::from_reference(const Offset& offset)
{
    const Float x = warp_.x() - warp_.primitive_float(offsetof(Primitive, reference_x));
    const Float y = warp_.y() - warp_.primitive_float(offsetof(Primitive, reference_y));
    return offset.x.valid() ? Offset{x + offset.x, y + offset.y} : Offset{x, y};
}

Float FragmentIo::evaluate(size_t plane_offset_B, const Offset& offset)
{
    const Offset at = from_reference(offset);
    const auto term = [&](size_t offset_B) { return warp_.primitive_float(plane_offset_B + offset_B); };
    return fma(at.x, term(offsetof(Plane, per_x)),
               fma(at.y, term(offsetof(Plane, per_y)), term(offsetof(Plane, base))));
}

Float FragmentIo::z(Scalar sample)
{
    // Term for term as in the coverage kernel, and not fused, to give the same bits.
    const auto term = [&](size_t offset_B) {
        return warp_.primitive_float(offsetof(Primitive, z) + offset_B);
    };
    const Float per_x = term(offsetof(Plane, per_x));
    const Float per_y = term(offsetof(Plane, per_y));
    const Float lane_x = warp_.x_in_block();
    const Float lane_y = warp_.y_in_block();
    const Offset pixel = from_reference({});
    const Float to_block = per_y * (pixel.y - lane_y) + per_x * (pixel.x - lane_x);
    const Float to_pixel = to_block + (per_y * lane_y + per_x * lane_x);
    const Offset offset = sample.valid() ? offset_of_sample(sample) : Offset{};
    return term(offsetof(Plane, base)) +
           (offset.x.valid() ? to_pixel + (per_y * offset.y + per_x * offset.x) : to_pixel);
}

std::array<Float, 2> FragmentIo::barycentric(isa::InterpolateAt at, bool perspective, Int x, Int y)
{
    const auto or_zero = [&](Int operand) { return operand.valid() ? operand : b_.constant(0); };
    Offset offset;
    if (at == isa::InterpolateAt::Offset)
        offset = {as_float(or_zero(x)), as_float(or_zero(y))};
    else if (at == isa::InterpolateAt::SampleIndex)
        offset = offset_of_samples(or_zero(x));
    else if (at == isa::InterpolateAt::Sample || options_.interpolate_at_sample)
        offset = own_offset();
    else if (at == isa::InterpolateAt::Centroid)
        offset = centroid();
    if (perspective && !offset.x.valid() && centre_weights_[0].valid())
        return centre_weights_;

    const Float i = evaluate(offsetof(Primitive, i), offset);
    const Float j = evaluate(offsetof(Primitive, j), offset);
    if (perspective) {
        const Float w = 1.0F / evaluate(offsetof(Primitive, w), offset);
        return {i * w, j * w};
    }
    // A weight over w, times its own vertex's w, is that vertex's weight on the screen.
    constexpr size_t kClipW_B = 12;
    return {i * as_float(warp_.vertex_word(1, kClipW_B)), j * as_float(warp_.vertex_word(2, kClipW_B))};
}

Mask FragmentIo::is_kind(Kind kind)
{
    return (warp_.primitive_word(offsetof(Primitive, flags)) & (3U << kKindShift)) == flags_of(kind);
}

Float FragmentIo::sprite_coord(uint32_t component)
{
    if (component >= 2 || !options_.points)
        return b_.constant_float(component == 3 ? 1 : 0);
    // A triangle has no Shape; what follows it is readable, but must not show.
    return select_float(is_kind(Kind::Point), evaluate(component == 0 ? kShapeS : kShapeT, own_offset()),
                        0.0F);
}

Float FragmentIo::or_sprite_coord(uint32_t location, uint32_t component, Float value)
{
    if (((options_.sprite_locations >> location) & 1) == 0)
        return value;
    return select_float(is_kind(Kind::Point), sprite_coord(component), value);
}

Float FragmentIo::interpolate(uint32_t location, uint32_t component, Float i, Float j)
{
    const size_t offset_B = geometry::VertexLayout{options_.locations}.offset_B(location) + 4 * component;
    const Float first = as_float(warp_.vertex_word(0, offset_B));
    return or_sprite_coord(
        location, component,
        fma(j, warp_.vertex_difference(2, offset_B), fma(i, warp_.vertex_difference(1, offset_B), first)));
}

Int FragmentIo::load_input(const shader::IoAccess& access)
{
    if (access.vertex.valid() || access.offset.valid() || access.patch)
        raise_fault(FaultKind::BadShader, "a fragment shader's inputs cannot be indexed");
    if (access.location == static_cast<uint32_t>(spec::Location::PrimitiveId) &&
        !options_.vertex_primitive_id)
        return warp_.primitive_word(offsetof(Primitive, id));
    const size_t offset_B =
        geometry::VertexLayout{options_.locations}.offset_B(access.location) + 4 * access.component;
    return as_int(
        or_sprite_coord(access.location, access.component, as_float(warp_.vertex_word(0, offset_B))));
}

Float FragmentIo::frag_coord(uint32_t component)
{
    if (component == 2)
        return z(sample_);
    const Offset offset = own_offset();
    if (component == 3)
        return evaluate(offsetof(Primitive, w), offset);
    const Float centre = (component == 0 ? warp_.x() : warp_.y()) + 0.5F;
    return offset.x.valid() ? centre + (component == 0 ? offset.x : offset.y) : centre;
}

Int FragmentIo::sample_mask()
{
    if (!options_.multisample)
        return select(warp_.pixels(), 1U, 0U);
    Int mask = b_.constant(0);
    for (uint32_t s = 0; s < options_.samples; ++s)
        mask = mask | select(covers(s), 1U << s, 0U);
    return sample_.valid() ? mask & splat(b_.constant_scalar(1) << sample_) : mask;
}

Int FragmentIo::system_value(isa::SystemValue value, uint32_t component)
{
    switch (value) {
    case isa::SystemValue::FragCoord:
        return as_int(frag_coord(component));
    case isa::SystemValue::FrontFacing:
        return to_int((warp_.primitive_word(offsetof(Primitive, flags)) & kBackFacing) == 0U);
    case isa::SystemValue::PointCoord:
        return as_int(sprite_coord(component));
    case isa::SystemValue::PrimitiveId:
        return warp_.primitive_word(offsetof(Primitive, id));
    case isa::SystemValue::SampleId:
        return sample_.valid() && options_.multisample ? splat(sample_) : b_.constant(0);
    case isa::SystemValue::SamplePosition: {
        const Offset offset = own_offset();
        return as_int(offset.x.valid() ? (component == 0 ? offset.x : offset.y) + 0.5F
                                       : b_.constant_float(0.5F));
    }
    case isa::SystemValue::View:
        return b_.load_splat(b_.argument() + int64_t{offsetof(FragmentArguments, view)}, Access::Constant);
    case isa::SystemValue::SampleMask:
        return sample_mask();
    default:
        return StageIo::system_value(value, component);
    }
}

Int FragmentIo::load_output(const shader::IoAccess& access)
{
    const bool color = access.location < spec::kColorAttachments;
    const bool special = access.location == static_cast<uint32_t>(isa::FragmentOutput::Special);
    const uint32_t attachment = color ? access.location : spec::kDepthAttachment + access.component;
    if (!(color || special) || ((options_.attachments_read >> attachment) & 1) == 0)
        return b_.constant(0);
    const spec::Format& format = state_.target->formats[attachment];
    const Scalar sample = sample_.valid() ? sample_ : b_.constant_scalar(0);
    const format::Words words = warp_.load_elements(attachment, spec::shape_of(format.layout).size_B, sample);
    return color ? format::unpack(b_, format, words)[access.component]
                 : format::unpack_stored(format, words)[0];
}

void FragmentIo::store_output(const shader::IoAccess& access, Int value, Mask lanes)
{
    if (access.location >= outputs_.size() || access.offset.valid())
        raise_fault(FaultKind::BadShader, "a fragment shader has no such output");
    const Variable<Int> variable = outputs_[access.location][access.component];
    b_.set(variable, select(lanes, value, b_.get(variable)));
}

format::Channels FragmentIo::output(uint32_t location)
{
    const auto& variables = outputs_[location];
    return {b_.get(variables[0]), b_.get(variables[1]), b_.get(variables[2]), b_.get(variables[3])};
}

Float FragmentIo::smooth_coverage()
{
    const Float s = evaluate(kShapeS, {});
    const Float t = evaluate(kShapeT, {});
    const Float size = warp_.primitive_float(kSizeS);
    Float coverage = b_.constant_float(1);
    if (options_.smooth_points) {
        const Float radius = sqrt(fma(s - 0.5F, s - 0.5F, (t - 0.5F) * (t - 0.5F))) * size;
        coverage = select_float(is_kind(Kind::Point), overlap(radius, size), coverage);
    }
    if (options_.smooth_lines) {
        const Float inside = overlap(abs(s), size) * overlap(abs(t), warp_.primitive_float(kSizeT));
        coverage = select_float(is_kind(Kind::Line), inside, coverage);
    }
    return coverage;
}

} // namespace mygpu::device::raster
