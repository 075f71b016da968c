// SPDX-License-Identifier: MIT
// Waits for fences, and passes them through sync files.
#include "gallium/winsys/mygpu/fence.h"

#include <atomic>
#include <cerrno>

#include "mygpu/host/clock.h"

namespace mygpu::winsys {
namespace {

int64_t deadline_after(uint64_t timeout_ns)
{
    const int64_t now_ns = host::monotonic_ns();
    const bool reachable = timeout_ns < static_cast<uint64_t>(host::kNoDeadline - now_ns);
    return reachable ? now_ns + static_cast<int64_t>(timeout_ns) : host::kNoDeadline;
}

} // namespace

std::shared_ptr<Timeline> Timeline::create(const std::shared_ptr<Transport>& transport, bool with_progress)
{
    auto timeline = std::make_shared<Timeline>(transport);
    drm_syncobj_create args{};
    if (transport->ioctl(DRM_IOCTL_SYNCOBJ_CREATE, &args) != 0)
        return nullptr;
    timeline->syncobj_ = args.handle;
    if (with_progress)
        timeline->progress_ = GemObject::create(*transport, kPage_B);
    return with_progress && !timeline->progress_ ? nullptr : timeline;
}

Timeline::~Timeline()
{
    drm_syncobj_destroy args{.handle = syncobj_};
    if (syncobj_ != 0)
        transport_->ioctl(DRM_IOCTL_SYNCOBJ_DESTROY, &args);
}

FenceRef TimelineFence::import_sync_file(const std::shared_ptr<Transport>& transport, int fd)
{
    auto binary = Timeline::create(transport, false);
    if (!binary)
        return nullptr;
    drm_syncobj_handle args{binary->syncobj(), DRM_SYNCOBJ_FD_TO_HANDLE_FLAGS_IMPORT_SYNC_FILE, fd};
    if (transport->ioctl(DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE, &args) != 0)
        return nullptr;
    return std::make_shared<TimelineFence>(std::move(binary), 0);
}

bool TimelineFence::wait(uint64_t timeout_ns)
{
    const GemObject* const progress = timeline_->progress();
    const auto has_ended = [&] {
        return progress != nullptr && std::atomic_ref(*reinterpret_cast<uint64_t*>(progress->bytes().data()))
                                              .load(std::memory_order_acquire) >= point_;
    };
    if (has_ended())
        return true;
    if (progress != nullptr && timeout_ns == 0)
        return !timeline_->transport()->usable();
    const uint32_t syncobj = timeline_->syncobj();
    drm_syncobj_timeline_wait args{.handles = reinterpret_cast<uintptr_t>(&syncobj),
                                   .points = reinterpret_cast<uintptr_t>(&point_),
                                   .timeout_nsec = deadline_after(timeout_ns),
                                   .count_handles = 1};
    int error = 0;
    do {
        error = timeline_->transport()->ioctl(DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT, &args);
        // The job ends even if there is never memory enough to wait for it.
        if (error == ENOMEM && has_ended())
            return true;
    } while (error == ENOMEM && host::monotonic_ns() < args.timeout_nsec);
    // Any other error means that the device has gone, and there is nothing left to wait for.
    return error != ETIME && error != ENOMEM;
}

int TimelineFence::export_sync_file()
try {
    // Only a binary syncobj can be exported as a sync file.
    Transport& transport = *timeline_->transport();
    const auto binary = Timeline::create(timeline_->transport(), false);
    if (!binary)
        return -1;
    drm_syncobj_transfer transfer{timeline_->syncobj(), binary->syncobj(), point_};
    drm_syncobj_handle args{binary->syncobj(), DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE, -1};
    const bool exported = transport.ioctl(DRM_IOCTL_SYNCOBJ_TRANSFER, &transfer) == 0 &&
                          transport.ioctl(DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &args) == 0;
    return exported ? args.fd : -1;
} catch (const std::bad_alloc&) {
    return -1;
}

} // namespace mygpu::winsys
