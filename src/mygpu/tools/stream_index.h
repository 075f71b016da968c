// SPDX-License-Identifier: MIT
// A submission's packets, passes and draws, for tools that jump about in it.
#pragma once

#include <string>
#include <vector>

#include "mygpu/decode/packet_reader.h"

namespace mygpu::tools {

/// Places are indices into `packets`.
struct StreamIndex {
    struct Pass {
        size_t begin = 0;
        size_t end = 0; ///< its EndPass
        spec::Pass descriptor;
        bool bottom_up = false; ///< its viewport puts GL's lowest row first
    };

    struct Draw {
        size_t place = 0;
        uint64_t number = 0;
        std::string labels; ///< the open debug groups, and the last marker
    };

    StreamIndex(decode::Memory memory, uint64_t stream_address, uint64_t first_draw);

    /// Null outside every pass.
    [[nodiscard]] const Pass* pass_at(size_t place) const;

    /// Nothing if it is unmapped or malformed.
    template <typename T>
    [[nodiscard]] std::optional<T> read(uint64_t address) const
    {
        const auto bytes = memory.from(address);
        return bytes.size() < T::kSize_B ? std::nullopt : spec::unpack<T>(bytes.data());
    }

    decode::Memory memory;
    std::vector<decode::Packet> packets; ///< without Jump and End
    std::vector<Pass> passes;
    std::vector<Draw> draws;
};

} // namespace mygpu::tools
