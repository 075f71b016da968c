// SPDX-License-Identifier: MIT
// Turns a submission into an ioctl.
#include "gallium/winsys/mygpu/queue.h"

#include "gallium/winsys/mygpu/shared_buffers.h"

namespace mygpu::winsys {
namespace {

template <typename T>
drm_mygpu_array array_of(const T* elements, size_t count)
{
    return {reinterpret_cast<uintptr_t>(elements), static_cast<uint32_t>(count), sizeof(T)};
}

std::vector<drm_mygpu_sync> waits_for(std::span<const FenceRef> fences, const Timeline& own)
{
    std::vector<drm_mygpu_sync> waits;
    for (const FenceRef& reference : fences) {
        auto* fence = static_cast<TimelineFence*>(reference.get());
        if (!fence || &fence->timeline() == &own)
            continue;
        // The fence of another screen has no handle in this file.
        if (fence->timeline().transport() != own.transport())
            fence->wait(kWaitForever);
        else if (!fence->wait(0))
            waits.push_back(fence->sync());
    }
    return waits;
}

std::vector<drm_mygpu_page_bind> to_uapi(std::span<const PageBind> binds)
{
    std::vector<drm_mygpu_page_bind> result;
    for (const PageBind& bind : binds) {
        result.push_back({.op = bind.commit ? DRM_MYGPU_PAGE_OP_COMMIT : DRM_MYGPU_PAGE_OP_UNCOMMIT,
                          .address = bind.address,
                          .size = bind.size_B});
    }
    return result;
}

} // namespace

std::unique_ptr<Queue> SystemQueue::create(const std::shared_ptr<Transport>& transport,
                                           std::shared_ptr<Allocator> allocator,
                                           std::shared_ptr<Inspector> inspector)
{
    auto queue = std::make_unique<SystemQueue>();
    queue->allocator_ = std::move(allocator);
    queue->inspector_ = std::move(inspector);
    queue->timeline_ = Timeline::create(transport, true);
    if (!queue->timeline_)
        return nullptr;
    drm_mygpu_queue_create args{.progress_handle = queue->timeline_->progress()->handle()};
    if (transport->ioctl(DRM_IOCTL_MYGPU_QUEUE_CREATE, &args) != 0)
        return nullptr;
    queue->id_ = args.queue;
    return queue;
}

SystemQueue::~SystemQueue()
{
    drm_mygpu_queue_destroy args{.queue = id_};
    if (id_ != 0)
        timeline_->transport()->ioctl(DRM_IOCTL_MYGPU_QUEUE_DESTROY, &args);
}

FenceRef SystemQueue::submit(const Submission& submission)
try {
    allocator_->expire();
    // A queue that has been reset runs nothing, so there is nothing to show.
    if (!inspector_ || reset_status() != ResetStatus::None)
        return send(submission);
    FenceRef fence;
    inspector_->watch(*allocator_, submission,
                      [&](Submission watched, bool to_the_end) -> std::optional<drm_mygpu_fault> {
                          watched.will_wait |= to_the_end;
                          fence = send(watched);
                          if (!fence)
                              return std::nullopt;
                          if (to_the_end)
                              fence->wait(kWaitForever);
                          return status().fault;
                      });
    return fence;
} catch (const std::bad_alloc&) {
    return nullptr;
}

/// Other users of a shared buffer wait for the fences that are on it. Where a job can put none there, or a
/// user may not look, the job is finished before anyone can be told of it.
FenceRef SystemQueue::send(const Submission& submission)
{
    const bool has_implicit_fences = timeline_->transport()->is_kernel_driver();
    bool must_finish = false;
    std::vector<drm_mygpu_buffer_use> uses;
    for (const bool writing : {false, true}) {
        for (const BufferRef& reference : writing ? submission.shared_writes : submission.shared_reads) {
            auto& buffer = static_cast<SharedBuffer&>(*reference);
            uses.push_back({buffer.gem_handle(), writing ? DRM_MYGPU_BUFFER_WRITE : 0U});
            must_finish |= !has_implicit_fences || (writing && buffer.may_be_shown());
            if (!has_implicit_fences)
                buffer.wait_for_sharers(writing, true);
        }
    }

    FenceRef fence = add_job(submission, uses, submission.will_wait || must_finish);
    if (fence && must_finish) {
        fence->wait(kWaitForever);
        for (const BufferRef& buffer : submission.shared_writes)
            buffer->note_write();
    }
    return fence;
}

FenceRef SystemQueue::add_job(const Submission& submission, std::span<const drm_mygpu_buffer_use> uses,
                              bool may_block)
{
    const std::vector<drm_mygpu_sync> waits = waits_for(submission.wait_for, *timeline_);
    const std::vector<drm_mygpu_page_bind> binds = to_uapi(submission.binds);
    const std::lock_guard lock(mutex_);
    const auto fence = std::make_shared<TimelineFence>(timeline_, submitted_ + 1);
    const drm_mygpu_sync signal = fence->sync();
    drm_mygpu_submit args{.queue = id_,
                          .flags = (may_block ? DRM_MYGPU_SUBMIT_MAY_BLOCK : 0U) |
                                   (binds.empty() ? 0U : DRM_MYGPU_SUBMIT_BINDS),
                          .stream = submission.stream_address,
                          .waits = array_of(waits.data(), waits.size()),
                          .signals = array_of(&signal, 1),
                          .buffers = array_of(uses.data(), uses.size()),
                          .binds = array_of(binds.data(), binds.size())};
    if (timeline_->transport()->ioctl(DRM_IOCTL_MYGPU_SUBMIT, &args) != 0)
        return nullptr;
    ++submitted_;
    return fence;
}

drm_mygpu_queue_status SystemQueue::status()
{
    drm_mygpu_queue_status args{.queue = id_};
    if (timeline_->transport()->ioctl(DRM_IOCTL_MYGPU_QUEUE_STATUS, &args) != 0)
        return {id_, DRM_MYGPU_RESET_INNOCENT, {.kind = DRM_MYGPU_FAULT_DEVICE_LOST}};
    return args;
}

ResetStatus SystemQueue::reset_status()
{
    const drm_mygpu_queue_status now = status();
    if (now.fault.kind == DRM_MYGPU_FAULT_OUT_OF_MEMORY)
        return ResetStatus::OutOfMemory;
    switch (now.reset) {
    case DRM_MYGPU_RESET_NONE:
        return ResetStatus::None;
    case DRM_MYGPU_RESET_GUILTY:
        return ResetStatus::Guilty;
    default:
        return ResetStatus::Innocent;
    }
}

} // namespace mygpu::winsys
