// SPDX-License-Identifier: MIT
// The ioctls that make buffers and map them. Each checks all that the kernel driver does.
#include "mygpu/embedded/file.h"

namespace mygpu::embedded {
namespace {

static_assert(host::HostMemory::kSlack_B >= device::kReadSlack_B);

constexpr unsigned kMmapOffsetShift = 32;

bool is_size(uint64_t size_B, uint64_t page_B, uint64_t limit_B)
{
    return size_B != 0 && size_B % page_B == 0 && size_B <= limit_B;
}

} // namespace

std::shared_ptr<std::byte> File::mmap(uint64_t offset, uint64_t size_B)
{
    const Lock lock(mutex_);
    const auto memory = buffers_.find(offset >> kMmapOffsetShift);
    if (!memory || static_cast<uint32_t>(offset) != 0 || size_B == 0 || size_B > memory->bytes().size())
        return nullptr;
    return {memory, memory->bytes().data()};
}

void File::gem_create(drm_mygpu_gem_create& args)
{
    require((args.flags & ~DRM_MYGPU_GEM_SPARSE) == 0);
    const bool sparse = (args.flags & DRM_MYGPU_GEM_SPARSE) != 0;
    require(sparse ? is_size(args.size, DRM_MYGPU_SPARSE_PAGE_SIZE, kMaxSparseSize_B)
                   : is_size(args.size, DRM_MYGPU_PAGE_SIZE, max_buffer_size_B()));
    auto memory = sparse ? allocate_sparse(args.size) : host::HostMemory::allocate(args.size);
    require(memory != nullptr, ENOMEM);
    args.handle = buffers_.add(std::move(memory));
    if (sparse)
        sparse_sizes_B_[args.handle] = args.size;
}

void File::gem_userptr(drm_mygpu_gem_userptr& args)
{
    require(args.flags == 0 && args.pointer % DRM_MYGPU_PAGE_SIZE == 0);
    require(is_size(args.size, DRM_MYGPU_PAGE_SIZE, max_buffer_size_B()));
    auto memory = host::HostMemory::borrow({reinterpret_cast<std::byte*>(args.pointer), args.size});
    require(memory != nullptr, EFAULT);
    args.handle = buffers_.add(std::move(memory));
}

void File::gem_close(drm_gem_close& args)
{
    require(buffers_.remove(args.handle));
    imports_.erase(args.handle);
    users_.erase(args.handle);
    sparse_sizes_B_.erase(args.handle);
}

void File::gem_mmap_offset(drm_mygpu_gem_mmap_offset& args)
{
    require(args.flags == 0);
    require(buffers_.find(args.handle) != nullptr, ENOENT);
    args.offset = uint64_t{args.handle} << kMmapOffsetShift;
}

void File::vm_bind(drm_mygpu_vm_bind& args)
{
    require(args.pad == 0 && is_bindable(args.address, args.size));
    if (args.op == DRM_MYGPU_BIND_OP_UNMAP) {
        require(args.flags == 0 && args.handle == 0 && args.offset == 0);
        require(address_space_.unmap(args.address, args.size), ENOENT);
        return;
    }
    require(args.op == DRM_MYGPU_BIND_OP_MAP && (args.flags & ~DRM_MYGPU_BIND_READ_ONLY) == 0);
    require(args.offset % DRM_MYGPU_PAGE_SIZE == 0);
    const auto& memory = buffers_.at(args.handle);
    if (const auto sparse = sparse_sizes_B_.find(args.handle); sparse != sparse_sizes_B_.end()) {
        require(args.flags == 0 && args.offset == 0 && args.size == sparse->second &&
                args.address % DRM_MYGPU_SPARSE_PAGE_SIZE == 0);
        require(address_space_.map(sparse_mapping(args.address, args.size, memory)), EEXIST);
        return;
    }
    const std::span<std::byte> bytes = memory->bytes();
    require(args.offset <= bytes.size() && args.size <= bytes.size() - args.offset);
    const bool writable = (args.flags & DRM_MYGPU_BIND_READ_ONLY) == 0 && memory->writable();
    require(address_space_.map({args.address, bytes.subspan(args.offset, args.size), writable, memory,
                                nullptr, memory->has_slack()}),
            EEXIST);
}

void File::check_binds(std::span<const drm_mygpu_page_bind> binds)
{
    for (const drm_mygpu_page_bind& bind : binds) {
        require(is_well_formed(bind));
        require(address_space_.snapshot()->can_commit(bind.address, bind.size), ENOENT);
    }
}

} // namespace mygpu::embedded
