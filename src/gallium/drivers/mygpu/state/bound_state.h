// SPDX-License-Identifier: MIT
// Everything that is bound to a context, and which parts of it the current batch has yet to see.
// Binding what is already bound dirties nothing: each packet makes the device derive some of its state again.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pipe/p_state.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/small_objects.h"
#include "gallium/drivers/mygpu/state/bindless.h"

namespace mygpu::driver {

struct Query;
struct Shader;

inline constexpr uint32_t kMaxConstantBuffers = 16;
inline constexpr uint32_t kMaxStorageBuffers = 32;
inline constexpr uint32_t kMaxTextures = 32;
inline constexpr uint32_t kMaxImages = 32;

/// In the order of emission: a predicate may read what a counter has just stopped counting.
enum class Dirty : uint8_t {
    Counters,
    Predicate,
    Heap,
    VertexAttributes,
    VertexBuffers,
    Tessellation,
    Feedback,
    Viewports,
    Scissors,
    Rasterizer,
    PolygonStipple,
    DepthStencil,
    StencilReference,
    Blend,
    BlendColor,
    Sampling,
    Labels,
    Count,
};

enum class StageDirty : uint8_t {
    Shader,
    Uniforms,
    UniformBuffers,
    StorageBuffers,
    Textures,
    Samplers,
    Images,
    Count
};
inline constexpr uint32_t kDirtyBitsPerStage = 8;

constexpr uint32_t dirty_bit(Dirty what)
{
    return 1U << static_cast<uint32_t>(what);
}

constexpr uint64_t dirty_bit(uint32_t stage, StageDirty what)
{
    return uint64_t{1} << (stage * kDirtyBitsPerStage + static_cast<uint32_t>(what));
}

constexpr uint64_t dirty_bits_of_stage(uint32_t stage)
{
    return dirty_bit(stage, StageDirty::Count) - dirty_bit(stage, StageDirty::Shader);
}

constexpr uint64_t dirty_bits_of_graphics(StageDirty what)
{
    uint64_t bits = 0;
    for (uint32_t stage = PIPE_SHADER_VERTEX; stage <= PIPE_SHADER_FRAGMENT; stage++)
        bits |= dirty_bit(stage, what);
    return bits;
}

struct BlendState {
    spec::PackedPacket<spec::SetBlend> packet;
    AttachmentMask written = 0;
};

struct DepthStencilState {
    spec::PackedPacket<spec::SetDepthStencil> packet;
    AttachmentUse use;
    bool two_sided = false;
};

struct RasterizerState {
    spec::PackedPacket<spec::SetRasterizer> packet;
    bool discard = false;
    bool per_sample = false;
};

struct VertexElements {
    std::array<spec::Packed<spec::VertexAttribute>, PIPE_MAX_ATTRIBS> attributes{};
    uint32_t count = 0;
};

using SamplerState = spec::Packed<spec::Sampler>;

struct FeedbackTarget : pipe_stream_output_target {
    StorageRef cursor;
    uint32_t stride_B = 0; ///< of the vertices that were last recorded
};

/// Slots of one kind, and how many of them the device must be shown.
template <typename T, size_t Size>
struct Slots : std::array<T, Size> {
    uint32_t count = 0;

    /// Call after changing slots below `end`.
    template <typename IsBound>
    void recount(uint32_t end, IsBound is_bound)
    {
        count = end > count ? end : count;
        while (count > 0 && !is_bound((*this)[count - 1]))
            count--;
    }
};

struct StageBindings {
    Shader* shader = nullptr;
    pipe_constant_buffer uniforms{}; ///< its user_buffer points into uniform_copy
    std::vector<std::byte> uniform_copy;
    Slots<pipe_constant_buffer, kMaxConstantBuffers - 1> uniform_buffers{};
    Slots<pipe_shader_buffer, kMaxStorageBuffers> storage_buffers{};
    uint32_t writable_storage_buffers = 0;
    Slots<pipe_sampler_view*, kMaxTextures> textures{};
    Slots<void*, kMaxTextures> samplers{};
    Slots<pipe_image_view, kMaxImages> images{};
};

struct RenderCondition {
    Query* query = nullptr;
    bool inverted = false;
    pipe_render_cond_flag mode = PIPE_RENDER_COND_WAIT;
};

/// It holds a reference to each resource, view, surface and target in it.
struct BoundState {
    BoundState() = default;
    ~BoundState();
    BoundState(const BoundState&) = delete;
    BoundState& operator=(const BoundState&) = delete;

