// SPDX-License-Identifier: MIT
// The memory behind a resource, with what is known of the jobs that use it.
#include "gallium/drivers/mygpu/storage.h"

#include <algorithm>
#include <new>

namespace mygpu::driver {

void JobHistory::collect_conflicts(uint64_t queue, Access access, std::vector<winsys::FenceRef>& fences)
{
    const std::lock_guard lock(mutex_);
    std::erase_if(queues_, [&](const LastJobs& last) { return last.queue != queue && last.use->wait(0); });
    for (const LastJobs& last : queues_) {
        const winsys::FenceRef& fence = last.conflicting(access);
        if (last.queue != queue && fence && std::find(fences.begin(), fences.end(), fence) == fences.end())
            fences.push_back(fence);
    }
}

void JobHistory::record(uint64_t queue, Access access, const winsys::FenceRef& fence)
{
    const std::lock_guard lock(mutex_);
    auto last =
        std::find_if(queues_.begin(), queues_.end(), [&](const LastJobs& l) { return l.queue == queue; });
    if (last == queues_.end())
        last = queues_.insert(last, {queue, nullptr, nullptr});
    last->use = fence;
    if (access == Access::Write)
        last->write = fence;
}

winsys::FenceRef JobHistory::find_unfinished(Access access)
{
    const std::lock_guard lock(mutex_);
    for (const LastJobs& last : queues_) {
        const winsys::FenceRef& fence = last.conflicting(access);
        if (fence && !fence->wait(0))
            return fence;
    }
    return nullptr;
}

bool JobHistory::wait(Access access, uint64_t timeout_ns)
{
    while (const winsys::FenceRef fence = find_unfinished(access)) {
        if (timeout_ns == 0 || !fence->wait(timeout_ns))
            return false;
    }
    return true;
}

void JobHistory::add_pending_writer(const std::shared_ptr<SchedulerLock>& writer)
{
    const std::lock_guard lock(mutex_);
    if (std::find(pending_writers_.begin(), pending_writers_.end(), writer) == pending_writers_.end())
        pending_writers_.push_back(writer);
}

void JobHistory::remove_pending_writer(const SchedulerLock& writer)
{
    const std::lock_guard lock(mutex_);
    std::erase_if(pending_writers_, [&](const auto& other) { return other.get() == &writer; });
}

std::vector<std::shared_ptr<SchedulerLock>> JobHistory::pending_writers_but(const SchedulerLock& own)
{
    const std::lock_guard lock(mutex_);
    std::vector<std::shared_ptr<SchedulerLock>> others;
    std::copy_if(pending_writers_.begin(), pending_writers_.end(), std::back_inserter(others),
                 [&](const auto& writer) { return writer.get() != &own; });
    return others;
}

StorageRef create_storage(winsys::Winsys& winsys, uint64_t size_B, winsys::BufferOptions options)
{
    auto storage = std::make_shared<Storage>();
    storage->buffer = winsys.create_buffer(size_B, options);
    if (!storage->buffer)
        throw std::bad_alloc();
    return storage;
}

} // namespace mygpu::driver
