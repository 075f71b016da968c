// SPDX-License-Identifier: MIT
// The DRM file that a program made its screen from: a display device's, or our own render node's. The program
// names buffers to KMS by their handles in this file, and it is here that display memory is allocated.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "mygpu/host/descriptor.h"

namespace mygpu::winsys {

using host::Descriptor;

/// A file has one handle for a buffer, however often it is imported, and one close ends it. So the users of
/// each handle are counted here. Any thread may call it.
class KmsFile : public std::enable_shared_from_this<KmsFile> {
public:
    /// A GEM handle, which is closed when the last of these has gone.
    using Handle = std::shared_ptr<const uint32_t>;

    /// Rows of memory that the display device can show.
    struct DumbBuffer {
        Handle handle;
        uint32_t stride_B = 0;
        uint64_t size_B = 0;
        uint64_t mmap_offset = 0;
    };

    /// All screens on one open file get the same object. Null on failure. The caller keeps `fd`.
    static std::shared_ptr<KmsFile> of(int fd);
    explicit KmsFile(Descriptor file) : file_(std::move(file)) {}

    [[nodiscard]] int fd() const { return file_.get(); }
    /// Whether the device is a display and has no GPU of its own.
    [[nodiscard]] bool is_only_a_display() const;

    std::optional<DumbBuffer> create_dumb(uint32_t row_B, uint32_t rows);
    /// Null if the device cannot use the dma-buf.
    Handle import_dma_buf(int dma_buf);
    /// None if the device has no dma-bufs.
    [[nodiscard]] Descriptor export_dma_buf(const Handle& handle) const;

private:
    Handle count_user(uint32_t handle, std::unique_lock<std::mutex> lock);

    const Descriptor file_;
    std::mutex mutex_;
    std::unordered_map<uint32_t, uint32_t> users_;
};

} // namespace mygpu::winsys
