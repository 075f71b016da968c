// SPDX-License-Identifier: MIT
// Other drivers' memory, which the embedded device reaches by mapping it. Only a kernel driver can make a
// dma-buf, so the only buffers that can be exported are those that were imported.
#include <sys/stat.h>

#include "mygpu/embedded/file.h"

namespace mygpu::embedded {
namespace {

std::shared_ptr<host::HostMemory> map_whole_pages(int fd, uint64_t offset_B, uint64_t size_B, bool writable)
{
    require(size_B != 0 && size_B <= max_buffer_size_B());
    const uint64_t pages = (size_B + DRM_MYGPU_PAGE_SIZE - 1) / DRM_MYGPU_PAGE_SIZE;
    auto memory = host::HostMemory::map_file(fd, offset_B, pages * DRM_MYGPU_PAGE_SIZE, writable);
    require(memory != nullptr);
    return memory;
}

} // namespace

void File::prime_fd_to_handle(drm_prime_handle& args)
{
    struct stat file {};
    require(fstat(args.fd, &file) == 0, EBADF);
    const bool writable = host::is_open_for_writing(args.fd);
    for (const auto& [handle, known] : imports_) {
        if (known.device == file.st_dev && known.inode == file.st_ino &&
            buffers_.at(handle)->writable() == writable) {
            args.handle = handle;
            return;
        }
    }
    Import import{host::Descriptor::duplicate(args.fd), file.st_dev, file.st_ino};
    require(bool(import.dma_buf), EMFILE);
    args.handle = buffers_.add(map_whole_pages(args.fd, 0, lseek(args.fd, 0, SEEK_END), writable));
    imports_.emplace(args.handle, std::move(import));
}

void File::prime_handle_to_fd(drm_prime_handle& args)
{
    require(buffers_.find(args.handle) != nullptr, ENOENT);
    const auto import = imports_.find(args.handle);
    require(import != imports_.end(), EOPNOTSUPP);
    args.fd = host::Descriptor::duplicate(import->second.dma_buf.get()).release();
    require(args.fd >= 0, EMFILE);
}

std::optional<uint32_t> File::import_mapping(int fd, uint64_t offset_B, uint64_t size_B)
try {
    const Lock lock(mutex_);
    return buffers_.add(map_whole_pages(fd, offset_B, size_B, true));
} catch (const Refusal&) {
    return std::nullopt;
}

} // namespace mygpu::embedded
