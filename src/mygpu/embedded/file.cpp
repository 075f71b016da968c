// SPDX-License-Identifier: MIT
// The ioctls for parameters, queues and submission. Each checks all that the kernel driver does.
#include "mygpu/embedded/file.h"

#include <algorithm>
#include <cstring>

#include "mygpu/embedded/uapi_values.h"
#include "mygpu/spec/packing.h"

namespace mygpu::embedded {
namespace {

template <typename T>
std::vector<T> read_array(const drm_mygpu_array& array)
{
    if (array.count == 0)
        return {};
    require(array.count <= DRM_MYGPU_MAX_ARRAY_COUNT);
    require(array.stride >= sizeof(T) && array.stride <= DRM_MYGPU_PAGE_SIZE);
    require(array.pointer != 0, EFAULT);
    std::vector<T> elements(array.count);
    const auto* bytes = reinterpret_cast<const uint8_t*>(array.pointer);
    for (T& element : elements) {
        std::memcpy(&element, bytes, sizeof(T));
        require(std::all_of(bytes + sizeof(T), bytes + array.stride, [](uint8_t b) { return b == 0; }),
                E2BIG);
        bytes += array.stride;
    }
    return elements;
}

} // namespace

File::File(const device::Config& config)
    : scheduler_(config),
      fork_hook_(
          mutex_, [this] { scheduler_.before_fork(); }, [this] { scheduler_.after_fork_in_child(); })
{
}

int File::ioctl(unsigned long request, void* argument)
{
    try {
        Lock lock(mutex_);
        dispatch(request, argument, lock);
        return 0;
    } catch (const Refusal& refusal) {
        return refusal.error;
    } catch (const std::bad_alloc&) {
        return ENOMEM;
    }
}

/// As in DRM, the request says how much of the structure the caller knows, and the rest is zero.
template <typename Arguments, typename... Extra>
void File::call(void (File::*handler)(Arguments&, Extra&...), unsigned long request, void* argument,
                Extra&... extra)
{
    require(argument != nullptr, EFAULT);
    const size_t size_B = std::min<size_t>(_IOC_SIZE(request), sizeof(Arguments));
    Arguments args{};
    std::memcpy(&args, argument, size_B);
    (this->*handler)(args, extra...);
    if (request & IOC_OUT)
        std::memcpy(argument, &args, size_B);
}

void File::dispatch(unsigned long request, void* argument, Lock& lock)
{
    require(_IOC_TYPE(request) == DRM_IOCTL_BASE, ENOTTY);
    switch (_IOC_NR(request)) {
    case _IOC_NR(DRM_IOCTL_GET_CAP):
        return call(&File::get_cap, request, argument);
    case _IOC_NR(DRM_IOCTL_GEM_CLOSE):
        return call(&File::gem_close, request, argument);
    case _IOC_NR(DRM_IOCTL_PRIME_FD_TO_HANDLE):
        return call(&File::prime_fd_to_handle, request, argument);
    case _IOC_NR(DRM_IOCTL_PRIME_HANDLE_TO_FD):
        return call(&File::prime_handle_to_fd, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_GET_PARAM):
        return call(&File::get_param, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_GEM_CREATE):
        return call(&File::gem_create, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_GEM_USERPTR):
        return call(&File::gem_userptr, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET):
        return call(&File::gem_mmap_offset, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_VM_BIND):
        return call(&File::vm_bind, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_QUEUE_CREATE):
        return call(&File::queue_create, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_QUEUE_DESTROY):
        return call(&File::queue_destroy, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_QUEUE_STATUS):
        return call(&File::queue_status, request, argument);
    case _IOC_NR(DRM_IOCTL_MYGPU_SUBMIT):
        return call(&File::submit, request, argument, lock);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_CREATE):
        return call(&File::syncobj_create, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_DESTROY):
        return call(&File::syncobj_destroy, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_RESET):
        return call(&File::syncobj_reset, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_SIGNAL):
        return call(&File::syncobj_signal, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_TIMELINE_SIGNAL):
        return call(&File::syncobj_timeline_signal, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_QUERY):
        return call(&File::syncobj_query, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_TRANSFER):
        return call(&File::syncobj_transfer, request, argument);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_WAIT):
        return call(&File::syncobj_wait, request, argument, lock);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT):
        return call(&File::syncobj_timeline_wait, request, argument, lock);
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD):
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE):
        throw Refusal{EOPNOTSUPP};
    default:
        throw Refusal{EINVAL};
    }
}

void File::get_cap(drm_get_cap& args)
{
    const bool offered = args.capability == DRM_CAP_SYNCOBJ || args.capability == DRM_CAP_SYNCOBJ_TIMELINE;
    require(offered || args.capability == DRM_CAP_PRIME, EOPNOTSUPP);
    args.value = offered ? 1 : DRM_PRIME_CAP_IMPORT;
}

