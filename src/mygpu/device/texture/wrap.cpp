// SPDX-License-Identifier: MIT
// Turns one coordinate into the one or two texels that it falls on, by a wrap mode.
//
// The coordinate is first brought within a texel of the mode's period or range, as a float, so that any
// magnitude works. What is left of the wrap is done on integers.
//
// Take a linear filter, Repeat, 10 texels and the coordinate 3.02. Its fraction, 0.02, is 0.2 texels from the
// edge, and so at the position -0.3 from the centre of texel 0. The floor of that is texel -1, and the rest,
// 0.7, is the weight of the next one. Texel -1 then wraps to 9, so the filter takes 0.3 of texel 9 and 0.7 of
// texel 0. For filters on bytes, positions count 256ths of a texel, and the low byte of a position is the
// weight.
#include "mygpu/device/texture/wrap.h"

namespace mygpu::device::texture {

using spec::Wrap;
using vir::Float;
using vir::Int;

namespace {

/// Positions are measured from the centre of texel 0 for a linear filter and from its edge for the nearest.
class Positioner {
public:
    Positioner(vir::Builder& b, const AxisInput& input)
        : b_(b), in_(input), unit_(input.weights == Weights::Byte ? 256.0F : 1.0F),
          size_(input.weights == Weights::Byte ? input.size_256ths : input.size_256ths * (1.0F / 256)),
          edge_(per_filter(-0.5F * unit_, 0.0F))
    {
    }

    [[nodiscard]] Float position() const
    {
        const Float last = size_ - unit_;
        switch (in_.wrap) {
        case Wrap::Repeat:
            return in_.power_of_two ? from(edge_) : periodic(1);
        case Wrap::MirrorRepeat:
            return periodic(2);
        case Wrap::Clamp:
            return clamp(from(edge_), edge_, last - edge_);
        case Wrap::MirrorClamp:
            return clamp(abs(from(b_.constant_float(0))) + edge_, 0.0F, last - edge_);
        case Wrap::ClampToEdge:
            return clamp(from(edge_), in_.weights == Weights::Gather ? -1.0F : 0.0F, last);
        case Wrap::ClampToBorder:
            return clamp(from(edge_), -2 * unit_, size_);
        case Wrap::MirrorClampToEdge:
        case Wrap::MirrorClampToBorder:
            break;
        }
        return clamp(from(edge_), -2 * unit_ - size_, size_);
    }

private:
    [[nodiscard]] Float per_filter(float linear, float nearest) const
    {
        if (in_.linear.valid())
            return select_float(in_.linear, linear, nearest);
        return b_.constant_float(in_.weights == Weights::None ? nearest : linear);
    }

    /// The unwrapped position, plus `origin`.
    [[nodiscard]] Float from(Float origin) const
    {
        if (in_.offset.valid())
            origin = fma(to_float(in_.offset), unit_, origin);
        return fma(in_.coordinate, in_.unnormalized ? b_.constant_float(unit_) : size_, origin);
    }

    [[nodiscard]] Float periodic(float sizes) const
    {
        const Float period = sizes == 1 ? size_ : size_ * sizes;
        if (!in_.offset.valid() && !in_.unnormalized) {
            const Float periods = sizes == 1 ? in_.coordinate : in_.coordinate * (1 / sizes);
            return fma(periods - floor(periods), period, edge_);
        }
        // Dividing the centre of the texel keeps the rounded reciprocal from picking the wrong period.
        const Float plain = from(b_.constant_float(0));
        const Float periods = floor((floor(plain * (1 / unit_)) + 0.5F) * (unit_ / period));
        return fma(-periods, period, plain) + edge_;
    }

    vir::Builder& b_;
    const AxisInput& in_;
    float unit_;
    Float size_, edge_;
};

/// A byte weight rounds to zero within this distance of a texel's centre. With floats doing the same, a
/// lookup that was aimed at the centre reads that texel alone, in any format.
Float snap_to_centre(Float position, vir::Mask linear)
{
    const Float centre = round_even(position);
    const vir::Mask near = abs(position - centre) < 1.0F / 512;
    return select_float(linear.valid() ? near & linear : near, centre, position);
}

/// Texel -1 is texel 0 again.
Int mirror(Int texel)
{
    return texel ^ shift_right_signed(texel, 31U);
}

void wrap_texel(const AxisInput& in, Int texel, uint32_t tap, Axis& axis)
{
    const Int last = in.size - 1U;
    switch (in.wrap) {
    case Wrap::Repeat:
        if (in.power_of_two)
            axis.texel[tap] = texel & last;
        else if (tap == 0) // at least -1
            axis.texel[tap] = min_unsigned(texel, last);
        else // at most the size
            axis.texel[tap] = select(less_unsigned(texel, in.size), texel, 0U);
        return;
    case Wrap::MirrorRepeat:
        axis.texel[tap] = max_signed(min_signed(texel, in.size + last - max_signed(texel, 0U)), 0U);
        return;
    case Wrap::ClampToEdge:
        if (tap == 0)
            axis.texel[tap] = in.weights == Weights::Gather ? max_signed(texel, 0U) : texel;
        else
            axis.texel[tap] = min_signed(texel, last);
        return;
    case Wrap::MirrorClampToEdge:
        axis.texel[tap] = min_signed(mirror(texel), last);
        return;
    case Wrap::MirrorClampToBorder:
        texel = mirror(texel);
        break;
    case Wrap::Clamp:
    case Wrap::MirrorClamp:
        if (in.weights == Weights::None) {
            axis.texel[tap] = texel;
            return;
        }
        break;
    case Wrap::ClampToBorder:
        break;
    }
    axis.texel[tap] = min_signed(max_signed(texel, 0U), last);
    axis.outside[tap] = axis.texel[tap] != texel;
}

} // namespace

Axis wrap_axis(vir::Builder& b, const AxisInput& input)
{
    Float position = Positioner(b, input).position();
    if (input.weights == Weights::Float)
        position = snap_to_centre(position, input.linear);
    Axis axis;
    Int first;
    if (input.weights == Weights::Byte) {
        axis.weight = round_to_int(position);
        if (input.linear.valid())
            axis.weight = select(input.linear, axis.weight, floor_to_int(position) & ~0xffU);
        first = shift_right_signed(axis.weight, 8U);
    } else {
        first = floor_to_int(position);
        axis.weight = as_int(position - floor(position));
        if (input.linear.valid())
            axis.weight = select(input.linear, axis.weight, 0U);
    }

    wrap_texel(input, first, 0, axis);
    if (input.weights == Weights::None)
        return axis;
    wrap_texel(input, first + 1U, 1, axis);
    if (input.wrap == Wrap::Repeat)
        axis.wraps = axis.texel[0] == input.size - 1U;
    // Past the edge the second texel has no weight, so whatever lies there will do.
    if (input.wrap == Wrap::ClampToEdge && input.weights != Weights::Gather)
        axis.wraps = b.constant_mask(0);
    return axis;
}

} // namespace mygpu::device::texture
