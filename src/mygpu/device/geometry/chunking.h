// SPDX-License-Identifier: MIT
// Cuts a draw into chunks, any of which a core can assemble without looking at the others.
#pragma once

#include <cstdint>
#include <span>

#include "mygpu/device/geometry/topology.h"
#include "mygpu/device/job_context.h"
#include "mygpu/spec/commands.h"

namespace mygpu::device::geometry {

inline constexpr uint32_t kChunkPrimitives = 512;
/// The most places in the windows of a chunk, and so the most vertices, and the most corners.
inline constexpr uint32_t kChunkPlaces = 3 * kChunkPrimitives;

/// A draw's indices, from its first. A draw that has none counts up from zero.
struct Indices {
    const std::byte* data = nullptr;
    uint32_t available = 0; ///< later ones are zero
    uint32_t size_log2 = 0;

    [[nodiscard]] bool exist() const { return data != nullptr; }
    void read(uint32_t first, std::span<uint32_t> values) const;
};

/// The indices between two restarts. It makes at least one primitive.
struct Run {
    uint32_t start = 0;
    uint32_t first_primitive = 0;
    uint32_t primitives = 0;
    uint32_t first_id = 0;
};

/// Some primitives of one instance, or all those of several instances.
struct Chunk {
    uint32_t part = 0; ///< its number within the instance
    uint32_t first_primitive = 0;
    uint32_t primitives = 0; ///< of each instance
    uint32_t first_instance = 0;
    uint32_t instances = 0;
};

struct Chunking {
    Pattern pattern;
    Indices indices;
    std::span<const Run> runs;
    uint32_t instances = 0;
    // Of one instance.
    uint32_t vertices = 0;
    uint32_t primitives = 0;
    uint32_t whole_primitives = 0;
    uint32_t parts = 0;

    uint32_t chunk_primitives = 0;
    uint32_t chunk_instances = 0;

    [[nodiscard]] uint64_t chunks() const;
    [[nodiscard]] Chunk chunk(uint64_t index) const;
};

/// A chunk gets at most `most_primitives`, which is at least 16. With primitive restart, this reads all the
/// indices.
Chunking cut_into_chunks(const JobContext& job, const spec::Draw& draw, const spec::SetIndexBuffer& buffer,
                         const Pattern& pattern, uint32_t most_primitives);

} // namespace mygpu::device::geometry