void File::get_param(drm_mygpu_get_param& args)
{
    require(args.pad == 0);
    switch (args.param) {
    case DRM_MYGPU_PARAM_REVISION:
        args.value = spec::kRevision;
        break;
    case DRM_MYGPU_PARAM_CORES:
        args.value = scheduler_.config().threads;
        break;
    case DRM_MYGPU_PARAM_VECTOR_PATH:
        args.value = to_uapi(scheduler_.config().path);
        break;
    case DRM_MYGPU_PARAM_MAX_BUFFER_SIZE:
        args.value = max_buffer_size_B();
        break;
    case DRM_MYGPU_PARAM_MAX_SPARSE_SIZE:
        args.value = kMaxSparseSize_B;
        break;
    case DRM_MYGPU_PARAM_USERPTR:
        args.value = 1;
        break;
    case DRM_MYGPU_PARAM_VA_START:
        args.value = kAddressStart;
        break;
    case DRM_MYGPU_PARAM_VA_END:
        args.value = kAddressEnd;
        break;
    case DRM_MYGPU_PARAM_TIMESTAMP:
        args.value = device::timestamp_ns();
        break;
    default:
        throw Refusal{EINVAL};
    }
}

void File::queue_create(drm_mygpu_queue_create& args)
{
    require(args.flags == 0 && args.pad == 0);
    auto queue = std::make_shared<Queue>();
    if (args.progress_handle != 0)
        queue->progress = buffers_.at(args.progress_handle);
    require(!imports_.contains(args.progress_handle) && !sparse_sizes_B_.contains(args.progress_handle));
    args.queue = queues_.add(std::move(queue));
}

void File::queue_destroy(drm_mygpu_queue_destroy& args)
{
    require(args.pad == 0);
    require(queues_.remove(args.queue), ENOENT);
}

void File::queue_status(drm_mygpu_queue_status& args)
{
    const Queue& queue = *queues_.at(args.queue);
    const bool faulted = queue.faulted;
    args.reset = faulted ? DRM_MYGPU_RESET_GUILTY : DRM_MYGPU_RESET_NONE;
    args.fault = faulted ? queue.fault : drm_mygpu_fault{};
}

void File::submit(drm_mygpu_submit& args, Lock& lock)
{
    require((args.flags & ~(DRM_MYGPU_SUBMIT_MAY_BLOCK | DRM_MYGPU_SUBMIT_BINDS)) == 0 &&
            args.stream % 4 == 0);
    const auto& queue = queues_.at(args.queue);

    // Nothing changes until all is checked, and all the memory is there.
    const Fence fence = queue->next_fence();
    Fence after;
    std::unordered_map<uint32_t, BufferUsers> new_users;
    for (const auto& use : read_array<drm_mygpu_buffer_use>(args.buffers)) {
        require((use.flags & ~DRM_MYGPU_BUFFER_WRITE) == 0);
        require(buffers_.find(use.handle) != nullptr, ENOENT);
        const BufferUsers& earlier = users_[use.handle];
        BufferUsers& users = new_users.try_emplace(use.handle, earlier).first->second;
        after.add(use.flags != 0 ? earlier.all : earlier.writers);
        users.all.add(fence);
        if (use.flags != 0)
            users.writers = fence;
    }
    for (const auto& wait : read_array<drm_mygpu_sync>(args.waits)) {
        require(wait.flags == 0);
        const std::optional<Fence> awaited = syncobjs_.at(wait.handle)->find(wait.point);
        require(awaited.has_value());
        after.add(*awaited);
    }
    std::vector<drm_mygpu_page_bind> binds;
    if (args.flags & DRM_MYGPU_SUBMIT_BINDS)
        binds = read_array<drm_mygpu_page_bind>(args.binds);
    check_binds(binds);
    std::vector<std::pair<Syncobj*, Syncobj::Point>> signals;
    for (const auto& signal : read_array<drm_mygpu_sync>(args.signals)) {
        require(signal.flags == 0);
        Syncobj& syncobj = *syncobjs_.at(signal.handle);
        signals.emplace_back(&syncobj, syncobj.prepare(signal.point, fence, args.signals.count));
    }

    scheduler_.add(queue, {address_space_.snapshot(), args.stream, std::move(binds), std::move(after)});
    for (auto& [handle, users] : new_users)
        users_.at(handle) = std::move(users);
    for (auto& [syncobj, point] : signals)
        syncobj->set(std::move(point));
    lock.unlock();
    scheduler_.progress().notify();
    if (args.flags & DRM_MYGPU_SUBMIT_MAY_BLOCK)
        scheduler_.finish(fence);
    else
        scheduler_.start();
}

} // namespace mygpu::embedded
