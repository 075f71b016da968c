// SPDX-License-Identifier: MIT
// A stage's textures, samplers and storage images.
#include <algorithm>
#include <cstring>
#include <utility>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

void* create_sampler_state(pipe_context*, const pipe_sampler_state* sampler)
{
    return make_small(spec::pack(sampler_descriptor(*sampler)));
}

void bind_sampler_states(pipe_context* context, pipe_shader_type stage, unsigned first, unsigned count,
                         void** samplers)
{
    BoundState& state = state_of(context);
    auto& slots = state.stages[stage].samplers;
    bool changed = false;
    for (uint32_t i = 0; i < count; i++) {
        void* sampler = samplers != nullptr ? samplers[i] : nullptr;
        changed |= std::exchange(slots[first + i], sampler) != sampler;
    }
    if (!changed)
        return;
    slots.recount(first + count, [](const void* sampler) { return sampler != nullptr; });
    state.mark(stage, StageDirty::Samplers);
}

void delete_sampler_state(pipe_context* context, void* sampler)
{
    for (StageBindings& bindings : state_of(context).stages)
        std::replace<void**, void*>(bindings.samplers.data(),
                                    bindings.samplers.data() + bindings.samplers.count, sampler, nullptr);
    free_small(sampler);
}

void set_sampler_views(pipe_context* context, pipe_shader_type stage, unsigned first, unsigned count,
                       unsigned unbind_after, bool take_ownership, pipe_sampler_view** views)
{
    BoundState& state = state_of(context);
    auto& slots = state.stages[stage].textures;
    for (uint32_t i = 0; i < count + unbind_after; i++) {
        pipe_sampler_view* view = i < count && views != nullptr ? views[i] : nullptr;
        if (slots[first + i] != view)
            state.mark(stage, StageDirty::Textures);
        pipe_sampler_view_reference(&slots[first + i], take_ownership ? nullptr : view);
        slots[first + i] = view;
    }
    slots.recount(first + count, [](const pipe_sampler_view* view) { return view != nullptr; });
}

void set_shader_images(pipe_context* context, pipe_shader_type stage, unsigned first, unsigned count,
                       unsigned unbind_after, const pipe_image_view* views)
{
    BoundState& state = state_of(context);
    auto& slots = state.stages[stage].images;
    for (uint32_t i = 0; i < count + unbind_after; i++)
        util_copy_image_view(&slots[first + i], i < count && views != nullptr ? &views[i] : nullptr);
    slots.recount(first + count, [](const pipe_image_view& view) { return view.resource != nullptr; });
    state.mark(stage, StageDirty::Images);
}

} // namespace

spec::Sampler sampler_descriptor(const pipe_sampler_state& source)
{
    spec::Sampler sampler;
    sampler.wrap = {static_cast<spec::Wrap>(source.wrap_s), static_cast<spec::Wrap>(source.wrap_t),
                    static_cast<spec::Wrap>(source.wrap_r)};
    sampler.min_filter = static_cast<spec::Filter>(source.min_img_filter);
    sampler.mag_filter = static_cast<spec::Filter>(source.mag_img_filter);
    sampler.mip_filter = static_cast<spec::MipFilter>(source.min_mip_filter);
    sampler.reduction = static_cast<spec::Reduction>(source.reduction_mode);
    sampler.compare = source.compare_mode == PIPE_TEX_COMPARE_R_TO_TEXTURE;
    if (sampler.compare)
        sampler.compare_func = static_cast<spec::CompareFunc>(source.compare_func);
    sampler.unnormalized = source.unnormalized_coords;
    sampler.seamless_cube = source.seamless_cube_map;
    sampler.max_anisotropy = std::min<uint32_t>(source.max_anisotropy, 16);
    sampler.lod_bias = source.lod_bias;
    sampler.min_lod = source.min_lod;
    sampler.max_lod = source.max_lod;
    sampler.border = std::to_array(source.border_color.ui);
    return sampler;
}

AttachmentMask use_texture(Batch& batch, const pipe_sampler_view& view)
{
    const Resource& texture = resource_of(view.texture);
    if (!batch.is_written(batch.bind(texture, Role::Read)) || !batch.pass) [[likely]]
        return 0;
    const auto& range = view.u.tex;
    const AttachmentMask aspects =
        first_aspect(view.format) == Aspect::Stencil ? kStencilMask : ~kStencilMask;
    return batch.pass->attachments_of(
        texture, {range.first_level, range.last_level, range.first_layer, range.last_layer, aspects});
}

AttachmentMask use_image(Batch& batch, const pipe_image_view& view, Role role)
{
    Resource& image = resource_of(view.resource);
    if (image.target == PIPE_BUFFER) {
        use_buffer(batch, &image, view.u.buf.offset, view.u.buf.size, role);
        return 0;
    }
    batch.bind(image, role);
    const auto& range = view.u.tex;
    return batch.pass ? batch.pass->attachments_of(
                            image, {range.level, range.level, range.first_layer, range.last_layer})
                      : 0;
}

void emit_textures(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    const auto& views = bindings.textures;
    AttachmentMask attachments = 0;
    const uint64_t table = batch.upload_table(views.count, [&](uint32_t i) {
        if (views[i] == nullptr)
            return spec::Texture{};
        attachments |= use_texture(batch, *views[i]);
        return texture_descriptor(*views[i]);
    });
    batch.emit(spec::SetTextures{.stage = stage, .count = views.count, .table = table});
    if (batch.pass)
        batch.pass->set_sampled(texture_table(stage), attachments);
}

void emit_samplers(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    static constexpr SamplerState kUnbound{};
    const auto& samplers = bindings.samplers;
    const Upload table = batch.allocate(samplers.count * sizeof(SamplerState));
    for (size_t i = 0; i < samplers.count; i++) {
        const void* sampler = samplers[i] != nullptr ? samplers[i] : static_cast<const void*>(&kUnbound);
        std::memcpy(table.bytes + i * sizeof(SamplerState), sampler, sizeof(SamplerState));
    }
    batch.emit(spec::SetSamplers{.stage = stage, .count = samplers.count, .table = table.address});
}

void emit_images(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    const auto& views = bindings.images;
    AttachmentMask attachments = 0;
    const uint64_t table = batch.upload_table(views.count, [&](uint32_t i) {
        if (views[i].resource == nullptr)
            return spec::Texture{};
        const bool writable = (views[i].access & PIPE_IMAGE_ACCESS_WRITE) != 0;
        attachments |= use_image(batch, views[i], role_in(bindings, stage, writable));
        return image_descriptor(views[i]);
    });
    batch.emit(spec::SetImages{.stage = stage, .count = views.count, .table = table});
    if (batch.pass)
        batch.pass->set_sampled(image_table(stage), attachments);
}

void init_texture_functions(Context& context)
{
    context.create_sampler_state = guarded<create_sampler_state>;
    context.bind_sampler_states = bind_sampler_states;
    context.delete_sampler_state = delete_sampler_state;
    context.set_sampler_views = set_sampler_views;
    context.set_shader_images = set_shader_images;
}

} // namespace mygpu::driver
