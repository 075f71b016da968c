// SPDX-License-Identifier: MIT
// The host's pages behind a GPU buffer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace mygpu::host {

/// Page-aligned, and followed by readable slack.
class HostMemory {
public:
    /// A vector load that starts within the memory may run this far past its end.
    static constexpr size_t kSlack_B = 256;

    /// Zeros that cost nothing until they are touched, and that a child of fork() gets a copy of. Null if
    /// the host refuses.
    static std::shared_ptr<HostMemory> allocate(size_t size_B);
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

private:
    bool reserve(size_t size_B, size_t alignment_B, int protection);

    std::span<std::byte> reserved_;
    std::span<std::byte> bytes_;
    bool writable_ = true;
};

} // namespace mygpu::host
