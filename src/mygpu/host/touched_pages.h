// SPDX-License-Identifier: MIT
// Asks the kernel which pages of some memory have ever been touched, so that a search need not read the rest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace mygpu::host {

/// What lies behind some memory. In the last two, a page that was never touched is zeros.
enum class Backing : uint8_t { Unknown, Anonymous, SharedMemory };

struct ByteRun {
    uint64_t offset_B = 0;
    uint64_t size_B = 0;

    [[nodiscard]] uint64_t end_B() const { return offset_B + size_B; }
    bool operator==(const ByteRun&) const = default;
};

/// Adds a run that starts where the last one ends, or later.
void append_run(std::vector<ByteRun>& runs, ByteRun run);

/// In order. All bytes outside them are zero. It is all of the memory if that is small, or the kernel does
/// not say.
std::vector<ByteRun> touched_runs(std::span<const std::byte> bytes, Backing backing);

} // namespace mygpu::host
