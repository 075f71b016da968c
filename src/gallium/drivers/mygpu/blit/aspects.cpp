// SPDX-License-Identifier: MIT
// Compares a blit's formats in the device's form, where RGBA and RGBX or two depth formats may agree.
#include "gallium/drivers/mygpu/blit/aspects.h"

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/resource/format.h"

namespace mygpu::driver {
namespace {

using spec::Channel;

/// Whether each channel that `to` stores is found at the same place in `from`.
bool channels_agree(const spec::Format& to, const spec::Format& from)
{
    for (size_t i = 0; i < to.swizzle.size(); i++) {
        if (to.swizzle[i] <= Channel::W && to.swizzle[i] != from.swizzle[i])
            return false;
    }
    return true;
}

} // namespace

AspectList written_aspects(const pipe_blit_info& info)
{
    AspectList list;
    const auto consider = [&](Aspect aspect, unsigned mask) {
        if ((info.mask & mask) != 0 && has_aspect(info.src.format, aspect) &&
            has_aspect(info.dst.format, aspect))
            list.aspects[list.count++] = aspect;
    };
    consider(Aspect::Color, PIPE_MASK_RGBA);
    consider(Aspect::Depth, PIPE_MASK_Z);
    consider(Aspect::Stencil, PIPE_MASK_S);
    return list;
}

bool replaces_pixels(const pipe_blit_info& info)
{
    if (has_aspect(info.src.format, Aspect::Color) != has_aspect(info.dst.format, Aspect::Color))
        return false;
    const unsigned channels = util_format_get_mask(info.dst.format) & PIPE_MASK_RGBA;
    return (info.mask & channels) == channels && !info.alpha_blend && !info.swizzle_enable &&
           info.dst_sample == 0 && !info.sample0_only && info.num_window_rectangles == 0 &&
           !info.window_rectangle_include;
}

Match match_formats(const pipe_blit_info& info, Aspect aspect)
{
    const spec::Format to = aspect_format(info.dst.format, aspect);
    spec::Format from = aspect_format(info.src.format, aspect);
    // The boxes count pixels, so blocks would have to be taken apart.
    if (to.layout != from.layout || to.number != from.number ||
        util_format_is_compressed(info.src.resource->format) ||
        util_format_is_compressed(info.dst.resource->format))
        return Match::None;
    if (channels_agree(to, from))
        return Match::Same;
    for (Channel& channel : from.swizzle)
        channel = channel == Channel::X ? Channel::Z : channel == Channel::Z ? Channel::X : channel;
    return to.layout == spec::DataLayout::X8Y8Z8W8 && channels_agree(to, from) ? Match::RedBlueSwapped
                                                                               : Match::None;
}

} // namespace mygpu::driver
