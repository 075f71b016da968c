// SPDX-License-Identifier: MIT
// What a batch knows of its pass, from which it chooses each attachment's load and store operations.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "pipe/p_state.h"

#include "mygpu/spec/state.h"

namespace mygpu::driver {

/// The application's sample positions, if it has set any.
using SampleLocations = std::optional<std::array<uint32_t, spec::kMaxSamples>>;

/// One bit for each of the device's attachments.
using AttachmentMask = uint32_t;
inline constexpr AttachmentMask kColorMask = (1U << spec::kColorAttachments) - 1;
inline constexpr AttachmentMask kDepthMask = 1U << spec::kDepthAttachment;
inline constexpr AttachmentMask kStencilMask = 1U << spec::kStencilAttachment;

struct AttachmentUse {
    AttachmentMask read = 0;
    AttachmentMask written = 0;
};

class RenderPass {
public:
    RenderPass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations);
    ~RenderPass();
    RenderPass(const RenderPass&) = delete;
    RenderPass& operator=(const RenderPass&) = delete;

    [[nodiscard]] bool renders_to(const pipe_framebuffer_state& framebuffer) const;
    /// False once a resolve has been folded in: it must not see later draws.
    [[nodiscard]] bool accepts_draws(const SampleLocations& locations) const;
    [[nodiscard]] pipe_surface* surface(uint32_t attachment) const;
    [[nodiscard]] AttachmentMask attachments() const { return present_; }
    [[nodiscard]] AttachmentMask attachments_of(const pipe_resource& resource, uint32_t first_level = 0,
                                                uint32_t last_level = UINT32_MAX) const;

    /// Call for each draw and Clear packet.
    void touch(AttachmentUse use)
    {
        touched_ |= use.read | use.written;
        written_ |= use.written;
        unstored_ |= use.written;
        invalid_ &= ~use.written;
        has_commands_ = true;
    }
    /// Call when a shader is to read attachments from memory, as textures.
    void sample(AttachmentMask attachments);
    /// False if it is too late, because something has touched the attachment.
    bool clear_on_load(uint32_t attachment, const std::array<uint32_t, 4>& value);
    void invalidate(AttachmentMask attachments);
    /// The attachment that is exactly `source`, if the pass covers it and does not resolve it yet.
    [[nodiscard]] std::optional<uint32_t> find_resolvable(const spec::Surface& source) const;
    void resolve(uint32_t attachment, const spec::Surface& target);

    /// Makes the next draw wait for those before it.
    void request_barrier() { barrier_requested_ = has_commands_; }
    [[nodiscard]] bool barrier_requested() const { return barrier_requested_; }
    void barrier_emitted()
    {
        barrier_requested_ = false;
        unstored_ = 0;
    }

    /// Settles the store operations.
    const spec::Pass& finish();

private:
    pipe_framebuffer_state framebuffer_{};
    SampleLocations locations_;
    spec::Pass descriptor_;
    AttachmentMask present_ = 0;
    AttachmentMask touched_ = 0;
    AttachmentMask written_ = 0;
    AttachmentMask unstored_ = 0; ///< written since the last barrier
    AttachmentMask invalid_ = 0;
    AttachmentMask resolved_ = 0;
    bool has_commands_ = false;
    bool barrier_requested_ = false;
};

} // namespace mygpu::driver