    void mark(Dirty what) { dirty |= dirty_bit(what); }
    void mark(uint32_t stage, StageDirty what) { dirty_stages |= dirty_bit(stage, what); }
    /// Everything that names a resource.
    void mark_bindings()
    {
        dirty |= dirty_bit(Dirty::Heap) | dirty_bit(Dirty::VertexBuffers);
        dirty_stages |= dirty_bits_of_graphics(StageDirty::UniformBuffers) |
                        dirty_bits_of_graphics(StageDirty::StorageBuffers) |
                        dirty_bits_of_graphics(StageDirty::Textures) |
                        dirty_bits_of_graphics(StageDirty::Images);
    }
    void mark_all()
    {
        dirty = dirty_bit(Dirty::Count) - 1;
        dirty_stages = UINT64_MAX;
        index_buffer.index_size_log2 = UINT32_MAX;
    }

    uint32_t dirty = 0;
    uint64_t dirty_stages = 0;
    /// The dirty bits that matter to a draw: a stage with no shader keeps those of its resources for later.
    uint64_t live_stages = dirty_bits_of_graphics(StageDirty::Shader);
    uint64_t seen_replacements = 0;
    AttachmentUse attachment_use;
    ResourceUse resource_use;          ///< of all the stages of a draw
    spec::SetIndexBuffer index_buffer; ///< the last one emitted

    BlendState* blend = nullptr;
    DepthStencilState* depth_stencil = nullptr;
    RasterizerState* rasterizer = nullptr;
    VertexElements* vertex_elements = nullptr;
    std::array<StageBindings, spec::kStageCount> stages;
    Slots<pipe_vertex_buffer, PIPE_MAX_ATTRIBS> vertex_buffers{};
    spec::SetTessellation tessellation;
    Slots<pipe_stream_output_target*, PIPE_MAX_SO_BUFFERS> feedback{};
    mesa_prim feedback_primitive = MESA_PRIM_POINTS;
    Slots<pipe_viewport_state, spec::kMaxViewports> viewports{};
    Slots<pipe_scissor_state, spec::kMaxViewports> scissors{};
    spec::SetPolygonStipple polygon_stipple;
    pipe_stencil_ref stencil_reference{};
    spec::SetBlendColor blend_color;
    uint32_t sample_mask = UINT32_MAX;
    pipe_framebuffer_state framebuffer{};
    SampleLocations sample_locations;
    std::vector<std::byte> saved_uniforms; ///< the fragment stage's, while u_blitter runs

    ResidentHandles resident;
    std::vector<Query*> active_queries;
    StorageRef query_order; ///< each batch in which a query ends claims to write it
    bool queries_suspended = false;
    RenderCondition condition;
};

inline BoundState& state_of(pipe_context* context)
{
    return *context_of(context).state;
}

/// Vtable functions for the state that is one pointer to a constant object.
template <auto Member, Dirty What>
void bind_object(pipe_context* context, void* object)
{
    BoundState& state = state_of(context);
    if (state.*Member == object)
        return;
    state.*Member = static_cast<std::remove_reference_t<decltype(state.*Member)>>(object);
    state.mark(What);
}

template <auto Member>
void delete_object(pipe_context* context, void* object)
{
    auto*& bound = state_of(context).*Member;
    if (bound == object)
        bound = nullptr;
    free_small(object);
}

} // namespace mygpu::driver
