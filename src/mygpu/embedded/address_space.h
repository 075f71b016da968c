// SPDX-License-Identifier: MIT
// A GPU address space, as it is changed. Jobs see snapshots of it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "mygpu/device/memory_map.h"

namespace mygpu::embedded {

/// The lowest 4 GiB are never mapped, so that a null or truncated address faults.
inline constexpr uint64_t kAddressStart = uint64_t{1} << 32;
inline constexpr uint64_t kAddressEnd = uint64_t{1} << 47;

/// The host's RAM, but at least enough for the largest volume or framebuffer, of which little may ever be
/// written.
uint64_t max_buffer_size_B();

/// Whether a range is one or more whole pages of the address space.
bool is_bindable(uint64_t address, uint64_t size_B);

class AddressSpace {
public:
    /// False if any of the range is in use.
    bool map(device::Mapping mapping);
    /// False unless the range is exactly one mapping.
    bool unmap(uint64_t address, uint64_t size_B);
    void clear();

    /// Costs nothing unless the mappings have changed since the last call.
    std::shared_ptr<const device::MemoryMap> snapshot();

private:
    std::map<uint64_t, device::Mapping> mappings_;
    std::shared_ptr<const device::MemoryMap> snapshot_;
};

} // namespace mygpu::embedded
