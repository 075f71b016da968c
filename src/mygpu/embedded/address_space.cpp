// SPDX-License-Identifier: MIT
// Keeps mappings apart, and makes the device's view of them.
#include "mygpu/embedded/address_space.h"

#include <algorithm>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::embedded {

uint64_t max_buffer_size_B()
{
    static const uint64_t limit_B = std::max(uint64_t{256} << 30, host::physical_memory_B());
    return limit_B;
}

bool is_bindable(uint64_t address, uint64_t size_B)
{
    return size_B != 0 && (address | size_B) % DRM_MYGPU_PAGE_SIZE == 0 && address >= kAddressStart &&
           address < kAddressEnd && size_B <= kAddressEnd - address;
}

bool AddressSpace::map(device::Mapping mapping)
{
    const uint64_t address = mapping.address;
    const auto after = mappings_.lower_bound(address + mapping.bytes.size());
    if (after != mappings_.begin()) {
        const device::Mapping& before = std::prev(after)->second;
        if (before.address + before.bytes.size() > address)
            return false;
    }
    mappings_.emplace_hint(after, address, std::move(mapping));
    snapshot_.reset();
    return true;
}

bool AddressSpace::unmap(uint64_t address, uint64_t size_B)
{
    const auto found = mappings_.find(address);
    if (found == mappings_.end() || found->second.bytes.size() != size_B)
        return false;
    mappings_.erase(found);
    snapshot_.reset();
    return true;
}

void AddressSpace::clear()
{
    mappings_.clear();
    snapshot_.reset();
}

std::shared_ptr<const device::MemoryMap> AddressSpace::snapshot()
{
    if (!snapshot_) {
        std::vector<device::Mapping> mappings;
        mappings.reserve(mappings_.size());
        for (const auto& [address, mapping] : mappings_)
            mappings.push_back(mapping);
        snapshot_ = std::make_shared<device::MemoryMap>(std::move(mappings));
    }
    return snapshot_;
}

} // namespace mygpu::embedded
