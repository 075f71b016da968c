// SPDX-License-Identifier: MIT
// What the driver needs of the system: GPU memory, queues and fences. The same code runs above both
// transports. Everything here may be called from any thread. Failure is a null or false result.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace mygpu::winsys {

inline constexpr uint64_t kWaitForever = UINT64_MAX;
/// Sparse buffers are committed in pages of this size.
inline constexpr uint64_t kSparsePage_B = 64 << 10;
/// The most page binds in one submission.
inline constexpr size_t kMaxPageBinds = 4096;

/// The end of a submitted job. It is signalled even if the job fails.
class Fence {
public:
    virtual ~Fence() = default;
    /// True once signalled. With no timeout this is a cheap poll.
    virtual bool wait(uint64_t timeout_ns) = 0;
    /// A new sync file, or -1 if the transport has none.
    virtual int export_sync_file() = 0;
};
using FenceRef = std::shared_ptr<Fence>;

/// GPU memory, mapped for the CPU for as long as it lives. Small buffers share a kernel object, and freed
/// ones are reused at once: hold a reference until the last job that uses the buffer has ended.
class Buffer {
public:
    virtual ~Buffer() = default;
    [[nodiscard]] uint64_t address() const { return address_; } ///< a multiple of 64, but for user memory
    [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }
    /// A new dma-buf, or -1. Needs BufferOptions::shareable.
    virtual int export_dma_buf() = 0;
    /// Before the CPU touches a shared buffer: waits for the jobs, of any process, that write it or, if
    /// `writing`, use it. Unless `block`, only polls. True if there are none left.
    virtual bool wait_for_sharers(bool /*writing*/, bool /*block*/) { return true; }
    /// After the CPU has written a shared buffer.
    virtual void note_write() {}
    /// A shared buffer's handle in the DRM file that the winsys was opened with, if that device can use it.
    /// It lasts as long as the buffer.
    virtual std::optional<uint32_t> kms_handle() { return std::nullopt; }
    /// True for a dma-buf whose exporter allows no writing.
    [[nodiscard]] bool is_read_only() const { return read_only_; }
    /// The CPU must not touch the bytes of a sparse buffer.
    [[nodiscard]] bool is_sparse() const { return sparse_; }
    /// Copies part of a sparse buffer that no job is changing. What is not committed is left as it is in
    /// `to`.
    virtual void read_committed(uint64_t /*offset_B*/, std::span<std::byte> /*to*/) const {}
    [[nodiscard]] bool is_user_memory() const { return user_memory_; }

protected:
    uint64_t address_ = 0;
    std::span<std::byte> bytes_;
    bool read_only_ = false;
    bool sparse_ = false;
    bool user_memory_ = false;
};
using BufferRef = std::shared_ptr<Buffer>;

struct BufferOptions {
    bool zeroed = true;     ///< false for memory that is written before anything reads it
    bool shareable = false; ///< a kernel object of its own
    /// Its size is rounded up to whole sparse pages. They are zeros, drop writes and take no memory, until a
    /// submission commits them. It cannot be shared.
    bool sparse = false;
};

/// A shareable buffer of zeros in a display's memory, with the stride that the display chose.
struct DisplayBuffer {
    BufferRef buffer;
    uint32_t stride_B = 0;
};

/// A change to whole pages of one sparse buffer. A page loses its contents when it is uncommitted.
struct PageBind {
    uint64_t address = 0;
    uint64_t size_B = 0;
    bool commit = false;
};

struct Submission {
    uint64_t stream_address = 0;
    std::span<const FenceRef> wait_for;
    /// Exported or imported buffers that the job uses, for implicit synchronisation.
    std::span<const BufferRef> shared_reads;
    std::span<const BufferRef> shared_writes;
    /// The caller is about to wait for this job. The embedded device then runs it on the caller's thread,
    /// which saves two wake-ups.
    bool will_wait = false;
    /// All the buffers that the job may write. Needed only if DeviceInfo::watched.
    std::span<const BufferRef> writes;
    /// All the user memory that the job uses. The same holds.
    std::span<const BufferRef> user_memory;
    /// They take effect in order, once the fences have signalled and before the stream runs.
    std::span<const PageBind> binds;
};

enum class ResetStatus : uint8_t {
    None,
    Guilty,
    Innocent,
    OutOfMemory, ///< the host had too little to run a job
};

/// Runs jobs in the order of submission. After a fault, it signals its later jobs without running them.
class Queue {
public:
    virtual ~Queue() = default;
    /// Also where streams are printed and captured.
    virtual FenceRef submit(const Submission& submission) = 0;
    virtual ResetStatus reset_status() = 0;
};

struct DeviceInfo {
    std::string transport;   ///< "embedded" or "DRM"
    std::string vector_path; ///< "AVX-512", "AVX2" or "portable"
    uint32_t revision = 0;
    uint32_t cores = 0;
    uint64_t max_buffer_size_B = 0;
    uint64_t max_sparse_size_B = 0; ///< zero if it has no sparse buffers
    bool user_memory = false;       ///< it can use the program's own memory
    bool dma_buf = false;           ///< it can make dma-bufs; every device imports them
    bool sync_file = false;
    bool kernel_driver = false;
    bool display = false; ///< it draws for a KMS device
    bool watched = false; ///< its streams are printed or captured
};

class Winsys {
public:
    /// `display_fd` is a KMS device to draw for, or -1. The caller keeps it.
    static std::unique_ptr<Winsys> open_embedded(int display_fd = -1);
    /// `fd` is a node of our kernel driver, or a display that has no GPU and is paired with it. The caller
    /// keeps it.
    static std::unique_ptr<Winsys> open_drm(int fd);

    virtual ~Winsys() = default;
    [[nodiscard]] virtual const DeviceInfo& info() const = 0;
    virtual BufferRef create_buffer(uint64_t size_B, BufferOptions options = {}) = 0;
    /// Has no buffer if there is no display, or it refuses.
    virtual DisplayBuffer create_display_buffer(uint32_t /*row_B*/, uint32_t /*rows*/) { return {}; }
    /// At the end of a flush: makes sure that the display can see all that was written to its buffers.
    virtual void update_display() {}
    virtual BufferRef import_dma_buf(int fd) = 0;
    /// The bytes must stay valid until the last job that uses them has ended. They need not be aligned.
    virtual BufferRef import_user_memory(std::span<std::byte> /*bytes*/) { return nullptr; }
    virtual FenceRef import_sync_file(int fd) = 0;
    virtual std::unique_ptr<Queue> create_queue() = 0;
    virtual uint64_t timestamp_ns() = 0;
};

} // namespace mygpu::winsys
