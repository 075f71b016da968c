// SPDX-License-Identifier: MIT
// A GPU address space, as one job sees it: the device's only way to memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

#include "mygpu/device/residency.h"

namespace mygpu::device {

/// Unless it says otherwise, whoever maps memory keeps this much readable after each mapping's end, and never
/// puts another address space's data there. Wide loads may run that far past what they need; the excess is
/// dropped.
inline constexpr size_t kReadSlack_B = 256;

struct Mapping {
    uint64_t address = 0;
    std::span<std::byte> bytes; ///< page-aligned
    bool writable = true;
    std::shared_ptr<void> owner; ///< keeps `bytes` alive
    /// Null unless the mapping is sparse, and then as in Residency. Its address and size are whole sparse
    /// pages.
    uint8_t* residency = nullptr;
    /// False for a program's own memory, after which anything may lie.
    bool has_slack = true;
};

/// Immutable: binding or unbinding makes a new map, and running jobs keep the old one.
class MemoryMap {
public:
    /// The mappings must not overlap.
    explicit MemoryMap(std::vector<Mapping> mappings);

    /// The host bytes of a range that lies within one mapping; a BadAddress fault otherwise. An empty range
    /// gives readable zeros.
    [[nodiscard]] std::span<const std::byte> readable(uint64_t address, uint64_t size_B) const;
    [[nodiscard]] std::span<std::byte> writable(uint64_t address, uint64_t size_B) const;
    /// The two above may be binding a range for a task that runs later (see tasks/accesses.h). This one is
    /// for a caller that reads the bytes itself.
    [[nodiscard]] std::span<const std::byte> readable_now(uint64_t address, uint64_t size_B) const;

    /// Copies, because the memory can change under us and a checked value must stay checked.
    template <typename T>
    [[nodiscard]] T read(uint64_t address) const
    {
        T value;
        std::memcpy(&value, readable_now(address, sizeof(T)).data(), sizeof(T));
        return value;
    }

    /// These leave out what lies in uncommitted pages.
    void write_bytes(uint64_t address, std::span<const std::byte> bytes) const;
    template <typename T>
    void write(uint64_t address, const T& value) const
    {
        write_bytes(address, std::as_bytes(std::span(&value, 1)));
    }

    /// Whether kReadSlack_B can be read after a range. If not, loads must be exact.
    [[nodiscard]] bool has_slack(uint64_t address, uint64_t size_B) const;

    /// Not sparse if nothing is mapped there.
    [[nodiscard]] Residency residency(uint64_t address) const;
    /// Changes the residency of whole pages, between two jobs. A page loses its contents when it is
    /// uncommitted. Does nothing, and is false, unless can_commit().
    bool commit(uint64_t address, uint64_t size_B, bool committed) const;
    /// Whether a range is one or more whole pages of one sparse mapping.
    [[nodiscard]] bool can_commit(uint64_t address, uint64_t size_B) const;

    /// The mapping that holds an address, or null.
    [[nodiscard]] const Mapping* find(uint64_t address) const;
    [[nodiscard]] std::span<const Mapping> mappings() const { return mappings_; }

private:
    std::vector<Mapping> mappings_; ///< sorted by address
};

} // namespace mygpu::device
