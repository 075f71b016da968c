// SPDX-License-Identifier: MIT
// GPU memory, as a tool reads it: from a live program or from a capture.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>

#include "mygpu/host/touched_pages.h"

namespace mygpu::decode {

struct MappedRange {
    uint64_t address = 0;
    std::span<const std::byte> bytes;
    std::shared_ptr<void> owner; ///< keeps `bytes` alive
    host::Backing backing = host::Backing::Unknown;
    /// Of a sparse mapping, and else empty: a byte for each sparse page, which is one if it is committed.
    std::span<const std::byte> residency;
    /// The program's own memory, which it may have freed unless a job uses it. It must not be read.
    bool off_limits = false;
};

/// A change to whole pages of a sparse mapping.
struct PageBind {
    uint64_t address = 0;
    uint64_t size_B = 0;
    bool commit = false;

    bool operator==(const PageBind&) const = default;
};

class Memory {
public:
    void add(MappedRange region) { regions_[region.address] = std::move(region); }

    /// The region that holds an address, or null.
    [[nodiscard]] const MappedRange* find(uint64_t address) const
    {
        const auto after = regions_.upper_bound(address);
        if (after == regions_.begin())
            return nullptr;
        const MappedRange& region = std::prev(after)->second;
        return address - region.address < region.bytes.size() ? &region : nullptr;
    }

    /// From an address to the end of its region; empty if it is not mapped.
    [[nodiscard]] std::span<const std::byte> from(uint64_t address) const
    {
        const MappedRange* region = find(address);
        if (region == nullptr || region->off_limits)
            return {};
        return region->bytes.subspan(address - region->address);
    }

    [[nodiscard]] const std::map<uint64_t, MappedRange>& regions() const { return regions_; }

private:
    std::map<uint64_t, MappedRange> regions_;
};

} // namespace mygpu::decode
