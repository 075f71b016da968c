// SPDX-License-Identifier: MIT
// Bindless handles, and the heap that they index.
#include "gallium/drivers/mygpu/state/bindless.h"

#include <cstring>
#include <variant>

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {

/// The views are copies, since a handle may outlive the context that made them.
struct HandleTarget {
    template <typename View>
    HandleTarget(pipe_resource* viewed, const View& source, const spec::HeapEntry& descriptors)
        : view(source), entry(spec::pack(descriptors))
    {
        pipe_resource_reference(&resource, viewed);
        if (resource != nullptr)
            resource_of(resource).pinned = true;
    }
    ~HandleTarget() { pipe_resource_reference(&resource, nullptr); }
    HandleTarget(const HandleTarget&) = delete;
    HandleTarget& operator=(const HandleTarget&) = delete;

    pipe_resource* resource = nullptr;
    std::variant<pipe_sampler_view, pipe_image_view> view;
    spec::Packed<spec::HeapEntry> entry;
};

namespace {

BindlessHandles& handles_of(pipe_context* context)
{
    return screen_of(context->screen).handles();
}

uint64_t create_texture_handle(pipe_context* context, pipe_sampler_view* view,
                               const pipe_sampler_state* sampler)
{
    const spec::HeapEntry entry{texture_descriptor(*view), sampler_descriptor(*sampler)};
    return handles_of(context).add(std::make_shared<HandleTarget>(view->texture, *view, entry));
}

uint64_t create_image_handle(pipe_context* context, const pipe_image_view* view)
{
    const spec::HeapEntry entry{image_descriptor(*view), {}};
    return handles_of(context).add(std::make_shared<HandleTarget>(view->resource, *view, entry));
}

void make_texture_handle_resident(pipe_context* context, uint64_t handle, bool resident)
{
    BoundState& state = state_of(context);
    state.mark(Dirty::Heap);
    state.resident.remove(handle);
    if (auto target = handles_of(context).find(handle); resident && target && target->resource != nullptr)
        state.resident.add(handle, std::move(target));
}

/// The view says how it may be accessed. The argument is an OpenGL enum.
void make_image_handle_resident(pipe_context* context, uint64_t handle, unsigned, bool resident)
{
    make_texture_handle_resident(context, handle, resident);
}

void delete_handle(pipe_context* context, uint64_t handle)
{
    make_texture_handle_resident(context, handle, false);
    handles_of(context).remove(handle);
}

} // namespace

uint64_t BindlessHandles::add(std::shared_ptr<const HandleTarget> target)
{
    const std::lock_guard lock(mutex_);
    if (free_.empty()) {
        targets_.push_back(std::move(target));
        return targets_.size() - 1;
    }
    const uint64_t handle = free_.back();
    free_.pop_back();
    targets_[handle] = std::move(target);
    return handle;
}

void BindlessHandles::remove(uint64_t handle)
{
    const std::lock_guard lock(mutex_);
    if (handle < targets_.size() && targets_[handle]) {
        targets_[handle].reset();
        free_.push_back(handle);
    }
}

std::shared_ptr<const HandleTarget> BindlessHandles::find(uint64_t handle)
{
    const std::lock_guard lock(mutex_);
    return handle < targets_.size() ? targets_[handle] : nullptr;
}

void ResidentHandles::add(uint64_t handle, std::shared_ptr<const HandleTarget> target)
{
    entries_[handle] = std::move(target);
    heap_.reset();
}

void ResidentHandles::remove(uint64_t handle)
{
    if (entries_.erase(handle) != 0)
        heap_.reset();
}

void ResidentHandles::prepare_images(Context& context) const
{
    for (const auto& [handle, target] : entries_)
        prepare_for_shaders(context, resource_of(target->resource));
}

spec::SetHeap ResidentHandles::use_heap(winsys::Winsys& winsys, Batch& batch)
{
    if (entries_.empty()) {
        if (batch.pass)
            batch.pass->set_sampled(kHeapTable, 0);
        return {};
    }
    constexpr size_t kEntry_B = spec::HeapEntry::kSize_B;
    const uint64_t count = entries_.rbegin()->first + 1;
    if (!heap_) {
        heap_ = create_storage(winsys, count * kEntry_B);
        for (const auto& [handle, target] : entries_)
            std::memcpy(heap_->buffer->bytes().data() + handle * kEntry_B, target->entry.data(), kEntry_B);
    }

    batch.use(heap_, Access::Read);
    AttachmentMask attachments = 0;
    for (const auto& [handle, target] : entries_) {
        if (const auto* texture = std::get_if<pipe_sampler_view>(&target->view)) {
            attachments |= use_texture(batch, *texture);
            continue;
        }
        // Any stage may write it. The program's own barriers order those writes.
        const auto& image = std::get<pipe_image_view>(target->view);
        attachments |= use_image(
            batch, image, (image.access & PIPE_IMAGE_ACCESS_WRITE) != 0 ? Role::FragmentWrite : Role::Read);
    }
    if (batch.pass)
        batch.pass->set_sampled(kHeapTable, attachments);
    return {.count = static_cast<uint32_t>(count), .table = heap_->buffer->address()};
}

void emit_heap(Context& context, Batch& batch)
{
    batch.emit(context.state->resident.use_heap(context.winsys(), batch));
}

void init_bindless_functions(Context& context)
{
    context.create_texture_handle = guarded<create_texture_handle>;
    context.create_image_handle = guarded<create_image_handle>;
    context.make_texture_handle_resident = guarded<make_texture_handle_resident>;
    context.make_image_handle_resident = guarded<make_image_handle_resident>;
    context.delete_texture_handle = guarded<delete_handle>;
    context.delete_image_handle = guarded<delete_handle>;
}

} // namespace mygpu::driver
