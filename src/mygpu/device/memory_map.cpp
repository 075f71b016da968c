// SPDX-License-Identifier: MIT
#include "mygpu/device/memory_map.h"

#include <algorithm>
#include <array>

#include "mygpu/device/fault.h"

namespace mygpu::device {
namespace {

/// Behind every empty range. Nothing writes it, since nothing writes outside a range.
alignas(64) std::array<std::byte, kReadSlack_B> zeros{};

std::span<std::byte> checked_range(const Mapping* mapping, uint64_t address, uint64_t size_B)
{
    if (mapping == nullptr)
        raise_fault(FaultKind::BadAddress, "nothing is mapped there", address);
    const uint64_t offset_B = address - mapping->address;
    if (size_B > mapping->bytes.size() - offset_B)
        raise_fault(FaultKind::BadAddress, "the range runs past the end of its mapping", address);
    return mapping->bytes.subspan(offset_B, size_B);
}

} // namespace

MemoryMap::MemoryMap(std::vector<Mapping> mappings) : mappings_(std::move(mappings))
{
    const auto by_address = [](const Mapping& a, const Mapping& b) { return a.address < b.address; };
    if (!std::is_sorted(mappings_.begin(), mappings_.end(), by_address))
        std::sort(mappings_.begin(), mappings_.end(), by_address);
}

const Mapping* MemoryMap::find(uint64_t address) const
{
    const auto after =
        std::upper_bound(mappings_.begin(), mappings_.end(), address,
                         [](uint64_t a, const Mapping& mapping) { return a < mapping.address; });
    if (after == mappings_.begin())
        return nullptr;
    const Mapping& mapping = *std::prev(after);
    return address - mapping.address < mapping.bytes.size() ? &mapping : nullptr;
}

std::span<const std::byte> MemoryMap::readable(uint64_t address, uint64_t size_B) const
{
    if (size_B == 0)
        return {zeros.data(), 0};
    return checked_range(find(address), address, size_B);
}

std::span<std::byte> MemoryMap::writable(uint64_t address, uint64_t size_B) const
{
    if (size_B == 0)
        return {zeros.data(), 0};
    const Mapping* mapping = find(address);
    if (mapping != nullptr && !mapping->writable)
        raise_fault(FaultKind::BadAddress, "the mapping is read-only", address);
    return checked_range(mapping, address, size_B);
}

} // namespace mygpu::device
