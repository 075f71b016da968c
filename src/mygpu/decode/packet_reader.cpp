// SPDX-License-Identifier: MIT
// Splits a stream into packets.
#include "mygpu/decode/packet_reader.h"

namespace mygpu::decode {

using spec::PacketOpcode;

bool Packet::is_draw() const
{
    return opcode == PacketOpcode::Draw || opcode == PacketOpcode::DrawIndirect ||
           opcode == PacketOpcode::DrawFeedback || opcode == PacketOpcode::Dispatch;
}

bool Packet::ends_frame() const
{
    const auto label = as<spec::Label>();
    return label && label->kind == spec::LabelKind::FrameEnd;
}

std::optional<Packet> PacketReader::next()
{
    if (ended_)
        return std::nullopt;
    if (address_ % 4 != 0)
        return fail("the stream is not aligned");
    const std::span<const std::byte> bytes = memory_.from(address_);
    uint32_t header = 0;
    if (bytes.size() < sizeof header)
        return fail("the stream is not mapped");
    std::memcpy(&header, bytes.data(), sizeof header);
    const size_t payload_B = size_t{header >> 16} * 4;
    if (bytes.size() - sizeof header < payload_B)
        return fail("a packet runs past the end of its buffer");

    const Packet packet{address_, static_cast<PacketOpcode>(header), bytes.subspan(sizeof header, payload_B)};
    if (const auto jump = packet.as<spec::Jump>()) {
        // No jump is conditional, so one that comes twice comes for ever.
        if (!jumps_.insert(address_).second)
            return fail("the stream loops");
        address_ = jump->target;
    } else {
        address_ += sizeof header + payload_B;
    }
    ended_ = packet.opcode == PacketOpcode::End;
    return packet;
}

std::nullopt_t PacketReader::fail(const char* error)
{
    error_ = error;
    ended_ = true;
    return std::nullopt;
}

void Position::advance(const Memory& memory, uint64_t stream_address)
{
    bool ends_frame = false;
    PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        draw += packet->is_draw();
        ends_frame |= packet->ends_frame();
    }
    ++submission;
    if (ends_frame) {
        ++frame;
        draw = 0;
    }
}

} // namespace mygpu::decode
