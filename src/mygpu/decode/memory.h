// SPDX-License-Identifier: MIT
// GPU memory, as a tool reads it: from a live program or from a capture.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>

namespace mygpu::decode {

struct MappedRange {
    uint64_t address = 0;
    std::span<const std::byte> bytes;
    std::shared_ptr<void> owner; ///< keeps `bytes` alive
};

class Memory {
public:
    void add(MappedRange region) { regions_[region.address] = std::move(region); }

    /// From an address to the end of its region; empty if it is not mapped.
    [[nodiscard]] std::span<const std::byte> from(uint64_t address) const
    {
        const auto after = regions_.upper_bound(address);
        if (after == regions_.begin())
            return {};
        const MappedRange& region = std::prev(after)->second;
        const uint64_t offset_B = address - region.address;
        return offset_B < region.bytes.size() ? region.bytes.subspan(offset_B) : std::span<const std::byte>();
    }

    [[nodiscard]] const std::map<uint64_t, MappedRange>& regions() const { return regions_; }

private:
    std::map<uint64_t, MappedRange> regions_;
};

} // namespace mygpu::decode
