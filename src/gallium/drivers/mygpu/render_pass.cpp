// SPDX-License-Identifier: MIT
// What a batch knows of its pass, from which it chooses each attachment's load and store operations.
#include "gallium/drivers/mygpu/render_pass.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "util/u_framebuffer.h"

#include "gallium/drivers/mygpu/resource/resource.h"

namespace mygpu::driver {
namespace {

Aspect aspect_of(uint32_t attachment)
{
    if (attachment < spec::kColorAttachments)
        return Aspect::Color;
    return attachment == spec::kDepthAttachment ? Aspect::Depth : Aspect::Stencil;
}

/// Helpers make a new pipe_surface for each operation, so pointers do not tell.
bool same_surface(const pipe_surface* a, const pipe_surface* b)
{
    if (a == b || a == nullptr || b == nullptr)
        return a == b;
    return a->texture == b->texture && a->format == b->format && a->nr_samples == b->nr_samples &&
           a->u.tex.level == b->u.tex.level && a->u.tex.first_layer == b->u.tex.first_layer &&
           a->u.tex.last_layer == b->u.tex.last_layer;
}

} // namespace

RenderPass::RenderPass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations)
    : locations_(locations)
{
    util_copy_framebuffer_state(&framebuffer_, &framebuffer);
    descriptor_.width = std::max<uint32_t>(framebuffer.width, 1);
    descriptor_.height = std::max<uint32_t>(framebuffer.height, 1);
    descriptor_.layers = std::max(util_framebuffer_get_num_layers(&framebuffer), 1U);
    descriptor_.samples_log2 = std::bit_width(util_framebuffer_get_num_samples(&framebuffer) - 1);
    descriptor_.custom_locations = locations.has_value();
    if (locations)
        descriptor_.sample_locations = *locations;

    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        if (const pipe_surface* attached = surface(i))
            descriptor_.attachments[i].surface = surface_descriptor(*attached, aspect_of(i));
        if (descriptor_.attachments[i].surface.address != 0)
            present_ |= 1U << i;
        // Mesa gives a texture that is multisampled only while it is drawn to more samples than were asked
        // for, so an attachment that really has samples overrules it.
        if (descriptor_.attachments[i].surface.samples_log2 != 0)
            descriptor_.samples_log2 = descriptor_.attachments[i].surface.samples_log2;
    }
}

RenderPass::~RenderPass()
{
    util_unreference_framebuffer_state(&framebuffer_);
}

pipe_surface* RenderPass::surface(uint32_t attachment) const
{
    if (attachment >= spec::kColorAttachments)
        return framebuffer_.zsbuf;
    return attachment < framebuffer_.nr_cbufs ? framebuffer_.cbufs[attachment] : nullptr;
}

bool RenderPass::renders_to(const pipe_framebuffer_state& other) const
{
    const pipe_framebuffer_state& own = framebuffer_;
    return own.width == other.width && own.height == other.height && own.layers == other.layers &&
           own.samples == other.samples && same_surface(own.zsbuf, other.zsbuf) &&
           std::equal(own.cbufs, own.cbufs + own.nr_cbufs, other.cbufs, other.cbufs + other.nr_cbufs,
                      same_surface);
}

bool RenderPass::accepts_draws(const SampleLocations& locations) const
{
    return resolved_ == 0 && locations == locations_;
}

AttachmentMask RenderPass::attachments_of(const pipe_resource& resource, const ViewedPart& part) const
{
    AttachmentMask found = 0;
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        const pipe_surface* attached = surface(i);
        if (attached == nullptr || attached->texture != &resource)
            continue;
        const auto& drawn = attached->u.tex;
        // A view of a volume has every slice, whatever its layers say.
        const bool shares_layers =
            resource.target == PIPE_TEXTURE_3D ||
            (drawn.last_layer >= part.first_layer && drawn.first_layer <= part.last_layer);
        if (shares_layers && drawn.level >= part.first_level && drawn.level <= part.last_level)
            found |= 1U << i;
    }
    return found & present_ & part.aspects;
}

void RenderPass::set_sampled(uint32_t table, AttachmentMask attachments)
{
    if ((attachments | in_any_table_) == 0) [[likely]]
        return;
    in_table_[table] = attachments;
    in_any_table_ = std::reduce(in_table_.begin(), in_table_.end(), AttachmentMask{}, std::bit_or<>());
    // Even in a loop: the driver's own blits within one image call for no barrier, but each binds the image
    // anew.
    if ((unstored_ & attachments) != 0)
        request_barrier();
}

bool RenderPass::clear_on_load(uint32_t attachment, const std::array<uint32_t, 4>& value)
{
    const AttachmentMask mask = 1U << attachment;
    if ((touched_ & mask) != 0)
        return false;
    descriptor_.attachments[attachment].load = spec::LoadOp::Clear;
    descriptor_.attachments[attachment].clear_value = value;
    touch({.written = mask});
    touched_ &= ~mask; // another clear may still replace this one
    return true;
}

void RenderPass::invalidate(AttachmentMask attachments)
{
    invalid_ |= attachments;
}

std::optional<uint32_t> RenderPass::find_resolvable(const spec::Surface& source) const
{
    if (source.width != descriptor_.width || source.height != descriptor_.height ||
        source.layers > descriptor_.layers)
        return std::nullopt;
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        if ((present_ & ~resolved_ & 1U << i) != 0 && descriptor_.attachments[i].surface == source)
            return i;
    }
    return std::nullopt;
}

void RenderPass::resolve(uint32_t attachment, const spec::Surface& target)
{
    descriptor_.attachments[attachment].resolve = target;
    resolved_ |= 1U << attachment;
}

const spec::Pass& RenderPass::finish()
{
    const AttachmentMask needed = present_ & (touched_ | written_ | resolved_);
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        spec::Attachment& attachment = descriptor_.attachments[i];
        if ((needed & 1U << i) == 0)
            attachment = {};
        else if ((written_ & ~invalid_ & 1U << i) != 0)
            attachment.store = choose_store_op(*surface(i));
        else
            attachment.store = spec::StoreOp::DontCare;
    }
    return descriptor_;
}

} // namespace mygpu::driver
