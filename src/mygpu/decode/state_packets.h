// SPDX-License-Identifier: MIT
// The packets that are in force at some point of a stream.
#pragma once

#include <vector>

#include "mygpu/decode/packet_reader.h"

namespace mygpu::decode {

class StatePackets {
public:
    /// Takes each packet of the stream in turn.
    void update(const Packet& packet);
    /// The pass and labels first; then the state, in an order that does not depend on how it was set.
    [[nodiscard]] std::vector<Packet> packets() const;

private:
    void drop_last(spec::PacketOpcode opcode);

    std::vector<Packet> packets_;
};

} // namespace mygpu::decode
