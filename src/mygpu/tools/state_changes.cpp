// SPDX-License-Identifier: MIT
#include "mygpu/tools/state_changes.h"

namespace mygpu::tools {

void StateComparer::Speller::begin_packet(std::string_view packet)
{
    name = packet;
    contents.clear();
}

void StateComparer::Speller::begin(std::string_view field, decode::Group)
{
    contents.append(field).append("{");
}

void StateComparer::Speller::end()
{
    contents.append("}");
}

void StateComparer::Speller::value(std::string_view field, decode::ValueKind kind, std::string_view text)
{
    // A shader is listed only the first time that it is seen. Its hash stands for it.
    if (kind == decode::ValueKind::Listing)
        return;
    if (contents.empty() && (field == "stage" || field == "slot" || field == "text"))
        name.append(" (").append(text).append(")");
    contents.append(field).append("=").append(text).append(";");
}

StateChanges StateComparer::next_draw(const decode::Memory& memory, std::span<const decode::Packet> in_force)
{
    StateChanges changes;
    std::map<std::string, std::string> now;
    for (const decode::Packet& packet : in_force) {
        decoder_.decode_packets(memory, {&packet, 1});
        const auto before = previous_.find(speller_.name);
        if (before == previous_.end() || before->second != speller_.contents)
            changes.changed.push_back(packet);
        now[speller_.name] = speller_.contents;
    }
    for (const auto& [name, contents] : previous_) {
        if (!now.contains(name))
            changes.ended.push_back(name);
    }
    previous_ = std::move(now);
    return changes;
}

} // namespace mygpu::tools
