// SPDX-License-Identifier: MIT
#include "mygpu/device/command/stream_reader.h"

#include "mygpu/device/tasks/accesses.h"

namespace mygpu::device::command {

void StreamReader::jump(uint64_t address)
{
    constexpr uint32_t kMaxJumps = 1 << 20;
    if (jumps_++ > kMaxJumps)
        raise_fault(FaultKind::Timeout, "the stream jumps too often", address);
    const Mapping* mapping = memory_.find(address);
    if (mapping == nullptr || address % sizeof(uint32_t) != 0)
        raise_fault(FaultKind::BadAddress, "no stream can be there", address);
    left_ = mapping->bytes.subspan(address - mapping->address);
    address_ = address;
    admitted_B_ = 0;
}

void StreamReader::admit(size_t size_B)
{
    constexpr size_t kAhead_B = 1024;
    admitted_B_ = std::min(std::max(size_B, kAhead_B), left_.size());
    Watch::note_read_now(HostRange::of(left_.first(admitted_B_)));
}

void StreamReader::copy_resized(std::span<std::byte> to, std::span<const std::byte> from)
{
    const size_t size_B = std::min(to.size(), from.size());
    std::copy_n(from.begin(), size_B, to.begin());
    const std::span<const std::byte> excess = from.subspan(size_B);
    if (std::any_of(excess.begin(), excess.end(), [](std::byte b) { return b != std::byte{}; }))
        raise_fault(FaultKind::BadPacket, "a packet has fields that this revision lacks");
}

} // namespace mygpu::device::command
