// SPDX-License-Identifier: MIT
// Turns a chunk into a list of vertices to shade, each once, and primitives over them.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "mygpu/device/geometry/chunking.h"
#include "mygpu/device/geometry/primitive_list.h"

namespace mygpu::device::geometry {

struct Assembly {
    uint32_t vertex_count = 0;
    /// For each vertex: its index, and its instance counted from the chunk's first.
    alignas(64) std::array<uint32_t, kChunkPlaces> indices;
    alignas(64) std::array<uint32_t, kChunkPlaces> instances;
    alignas(64) std::array<uint16_t, kChunkPlaces> numbers;
    std::array<uint32_t, kChunkPrimitives> ids;
    std::array<uint8_t, kChunkPrimitives> flags;
    PrimitiveList list; ///< over the arrays above
};

/// Belongs to one core.
class Assembler {
public:
    /// The result lasts until the next call. `recurs` says that the draw's chunks are likely to come again.
    const Assembly& assemble(const Chunking& chunking, const Chunk& chunk, bool recurs);

private:
    /// The primitives that a chunk takes from one run.
    struct Piece {
        const Run* run = nullptr;
        uint32_t first = 0, count = 0;
        uint32_t window = 0; ///< where its places start among the chunk's
    };
    /// An assembly that later instances, or later draws of the same mesh, may use again.
    struct Kept {
        uint64_t serial = 0;
        ChunkShape shape;
        std::unique_ptr<Assembly> assembly;
    };
    static constexpr uint32_t kTableSize = 8192;

    uint32_t read_windows(const Chunking& chunking, const ChunkShape& chunk, uint32_t* indices);
    void share_vertices(uint32_t places, bool may_shade_gaps, Assembly& assembly);
    void share_by_marks(uint32_t places, uint32_t lowest, uint32_t range, Assembly& assembly);
    void share_by_hash(uint32_t places, Assembly& assembly);
    void connect(const Pattern& pattern, const uint16_t* numbers, Assembly& assembly) const;
    void describe(const Pattern& pattern, const DrawShape& draw, Assembly& assembly) const;

    std::array<Kept, 16> kept_;
    std::vector<Piece> pieces_;
    /// For each place of an indexed chunk: its index, and its vertex number.
    std::array<uint32_t, kChunkPlaces> indices_{};
    std::array<uint16_t, kChunkPlaces> numbers_{};
    std::array<uint8_t, kTableSize> marks_{}; ///< all zero between chunks
    std::array<uint16_t, kTableSize> table_{};
};

} // namespace mygpu::device::geometry
