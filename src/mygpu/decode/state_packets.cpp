// SPDX-License-Identifier: MIT
#include "mygpu/decode/state_packets.h"

#include <algorithm>

#include "mygpu/decode/tables.h"

namespace mygpu::decode {
namespace {

using spec::PacketOpcode;

/// A packet whose first field is a stage or a slot replaces only the state of that one.
uint32_t selector(const StructInfo& type, const Packet& packet)
{
    const std::string_view first = type.fields.empty() ? "" : type.fields[0].name;
    if ((first != "stage" && first != "slot") || packet.payload.empty())
        return 0;
    return std::to_integer<uint32_t>(packet.payload[0]) & ((1U << type.fields[0].bits) - 1);
}

} // namespace

void StatePackets::update(const Packet& packet)
{
    const StructInfo* type = find_packet(static_cast<uint32_t>(packet.opcode));
    if (const auto label = packet.as<spec::Label>()) {
        if (label->kind == spec::LabelKind::Push)
            packets_.push_back(packet);
        else if (label->kind == spec::LabelKind::Pop)
            drop_last(PacketOpcode::Label);
    } else if (packet.opcode == PacketOpcode::EndPass) {
        drop_last(PacketOpcode::BeginPass);
    } else if (packet.opcode == PacketOpcode::BeginPass) {
        packets_.push_back(packet);
    } else if (type && std::string_view(type->name).starts_with("Set")) {
        std::erase_if(packets_, [&](const Packet& old) {
            return old.opcode == packet.opcode && selector(*type, old) == selector(*type, packet);
        });
        packets_.push_back(packet);
    }
}

std::vector<Packet> StatePackets::packets() const
{
    std::vector<Packet> sorted = packets_;
    std::ranges::stable_sort(sorted, {}, [](const Packet& packet) {
        const auto opcode = static_cast<uint32_t>(packet.opcode);
        return packet.opcode < PacketOpcode::SetObjectLabels
                   ? std::pair(0U, 0U)
                   : std::pair(opcode, selector(*find_packet(opcode), packet));
    });
    return sorted;
}

void StatePackets::drop_last(PacketOpcode opcode)
{
    const auto last = std::ranges::find(packets_.rbegin(), packets_.rend(), opcode, &Packet::opcode);
    if (last != packets_.rend())
        packets_.erase(std::next(last).base());
}

} // namespace mygpu::decode
