// SPDX-License-Identifier: MIT
// Finds what changed from one draw to the next.
//
// The driver sets all the state again in each submission, and uploads its tables to new addresses. So packets
// are compared by what they decode to, with all that they point to, and not by their bits.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "mygpu/decode/decoder.h"

namespace mygpu::tools {

struct StateChanges {
    std::vector<decode::Packet> changed; ///< in force, and new or different
    std::vector<std::string> ended;      ///< the names of those that are no longer in force
};

class StateComparer {
public:
    /// Takes the packets in force at each draw in turn. At the first, all count as changed.
    StateChanges next_draw(const decode::Memory& memory, std::span<const decode::Packet> in_force);

private:
    /// Spells out the last packet that it was given.
    struct Speller final : decode::Sink {
        void begin_submission(uint64_t, uint64_t) override {}
        void begin_packet(std::string_view packet) override;
        void begin(std::string_view field, decode::Group) override;
        void end() override;
        void value(std::string_view field, decode::ValueKind kind, std::string_view text) override;

        std::string name; ///< with the stage, slot or text that tells it from others of its type
        std::string contents;
    };

    Speller speller_;
    decode::Decoder decoder_{speller_, {.addresses = false}};
    std::map<std::string, std::string> previous_; ///< contents by name
};

} // namespace mygpu::tools
