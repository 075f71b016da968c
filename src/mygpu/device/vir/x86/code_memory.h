// SPDX-License-Identifier: MIT
// Executable memory for one routine.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace mygpu::device::vir::x86 {

/// A private mapping that is written first and then made executable. So no page is ever both, no descriptor
/// is held, and a forked child has a copy of its own.
class CodeMemory {
public:
    /// `name` is for profilers.
    static std::optional<CodeMemory> create(std::span<const uint8_t> bytes, const char* name);
    /// Whether the host has refused executable memory as a matter of policy.
    static bool is_denied();

    CodeMemory(CodeMemory&& other) noexcept
        : pages_(std::exchange(other.pages_, nullptr)), size_B_(other.size_B_)
    {
    }
    CodeMemory& operator=(CodeMemory&&) = delete;
    ~CodeMemory();

    [[nodiscard]] uintptr_t address() const { return reinterpret_cast<uintptr_t>(pages_); }

private:
    CodeMemory(void* pages, size_t size_B) : pages_(pages), size_B_(size_B) {}

    void* pages_;
    size_t size_B_;
};

} // namespace mygpu::device::vir::x86
