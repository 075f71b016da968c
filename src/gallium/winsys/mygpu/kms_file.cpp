// SPDX-License-Identifier: MIT
// Dumb buffers, and the handles of the program's own DRM file.
#include "gallium/winsys/mygpu/kms_file.h"

#include <xf86drm.h>

#include <cstdlib>
#include <string_view>
#include <vector>

#include "drm-uapi/virtgpu_drm.h"
#include "util/os_file.h"

namespace mygpu::winsys {

std::shared_ptr<KmsFile> KmsFile::of(int fd)
{
    static std::mutex mutex;
    static auto& files = *new std::vector<std::weak_ptr<KmsFile>>;
    const std::lock_guard lock(mutex);
    std::erase_if(files, [](const auto& file) { return file.expired(); });
    for (const auto& known : files) {
        if (auto file = known.lock(); file && os_same_file_description(file->fd(), fd) == 0)
            return file;
    }
    Descriptor own = Descriptor::duplicate(fd);
    if (!own)
        return nullptr;
    auto file = std::make_shared<KmsFile>(std::move(own));
    files.push_back(file);
    return file;
}

bool KmsFile::is_only_a_display() const
{
    uint64_t has_dumb_buffers = 0;
    if (drmGetCap(fd(), DRM_CAP_DUMB_BUFFER, &has_dumb_buffers) != 0 || has_dumb_buffers == 0)
        return false;
    const std::unique_ptr<char, decltype(&std::free)> render_node(drmGetRenderDeviceNameFromFd(fd()),
                                                                  std::free);
    if (!render_node)
        return true;
    // virtio-gpu has a render node even where its host gives it no GPU.
    const std::unique_ptr<drmVersion, decltype(&drmFreeVersion)> version(drmGetVersion(fd()), drmFreeVersion);
    int has_3d = 1;
    drm_virtgpu_getparam query{VIRTGPU_PARAM_3D_FEATURES, reinterpret_cast<uintptr_t>(&has_3d)};
    return version && std::string_view(version->name) == "virtio_gpu" &&
           drmIoctl(fd(), DRM_IOCTL_VIRTGPU_GETPARAM, &query) == 0 && has_3d == 0;
}

std::optional<KmsFile::DumbBuffer> KmsFile::create_dumb(uint32_t row_B, uint32_t rows)
{
    // Some devices take no other size of pixel.
    constexpr uint32_t kPixel_B = 4;
    drm_mode_create_dumb made{
        .height = rows, .width = (row_B + kPixel_B - 1) / kPixel_B, .bpp = 8 * kPixel_B};
    if (drmIoctl(fd(), DRM_IOCTL_MODE_CREATE_DUMB, &made) != 0)
        return std::nullopt;
    Handle handle = count_user(made.handle, std::unique_lock(mutex_));
    drm_mode_map_dumb map{.handle = made.handle};
    if (drmIoctl(fd(), DRM_IOCTL_MODE_MAP_DUMB, &map) != 0)
        return std::nullopt;
    return DumbBuffer{std::move(handle), made.pitch, made.size, map.offset};
}

KmsFile::Handle KmsFile::import_dma_buf(int dma_buf)
{
    // Held from here, so that the handle cannot be closed between being returned and being counted.
    std::unique_lock lock(mutex_);
    uint32_t handle = 0;
    return drmPrimeFDToHandle(fd(), dma_buf, &handle) == 0 ? count_user(handle, std::move(lock)) : nullptr;
}

Descriptor KmsFile::export_dma_buf(const Handle& handle) const
{
    int dma_buf = -1;
    return Descriptor(drmPrimeHandleToFD(fd(), *handle, DRM_CLOEXEC | DRM_RDWR, &dma_buf) == 0 ? dma_buf
                                                                                               : -1);
}

KmsFile::Handle KmsFile::count_user(uint32_t handle, std::unique_lock<std::mutex> lock)
{
    ++users_[handle];
    lock.unlock();
    const auto release = [self = shared_from_this(), process = getpid()](const uint32_t* number) {
        const std::unique_ptr<const uint32_t> owned(number);
        const std::lock_guard guard(self->mutex_);
        // A child of fork() shares the file, and the handles that it inherits are still its parent's.
        if (getpid() != process || --self->users_[*number] != 0)
            return;
        self->users_.erase(*number);
        drm_gem_close args{.handle = *number};
        drmIoctl(self->fd(), DRM_IOCTL_GEM_CLOSE, &args);
    };
    return {new uint32_t(handle), release};
}

} // namespace mygpu::winsys
