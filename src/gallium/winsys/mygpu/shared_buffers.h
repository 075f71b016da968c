// SPDX-License-Identifier: MIT
// Buffers that another process or a display can use.
//
//   Asked for          On the render node               On the embedded device
//   a shareable one    a GEM object of its own          a udmabuf, or else a dumb buffer
//   one to be shown    a dumb buffer, as a dma-buf      a dumb buffer, mapped
//
// Some displays have no dma-bufs, and the render node's worker cannot reach their memory. The device then
// draws in a GEM object, and the dumb buffer is a mirror of it, which the CPU brings up to date.
#pragma once

#include <atomic>
#include <vector>

#include "gallium/winsys/mygpu/allocator.h"
#include "gallium/winsys/mygpu/kms_file.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::winsys {

class SharedBuffer final : public Buffer {
public:
    SharedBuffer(BufferRef memory, std::shared_ptr<KmsFile> file);

    int export_dma_buf() override { return memory_->export_dma_buf(); }
    bool wait_for_sharers(bool writing, bool block) override
    {
        return memory_->wait_for_sharers(writing, block);
    }
    std::optional<uint32_t> kms_handle() override;
    void note_write() override { mirror_is_stale_ = true; }

    /// The handle in the transport's file.
    [[nodiscard]] uint32_t gem_handle() const { return Allocator::handle_of(*memory_); }
    /// Whether a display may read it. Not every display's driver waits for a buffer's fences.
    [[nodiscard]] bool may_be_shown() const { return may_be_shown_; }

private:
    friend class SharedBuffers;
    void update_mirror();

    const BufferRef memory_;
    const std::shared_ptr<KmsFile> file_; ///< may be null
    bool may_be_shown_ = false;

    std::mutex mutex_;
    KmsFile::Handle handle_;
    std::shared_ptr<host::HostMemory> mirror_;
    /// Nothing is copied to a mirror whose handle nobody has.
    std::atomic<bool> handle_is_known_{false};
    std::atomic<bool> mirror_is_stale_{false};
};

/// Makes them. Any thread may call it.
class SharedBuffers {
public:
    /// `file` may be null.
    SharedBuffers(std::shared_ptr<Transport> transport, std::shared_ptr<Allocator> allocator,
                  std::shared_ptr<KmsFile> file, bool file_is_a_display);

    [[nodiscard]] bool can_export() const;

    BufferRef create(uint64_t size_B, BufferOptions options);
    DisplayBuffer create_for_display(uint32_t row_B, uint32_t rows);
    BufferRef import_dma_buf(int fd);
    void update_mirrors();

private:
    [[nodiscard]] std::shared_ptr<SharedBuffer> wrap(BufferRef memory) const;
    std::shared_ptr<SharedBuffer> mirror_of(const KmsFile::DumbBuffer& dumb);

    const std::shared_ptr<Transport> transport_;
    const std::shared_ptr<Allocator> allocator_;
    const std::shared_ptr<KmsFile> file_;
    const bool has_display_;

    std::mutex mutex_;
    std::vector<std::weak_ptr<SharedBuffer>> mirrored_;
    std::atomic<bool> has_mirrors_{false};
};

} // namespace mygpu::winsys
