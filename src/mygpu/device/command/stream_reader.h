// SPDX-License-Identifier: MIT
// Reads a job's packets out of GPU memory.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "mygpu/device/fault.h"
#include "mygpu/device/memory_map.h"
#include "mygpu/device/tasks/core.h"
#include "mygpu/spec/commands.h"

namespace mygpu::device::command {

class StreamReader {
public:
    /// It keeps the core's packet_address at the packet that was read last, or could not be.
    StreamReader(const MemoryMap& memory, Core& core) : memory_(memory), core_(core) {}

    void jump(uint64_t address);
    /// Call after launching a task, which might write the packets that follow.
    void task_was_launched() { admitted_B_ = 0; }

    /// Calls `visitor` with the next packet, copied and checked.
    template <typename Visitor>
    void read(const Visitor& visitor)
    {
        core_.packet_address = address_;
        uint32_t header = 0;
        std::memcpy(&header, take(sizeof header).data(), sizeof header);
        const std::span<const std::byte> body = take((header >> 16) * sizeof header);
        const bool known =
            spec::visit_packet_type(static_cast<spec::PacketOpcode>(header & 0xffff), [&](auto packet) {
                spec::Packed<decltype(packet)> words{};
                if (body.size() == packet.kSize_B)
                    std::copy_n(body.data(), packet.kSize_B, reinterpret_cast<std::byte*>(words.data()));
                else
                    copy_resized(std::as_writable_bytes(std::span(words)), body);
                if (!packet.unpack_words(words.data()))
                    raise_fault(FaultKind::BadPacket, packet.kName);
                visitor(packet);
            });
        if (!known)
            raise_fault(FaultKind::BadPacket, "unknown opcode");
    }

private:
    std::span<const std::byte> take(size_t size_B)
    {
        if (size_B > left_.size())
            raise_fault(FaultKind::BadAddress, "the stream runs past the end of its mapping", address_);
        if (size_B > admitted_B_) [[unlikely]]
            admit(size_B);
        admitted_B_ -= size_B;
        const std::span<const std::byte> taken = left_.first(size_B);
        left_ = left_.subspan(size_B);
        address_ += size_B;
        return taken;
    }

    /// Waits for any task that writes the next bytes of the stream.
    void admit(size_t size_B);
    /// For a packet of another revision's size.
    static void copy_resized(std::span<std::byte> to, std::span<const std::byte> from);

    const MemoryMap& memory_;
    Core& core_;
    std::span<const std::byte> left_;
    size_t admitted_B_ = 0;
    uint64_t address_ = 0;
    uint32_t jumps_ = 0;
};

} // namespace mygpu::device::command
