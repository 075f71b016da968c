// SPDX-License-Identifier: MIT
// The host's pages behind a GPU buffer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace mygpu::host {

/// Page-aligned, and followed by readable slack unless it is borrowed.
class HostMemory {
public:
    /// A vector load that starts within the memory may run this far past its end.
    static constexpr size_t kSlack_B = 256;

    /// Zeros that cost nothing until they are touched, and that a child of fork() gets a copy of. Null if
    /// the host refuses.
    static std::shared_ptr<HostMemory> allocate(size_t size_B);
    /// The same, for memory of which little may ever be written. It has only small pages, and is not charged
    /// against the host's memory in advance.
    static std::shared_ptr<HostMemory> allocate_thinly(size_t size_B);
    /// Memory that stays the caller's. It has no slack. Null unless all of it is mapped.
    static std::shared_ptr<HostMemory> borrow(std::span<std::byte> bytes);
    /// A shared mapping of part of a file, or null.
    static std::shared_ptr<HostMemory> map_file(int fd, uint64_t offset_B, size_t size_B, bool writable);
    /// The same for a file that can also map the page after that part. It is the slack, so this takes one of
    /// the process's limited number of mappings, and not two.
    static std::shared_ptr<HostMemory> map_padded_file(int fd, uint64_t offset_B, size_t size_B,
                                                       bool writable);

    HostMemory() = default;
    HostMemory(const HostMemory&) = delete;
    HostMemory& operator=(const HostMemory&) = delete;
    ~HostMemory();

    [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }
    [[nodiscard]] bool writable() const { return writable_; }
    [[nodiscard]] bool has_slack() const { return !reserved_.empty(); }

private:
    bool reserve(size_t size_B, size_t alignment_B, int protection, int flags = 0);

    std::span<std::byte> reserved_;
    std::span<std::byte> bytes_;
    bool writable_ = true;
};

/// Says that all of a part of a buffer is about to be written, so that huge pages would waste nothing there.
void expect_to_fill(std::span<std::byte> buffer, size_t offset_B, size_t size_B);

/// Makes whole pages zero, and gives their memory back to the host if it can.
void discard_pages(std::span<std::byte> pages);

/// The size of the host's RAM.
uint64_t physical_memory_B();

} // namespace mygpu::host
