// SPDX-License-Identifier: MIT
// What a batch knows of its pass, from which it chooses each attachment's load and store operations,
// and the draws that must wait because an attachment is also a texture.
//
// Attachments are drawn in place, and a tile's depth is tested long before its fragments are shaded. So in
//
//     draw 1 writes depth;  draw 2 samples it, with depth writes off;  draw 3 writes depth
//
// draw 2 could run too early, or see the depth of draw 3. Both draws get a barrier. Only draws that all
// sample and write the same attachment go without: OpenGL asks the program to call glTextureBarrier between
// those.
#pragma once

#include <array>
#include <bit>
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
    AttachmentMask sampled = 0; ///< reached by a shader, as a texture or an image
    bool stores = false;        ///< a shader writes memory, which may be any of them
};

/// The part of an image that a shader can reach through a view.
struct ViewedPart {
    uint32_t first_level = 0, last_level = UINT32_MAX;
    uint32_t first_layer = 0, last_layer = UINT32_MAX;
    AttachmentMask aspects = kColorMask | kDepthMask | kStencilMask;
};

/// The tables through which shaders reach images: two for each stage, and the heap.
constexpr uint32_t texture_table(spec::Stage stage)
{
    return 2 * static_cast<uint32_t>(stage);
}
constexpr uint32_t image_table(spec::Stage stage)
{
    return texture_table(stage) + 1;
}
inline constexpr uint32_t kHeapTable = 2 * spec::kStageCount;

/// What shaders do with the resources that are bound. The frontend leaves bound what they have no use for.
struct ResourceUse {
    uint32_t image_tables = 0; ///< one bit for each table through which they reach images
    bool writes_memory = false;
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
    [[nodiscard]] AttachmentMask attachments_of(const pipe_resource& resource,
                                                const ViewedPart& part = {}) const;

    /// Call when a table is emitted, with the attachments that it names.
    void set_sampled(uint32_t table, AttachmentMask attachments);
    /// The attachments that some tables name now. `tables` has one bit for each.
    [[nodiscard]] AttachmentMask sampled(uint32_t tables) const
    {
        AttachmentMask attachments = 0;
        for (; in_any_table_ != 0 && tables != 0; tables &= tables - 1)
            attachments |= in_table_[std::countr_zero(tables)];
        return attachments;
    }

    /// Requests a barrier if the next draw or clear needs one.
    void order(AttachmentUse use)
    {
        const AttachmentMask conflicts = (use.sampled & unstored_) | (use.written & being_sampled_);
        const AttachmentMask in_loop = use.sampled & use.written & ~used_one_way_;
        if ((conflicts & ~in_loop) != 0 || (use.stores && stores_must_wait_)) [[unlikely]]
            request_barrier();
    }
    /// Records a draw or a clear.
    void touch(AttachmentUse use)
    {
        touched_ |= use.read | use.written | use.sampled;
        written_ |= use.written;
        unstored_ |= use.written;
        being_sampled_ |= use.sampled;
        used_one_way_ |= use.written ^ use.sampled;
        invalid_ &= ~use.written;
        has_commands_ = true;
        has_stores_ |= use.stores;
    }
    /// False if it is too late, because something has touched the attachment.
    bool clear_on_load(uint32_t attachment, const std::array<uint32_t, 4>& value);
    void invalidate(AttachmentMask attachments);
    /// The attachment that is exactly `source`, if the pass covers it and does not resolve it yet.
    [[nodiscard]] std::optional<uint32_t> find_resolvable(const spec::Surface& source) const;
    void resolve(uint32_t attachment, const spec::Surface& target);

    /// The program's own barriers. Each costs a Barrier packet only if the draws around it need one.
    void texture_barrier()
    {
        used_one_way_ |= unstored_ | being_sampled_;
        memory_barrier();
    }
    void memory_barrier()
    {
        stores_must_wait_ = has_commands_;
        barrier_requested_ |= has_stores_;
    }

    /// Makes the next draw wait for those before it.
    void request_barrier() { barrier_requested_ = has_commands_; }
    [[nodiscard]] bool barrier_requested() const { return barrier_requested_; }
    void barrier_emitted()
    {
        barrier_requested_ = has_stores_ = stores_must_wait_ = false;
        unstored_ = being_sampled_ = used_one_way_ = 0;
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
    /// Since the last barrier: written; sampled; and written or sampled by a command that did not do both.
    AttachmentMask unstored_ = 0, being_sampled_ = 0, used_one_way_ = 0;
    std::array<AttachmentMask, kHeapTable + 1> in_table_{};
    AttachmentMask in_any_table_ = 0;
    AttachmentMask invalid_ = 0;
    AttachmentMask resolved_ = 0;
    bool has_commands_ = false;
    bool barrier_requested_ = false;
    bool has_stores_ = false;       ///< since the last barrier
    bool stores_must_wait_ = false; ///< for the draws before the program's last barrier
};

} // namespace mygpu::driver
