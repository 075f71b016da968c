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

/// What is assembled for a chunk: some primitives of one instance, or all those of several instances.
struct ChunkShape {
    uint32_t first_primitive = 0;
    uint32_t primitives = 0; ///< of each instance
    uint32_t instances = 0;

    bool operator==(const ChunkShape&) const = default;
};

struct Chunk {
    ChunkShape shape;
    uint32_t part = 0; ///< its number within the instance
    /// Added to each vertex's instance and index.
    uint32_t first_instance = 0;
    uint32_t first_index = 0;
};

/// With the index buffer, all that a draw's chunks and their assembly depend on.
struct DrawShape {
    spec::Topology topology{};
    bool indexed = false;
    bool provoking_first = false;
    bool needs_ids = false;
    bool needs_flags = false;
    bool may_shade_gaps = false; ///< vertices that no index names may be shaded too, if that is quicker
    uint32_t first_index = 0;
    uint32_t count = 0;
    uint32_t instances = 0;
    uint32_t patch_vertices = 0;
    uint32_t most_primitives = 0; ///< in a chunk; at least 16

    bool operator==(const DrawShape&) const = default;
};

/// Lies in the job's arena. Successive draws of one shape share it.
struct Chunking {
    DrawShape draw;
    /// Not zero, and never used for another.
    uint64_t serial = 0;
    Pattern pattern;
    Indices indices;
    std::span<const Run> runs;
    // Of one instance.
    uint32_t vertices = 0;
    uint32_t primitives = 0;
    uint32_t whole_primitives = 0;
    uint32_t parts = 0;

    uint64_t chunks = 0;
    uint32_t chunk_primitives = 0;
    uint32_t chunk_instances = 0;
    /// Each part is the first one again, with its indices moved on.
    bool periodic = false;

    [[nodiscard]] Chunk chunk(uint64_t index) const;
};

/// With primitive restart, this reads all the indices.
const Chunking& cut_into_chunks(const JobContext& job, const DrawShape& draw,
                                const spec::SetIndexBuffer& buffer, uint64_t serial);

} // namespace mygpu::device::geometry
