// SPDX-License-Identifier: MIT
// A submission's packets, passes and draws, for tools that jump about in it.
#pragma once

#include <string>
#include <vector>

#include "mygpu/decode/packet_reader.h"

namespace mygpu::tools {

/// Places are indices into `packets`.
struct StreamIndex {
    struct Object {
        std::string which; ///< such as "fragment texture 0"
        std::string label;
    };
    using Objects = std::vector<Object>;

    struct Pass {
        size_t begin = 0;
        size_t end = 0; ///< its EndPass
        spec::Pass descriptor;
        bool bottom_up = false; ///< its viewport puts GL's lowest row first
        Objects objects;        ///< the first that it names
    };

    struct Draw {
        size_t place = 0;
        uint64_t number = 0;
        std::string labels; ///< the open debug groups, and the last marker
        std::shared_ptr<const Objects> objects;
        std::array<uint64_t, spec::kStageCount> shaders{}; ///< each stage's descriptor
        std::array<spec::SetTextures, spec::kStageCount> textures{};
        std::array<spec::SetImages, spec::kStageCount> images{};
    };

    StreamIndex(decode::Memory memory, uint64_t stream_address, uint64_t first_draw);

    /// Null outside every pass.
    [[nodiscard]] const Pass* pass_at(size_t place) const;

    /// Whether the draw, or dispatch, has a shader of that stage.
    [[nodiscard]] bool runs_stage(const Draw& draw, uint32_t stage) const;

    /// Nothing if it is unmapped or malformed.
    template <typename T>
    [[nodiscard]] std::optional<T> read(uint64_t address) const
    {
        const auto bytes = memory.from(address);
        return bytes.size() < T::kSize_B ? std::nullopt : spec::unpack<T>(bytes.data());
    }

    /// Cut short where it is long or unmapped.
    [[nodiscard]] std::string read_text(uint64_t address, uint32_t size_B) const;

    decode::Memory memory;
    std::vector<decode::Packet> packets; ///< without Jump and End
    std::vector<Pass> passes;
    std::vector<Draw> draws;
};

/// Empty if the object has none.
std::string label_of(const StreamIndex::Objects& objects, std::string_view which);
/// As object labels spell it.
const char* name_of(spec::Stage stage);

} // namespace mygpu::tools
