// SPDX-License-Identifier: MIT
// DRM's core syncobj ioctls, with the kernel's meanings and errors.
#include <algorithm>

#include "mygpu/embedded/file.h"

namespace mygpu::embedded {
namespace {

/// A null array of points stands for zeros.
uint64_t point_at(uint64_t points, size_t index)
{
    return points ? reinterpret_cast<const uint64_t*>(points)[index] : 0;
}

} // namespace

std::vector<std::shared_ptr<Syncobj>> File::find_syncobjs(uint64_t handles, uint32_t count) const
{
    require(count != 0);
    require(handles != 0, EFAULT);
    std::vector<std::shared_ptr<Syncobj>> found;
    for (const uint32_t handle : std::span(reinterpret_cast<const uint32_t*>(handles), count))
        found.push_back(syncobjs_.at(handle));
    return found;
}

void File::set_fence(Syncobj& syncobj, uint64_t point, Fence fence)
{
    syncobj.set(syncobj.prepare(point, std::move(fence)));
    scheduler_.progress().notify();
}

void File::syncobj_create(drm_syncobj_create& args)
{
    require((args.flags & ~DRM_SYNCOBJ_CREATE_SIGNALED) == 0);
    auto syncobj = std::make_shared<Syncobj>();
    if (args.flags & DRM_SYNCOBJ_CREATE_SIGNALED)
        syncobj->set({});
    args.handle = syncobjs_.add(std::move(syncobj));
}

void File::syncobj_destroy(drm_syncobj_destroy& args)
{
    require(args.pad == 0 && syncobjs_.remove(args.handle));
}

void File::syncobj_reset(drm_syncobj_array& args)
{
    require(args.pad == 0);
    for (const auto& syncobj : find_syncobjs(args.handles, args.count_handles))
        syncobj->reset();
}

void File::syncobj_signal(drm_syncobj_array& args)
{
    drm_syncobj_timeline_array binary{args.handles, 0, args.count_handles, args.pad};
    syncobj_timeline_signal(binary);
}

void File::syncobj_timeline_signal(drm_syncobj_timeline_array& args)
{
    require(args.flags == 0);
    const auto syncobjs = find_syncobjs(args.handles, args.count_handles);
    for (size_t i = 0; i < syncobjs.size(); ++i)
        set_fence(*syncobjs[i], point_at(args.points, i), {});
}

void File::syncobj_query(drm_syncobj_timeline_array& args)
{
    require((args.flags & ~DRM_SYNCOBJ_QUERY_FLAGS_LAST_SUBMITTED) == 0);
    const auto syncobjs = find_syncobjs(args.handles, args.count_handles);
    require(args.points != 0, EFAULT);
    for (size_t i = 0; i < syncobjs.size(); ++i)
        reinterpret_cast<uint64_t*>(args.points)[i] =
            args.flags ? syncobjs[i]->submitted_point() : syncobjs[i]->signalled_point();
}

void File::syncobj_transfer(drm_syncobj_transfer& args)
{
    require(args.pad == 0 && args.flags == 0);
    Syncobj& destination = *syncobjs_.at(args.dst_handle);
    const std::optional<Fence> fence = syncobjs_.at(args.src_handle)->find(args.src_point);
    require(fence.has_value());
    set_fence(destination, args.dst_point, *fence);
}

void File::syncobj_wait(drm_syncobj_wait& args, Lock& lock)
{
    require((args.flags & DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE) == 0);
    drm_syncobj_timeline_wait binary{.handles = args.handles,
                                     .timeout_nsec = args.timeout_nsec,
                                     .count_handles = args.count_handles,
                                     .flags = args.flags};
    syncobj_timeline_wait(binary, lock);
    args.first_signaled = binary.first_signaled;
}

void File::syncobj_timeline_wait(drm_syncobj_timeline_wait& args, Lock& lock)
{
    constexpr uint32_t kMayBeUnsubmitted =
        DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT | DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE;
    require((args.flags & ~(DRM_SYNCOBJ_WAIT_FLAGS_WAIT_ALL | kMayBeUnsubmitted)) == 0);
    const auto syncobjs = find_syncobjs(args.handles, args.count_handles);

    // A wait keeps the first fence that it finds in each syncobj, whatever is put there later.
    std::vector<std::optional<Fence>> fences(syncobjs.size());
    const bool wants_all = (args.flags & DRM_SYNCOBJ_WAIT_FLAGS_WAIT_ALL) != 0 || fences.size() == 1;
    const bool wants_signal = (args.flags & DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE) == 0;
    const auto is_submitted = [](const std::optional<Fence>& fence) { return fence.has_value(); };
    const auto is_reached = [&](const std::optional<Fence>& fence) {
        return fence && (!wants_signal || fence->signalled());
    };
    for (;; lock.lock()) {
        const uint32_t seen = scheduler_.progress().count();
        for (size_t i = 0; i < fences.size(); ++i) {
            if (!fences[i])
                fences[i] = syncobjs[i]->find(point_at(args.points, i));
            require(fences[i] || (args.flags & kMayBeUnsubmitted));
        }
        lock.unlock();

        if (wants_signal && wants_all && args.timeout_nsec == host::kNoDeadline &&
            std::ranges::all_of(fences, is_submitted)) {
            for (const std::optional<Fence>& fence : fences)
                scheduler_.finish(*fence);
        }
        const bool done =
            wants_all ? std::ranges::all_of(fences, is_reached) : std::ranges::any_of(fences, is_reached);
        if (done) {
            args.first_signaled = std::ranges::find_if(fences, is_reached) - fences.begin();
            return;
        }
        require(scheduler_.progress().wait(seen, args.timeout_nsec, JobScheduler::kWaiterSpin_ns), ETIME);
    }
}

} // namespace mygpu::embedded
