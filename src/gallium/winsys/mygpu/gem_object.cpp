// SPDX-License-Identifier: MIT
// The ioctls of a buffer's life.
#include "gallium/winsys/mygpu/gem_object.h"

#include <fcntl.h>

#include <new>

namespace mygpu::winsys {
namespace {

void close_handle(Transport& transport, uint32_t handle)
{
    drm_gem_close args{.handle = handle};
    transport.ioctl(DRM_IOCTL_GEM_CLOSE, &args);
}

} // namespace

std::unique_ptr<GemObject> GemObject::create(Transport& transport, uint64_t size_B, Kind kind)
{
    drm_mygpu_gem_create args{.size = size_B, .flags = kind == Kind::Sparse ? DRM_MYGPU_GEM_SPARSE : 0U};
    if (transport.ioctl(DRM_IOCTL_MYGPU_GEM_CREATE, &args) != 0)
        return nullptr;
    return adopt(transport, args.handle, size_B, kind);
}

std::unique_ptr<GemObject> GemObject::borrow(Transport& transport, std::span<std::byte> pages)
{
    drm_mygpu_gem_userptr args{.pointer = reinterpret_cast<uintptr_t>(pages.data()), .size = pages.size()};
    if (transport.ioctl(DRM_IOCTL_MYGPU_GEM_USERPTR, &args) != 0)
        return nullptr;
    return adopt(transport, args.handle, pages.size(), Kind::UserMemory);
}

std::unique_ptr<GemObject> GemObject::adopt(Transport& transport, uint32_t handle, uint64_t size_B, Kind kind)
{
    std::unique_ptr<GemObject> object(new (std::nothrow) GemObject(transport, handle));
    if (!object) {
        close_handle(transport, handle);
        return nullptr;
    }
    drm_mygpu_gem_mmap_offset args{.handle = handle};
    if (transport.ioctl(DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET, &args) != 0)
        return nullptr;
    object->mapping_ =
        transport.mmap(args.offset, kind == Kind::Sparse ? drm_mygpu_size_with_residency(size_B) : size_B);
    object->kind_ = kind;
    object->size_B_ = size_B;
    return object->mapping_ ? std::move(object) : nullptr;
}

GemObject::~GemObject()
{
    if (address_ != 0) {
        drm_mygpu_vm_bind args{.op = DRM_MYGPU_BIND_OP_UNMAP, .address = address_, .size = size_B_};
        transport_.ioctl(DRM_IOCTL_MYGPU_VM_BIND, &args);
    }
    close_handle(transport_, handle_);
}

bool GemObject::bind(uint64_t address)
{
    drm_mygpu_vm_bind args{
        .op = DRM_MYGPU_BIND_OP_MAP, .handle = handle_, .address = address, .size = size_B_};
    if (transport_.ioctl(DRM_IOCTL_MYGPU_VM_BIND, &args) != 0)
        return false;
    address_ = address;
    return true;
}

int GemObject::export_dma_buf() const
{
    drm_prime_handle args{.handle = handle_, .flags = O_CLOEXEC | O_RDWR};
    return transport_.ioctl(DRM_IOCTL_PRIME_HANDLE_TO_FD, &args) == 0 ? args.fd : -1;
}

} // namespace mygpu::winsys
