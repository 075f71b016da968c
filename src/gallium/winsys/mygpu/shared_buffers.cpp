// SPDX-License-Identifier: MIT
// Finds memory that can be shared, and keeps mirrors up to date.
#include "gallium/winsys/mygpu/shared_buffers.h"

#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <cstring>

namespace mygpu::winsys {
namespace {

constexpr const char* kUdmabufPath = "/dev/udmabuf";

/// A dma-buf of ordinary memory, if the kernel lets this user make one of this size.
Descriptor create_udmabuf(uint64_t size_B)
{
    const Descriptor device(open(kUdmabufPath, O_RDWR | O_CLOEXEC));
    const Descriptor memory(device ? memfd_create("mygpu", MFD_CLOEXEC | MFD_ALLOW_SEALING) : -1);
    if (!memory || ftruncate(memory.get(), static_cast<off_t>(size_B)) != 0 ||
        fcntl(memory.get(), F_ADD_SEALS, F_SEAL_SHRINK) != 0)
        return Descriptor();
    udmabuf_create args{
        .memfd = static_cast<uint32_t>(memory.get()), .flags = UDMABUF_FLAGS_CLOEXEC, .size = size_B};
    return Descriptor(ioctl(device.get(), UDMABUF_CREATE, &args));
}

} // namespace

SharedBuffer::SharedBuffer(BufferRef memory, std::shared_ptr<KmsFile> file)
    : memory_(std::move(memory)), file_(std::move(file))
{
    address_ = memory_->address();
    bytes_ = memory_->bytes();
}

std::optional<uint32_t> SharedBuffer::kms_handle()
{
    if (!file_)
        return std::nullopt;
    const std::lock_guard lock(mutex_);
    if (!handle_)
        handle_ = file_->import_dma_buf(Descriptor(export_dma_buf()).get());
    handle_is_known_ = handle_ != nullptr;
    return handle_ ? std::optional(*handle_) : std::nullopt;
}

void SharedBuffer::update_mirror()
{
    if (!handle_is_known_ || !mirror_is_stale_.exchange(false))
        return;
    std::memcpy(mirror_->bytes().data(), bytes_.data(), bytes_.size());
}

SharedBuffers::SharedBuffers(std::shared_ptr<Transport> transport, std::shared_ptr<Allocator> allocator,
                             std::shared_ptr<KmsFile> file, bool file_is_a_display)
    : transport_(std::move(transport)), allocator_(std::move(allocator)), file_(std::move(file)),
      has_display_(file_is_a_display)
{
}

bool SharedBuffers::can_export() const
{
    return transport_->is_kernel_driver() || has_display_ || access(kUdmabufPath, R_OK | W_OK) == 0;
}

BufferRef SharedBuffers::create(uint64_t size_B, BufferOptions options)
{
    if (transport_->is_kernel_driver() || !can_export())
        return wrap(allocator_->create(size_B, options));
    size_B = whole_pages_B(size_B);
    if (const Descriptor udmabuf = create_udmabuf(size_B))
        return wrap(allocator_->import_dma_buf(udmabuf.get()));
    return create_for_display(kPage_B, size_B / kPage_B).buffer;
}

DisplayBuffer SharedBuffers::create_for_display(uint32_t row_B, uint32_t rows)
{
    const auto dumb = has_display_ ? file_->create_dumb(row_B, rows) : std::nullopt;
    if (!dumb)
        return {};
    const Descriptor dma_buf = file_->export_dma_buf(dumb->handle);
    std::shared_ptr<SharedBuffer> buffer =
        dma_buf ? wrap(allocator_->import_dma_buf(dma_buf.get())) : nullptr;
    if (!buffer) {
        buffer = transport_->is_kernel_driver()
                     ? mirror_of(*dumb)
                     : wrap(allocator_->import_mapping(file_->fd(), dumb->mmap_offset, dumb->size_B));
    }
    if (!buffer)
        return {};
    buffer->handle_ = dumb->handle;
    buffer->may_be_shown_ = true;
    return {buffer, dumb->stride_B};
}

BufferRef SharedBuffers::import_dma_buf(int fd)
{
    std::shared_ptr<SharedBuffer> buffer = wrap(allocator_->import_dma_buf(fd));
    if (buffer) {
        // A compositor may allocate its screens' buffers elsewhere, and import them to draw.
        buffer->may_be_shown_ = has_display_;
        buffer->read_only_ = !transport_->is_kernel_driver() && !host::is_open_for_writing(fd);
    }
    return buffer;
}

void SharedBuffers::update_mirrors()
{
    if (!has_mirrors_)
        return;
    const std::lock_guard lock(mutex_);
    for (const auto& mirrored : mirrored_) {
        if (const auto buffer = mirrored.lock())
            buffer->update_mirror();
    }
}

std::shared_ptr<SharedBuffer> SharedBuffers::wrap(BufferRef memory) const
{
    if (!memory)
        return nullptr;
    auto buffer = std::make_shared<SharedBuffer>(std::move(memory), file_);
    // The handle is then the allocator's, which closes it.
    if (transport_->shares_callers_file() && !has_display_)
        buffer->handle_ = std::make_shared<uint32_t>(buffer->gem_handle());
    return buffer;
}

std::shared_ptr<SharedBuffer> SharedBuffers::mirror_of(const KmsFile::DumbBuffer& dumb)
{
    std::shared_ptr<SharedBuffer> buffer = wrap(allocator_->create(dumb.size_B, {.shareable = true}));
    if (!buffer)
        return nullptr;
    buffer->mirror_ = host::HostMemory::map_file(file_->fd(), dumb.mmap_offset, dumb.size_B, true);
    if (!buffer->mirror_)
        return nullptr;
    const std::lock_guard lock(mutex_);
    std::erase_if(mirrored_, [](const auto& mirrored) { return mirrored.expired(); });
    mirrored_.push_back(buffer);
    has_mirrors_ = true;
    return buffer;
}

} // namespace mygpu::winsys
