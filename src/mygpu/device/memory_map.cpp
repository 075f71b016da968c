// SPDX-License-Identifier: MIT
#include "mygpu/device/memory_map.h"

#include <algorithm>
#include <array>

#include "mygpu/device/fault.h"
#include "mygpu/device/tasks/accesses.h"
#include "mygpu/host/host_memory.h"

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
    const std::span<const std::byte> bytes = checked_range(find(address), address, size_B);
    Watch::note(HostRange::of(bytes), false);
    return bytes;
}

std::span<const std::byte> MemoryMap::readable_now(uint64_t address, uint64_t size_B) const
{
    if (size_B == 0)
        return {zeros.data(), 0};
    const std::span<const std::byte> bytes = checked_range(find(address), address, size_B);
    Watch::note_read_now(HostRange::of(bytes));
    return bytes;
}

std::span<std::byte> MemoryMap::writable(uint64_t address, uint64_t size_B) const
{
    if (size_B == 0)
        return {zeros.data(), 0};
    const Mapping* mapping = find(address);
    if (mapping != nullptr && !mapping->writable)
        raise_fault(FaultKind::BadAddress, "the mapping is read-only", address);
    const std::span<std::byte> bytes = checked_range(mapping, address, size_B);
    Watch::note(HostRange::of(bytes), true);
    return bytes;
}

void MemoryMap::write_bytes(uint64_t address, std::span<const std::byte> bytes) const
{
    std::byte* const to = writable(address, bytes.size()).data();
    residency(address).for_each_run(0, bytes.size(), [&](uint64_t offset_B, uint64_t size_B, bool committed) {
        if (committed)
            std::memcpy(to + offset_B, &bytes[offset_B], size_B);
    });
}

bool MemoryMap::has_slack(uint64_t address, uint64_t size_B) const
{
    const Mapping* mapping = find(address);
    return mapping == nullptr || mapping->has_slack ||
           size_B + kReadSlack_B <= mapping->bytes.size() - (address - mapping->address);
}

Residency MemoryMap::residency(uint64_t address) const
{
    const Mapping* mapping = find(address);
    return mapping ? Residency{mapping->residency}.after(address - mapping->address) : Residency{};
}

bool MemoryMap::can_commit(uint64_t address, uint64_t size_B) const
{
    const Mapping* mapping = find(address);
    return mapping != nullptr && mapping->residency != nullptr && size_B != 0 &&
           (address | size_B) % kSparsePage_B == 0 &&
           size_B <= mapping->bytes.size() - (address - mapping->address);
}

bool MemoryMap::commit(uint64_t address, uint64_t size_B, bool committed) const
{
    if (!can_commit(address, size_B))
        return false;
    const Mapping& mapping = *find(address);
    residency(mapping.address)
        .for_each_run(address - mapping.address, size_B, [&](uint64_t offset_B, uint64_t run_B, bool was) {
            if (was == committed)
                return;
            // Also for a new page, which may still be mapped to the zeros that all holes share.
            host::discard_pages(mapping.bytes.subspan(offset_B, run_B));
            std::fill_n(mapping.residency + offset_B / kSparsePage_B, run_B / kSparsePage_B, committed);
        });
    return true;
}

} // namespace mygpu::device
