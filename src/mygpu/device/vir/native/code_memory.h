// SPDX-License-Identifier: MIT
// Executable memory for one routine.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace mygpu::device::vir::native {

/// A private mapping that is written first and then made executable. So no page is ever both, no descriptor
/// is held, and a forked child has a copy of its own.
class CodeMemory {
public:
    /// `name` is for profilers.
    static std::optional<CodeMemory> create(std::span<const uint8_t> bytes, const char* name);
    /// Whether the host has refused executable memory as a matter of policy.
    static bool is_denied();

    CodeMemory(CodeMemory&& other) noexcept
        : pages_(std::exchange(other.pages_, nullptr)), size_B_(other.size_B_), serial_(other.serial_)
    {
    }
    CodeMemory& operator=(CodeMemory&&) = delete;
    ~CodeMemory();

    [[nodiscard]] uintptr_t address() const { return reinterpret_cast<uintptr_t>(pages_); }
    /// Call this before running the code. An Arm core may have fetched ahead from this address while it held
    /// an older routine, and only a barrier on that very core discards those instructions.
    void prepare_thread() const
    {
#if defined(__aarch64__)
        thread_local uint64_t newest_seen = 0;
        if (serial_ > newest_seen) {
            __asm__ volatile("isb" ::: "memory");
            newest_seen = serial_;
        }
#endif
    }

private:
    CodeMemory(void* pages, size_t size_B) : pages_(pages), size_B_(size_B) {}

    void* pages_;
    size_t size_B_;
    uint64_t serial_ = 0; ///< all code with a lower number was complete before this
};

} // namespace mygpu::device::vir::native
