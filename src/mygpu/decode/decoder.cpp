// SPDX-License-Identifier: MIT
// Chooses the packets to print.
#include "mygpu/decode/decoder.h"

#include "mygpu/decode/state_packets.h"

namespace mygpu::decode {

using spec::PacketOpcode;

bool Decoder::decode(const Memory& memory, uint64_t stream_address, Position position,
                     std::span<const PageBind> binds)
{
    if (options_.draw)
        return decode_draw(memory, stream_address, position, *options_.draw);
    sink_.begin_submission(position.submission, position.frame);
    for (const PageBind& bind : binds)
        print(memory, bind);
    PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        // Where a stream moves on to another buffer is an accident of allocation.
        if (options_.addresses || packet->opcode != PacketOpcode::Jump)
            print(memory, *packet, position.draw);
        position.draw += packet->is_draw();
    }
    if (reader.error()) {
        sink_.begin_packet("Error");
        sink_.value("at", ValueKind::Symbol, hex(reader.address()));
        sink_.value("error", ValueKind::Symbol, reader.error());
        sink_.end();
    }
    sink_.end();
    return true;
}

bool Decoder::decode_draw(const Memory& memory, uint64_t stream_address, Position position, uint64_t draw)
{
    StatePackets state;
    PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        state.update(*packet);
        if (!packet->is_draw() || position.draw++ != draw)
            continue;
        sink_.begin_submission(position.submission, position.frame);
        for (const Packet& in_force : state.packets())
            print(memory, in_force, 0);
        print(memory, *packet, draw);
        sink_.end();
        return true;
    }
    return false;
}

void Decoder::decode_packets(const Memory& memory, std::span<const Packet> packets, uint64_t draw)
{
    sink_.begin_submission(0, 0);
    for (const Packet& packet : packets)
        print(memory, packet, draw);
    sink_.end();
}

void Decoder::decode_binds(const Memory& memory, std::span<const PageBind> binds)
{
    sink_.begin_submission(0, 0);
    for (const PageBind& bind : binds)
        print(memory, bind);
    sink_.end();
}

void Decoder::print(const Memory& memory, const PageBind& bind)
{
    const MappedRange* region = memory.find(bind.address);
    const uint64_t start = region ? region->address : bind.address;
    sink_.begin_packet(bind.commit ? "CommitPages" : "UncommitPages");
    printer_.print_address("buffer", start);
    sink_.value("offset_B", ValueKind::Literal, std::to_string(bind.address - start));
    sink_.value("size_B", ValueKind::Literal, std::to_string(bind.size_B));
    sink_.end();
}

void Decoder::print(const Memory& memory, const Packet& packet, uint64_t draw)
{
    const auto opcode = static_cast<uint32_t>(packet.opcode);
    const StructInfo* type = find_packet(opcode);
    sink_.begin_packet(type ? type->name : "Unknown");
    if (options_.addresses)
        printer_.print_address("at", packet.address);
    if (packet.is_draw())
        sink_.value("draw", ValueKind::Literal, std::to_string(draw));
    if (type) {
        printer_.print_fields(memory, *type, packet.payload);
        const auto excess = packet.payload.subspan(std::min<size_t>(type->size_B, packet.payload.size()));
        if (std::ranges::any_of(excess, [](std::byte byte) { return byte != std::byte{}; }))
            sink_.value("error", ValueKind::Symbol, "the words after the last field are not zero");
    } else {
        sink_.value("opcode", ValueKind::Literal, std::to_string(opcode));
        sink_.value("size_B", ValueKind::Literal, std::to_string(packet.payload.size()));
    }
    sink_.end();
}

} // namespace mygpu::decode
