// SPDX-License-Identifier: MIT
// Finds a draw's indices and restarts, and sizes its chunks.
#include "mygpu/device/geometry/chunking.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "mygpu/device/shader/bindings.h"

namespace mygpu::device::geometry {

namespace {

template <typename Index>
void widen(const std::byte* __restrict data, uint32_t* __restrict values, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        Index index;
        std::memcpy(&index, data + i * sizeof(Index), sizeof(Index));
        values[i] = index;
    }
}

Indices bind_indices(const MemoryMap& memory, const spec::SetIndexBuffer& buffer, const DrawShape& draw)
{
    if (buffer.index_size_log2 > 2)
        raise_fault(FaultKind::BadPacket, "a bad size of index");
    const uint32_t in_buffer = buffer.size_B >> buffer.index_size_log2;
    if (draw.first_index >= in_buffer || draw.count == 0)
        return {shader::kZeros.data(), 0, 0};
    const uint32_t available = std::min(draw.count, in_buffer - draw.first_index);
    const auto bytes =
        memory.readable(buffer.address + (uint64_t{draw.first_index} << buffer.index_size_log2),
                        uint64_t{available} << buffer.index_size_log2);
    return {bytes.data(), available, buffer.index_size_log2};
}

/// Counts the vertices from `start` to `end` into the draw, and returns their run.
Run count_run(Chunking& chunking, uint32_t start, uint32_t end)
{
    const Run run{start, chunking.primitives, chunking.pattern.primitives(end - start),
                  chunking.whole_primitives};
    chunking.vertices += end - start;
    chunking.primitives += run.primitives;
    chunking.whole_primitives += chunking.pattern.whole_primitives(run.primitives);
    return run;
}

/// Appends the places of the restarts among some indices.
void find_restarts(const Indices& indices, uint32_t first, uint32_t end, uint32_t restart_index,
                   std::vector<uint32_t>& places)
{
    std::array<uint32_t, 64> block{};
    for (uint32_t size = 0; first < end; first += size) {
        size = std::min<uint32_t>(block.size(), end - first);
        indices.read(first, std::span(block).first(size));
        uint32_t restarts = 0;
        for (const uint32_t index : block)
            restarts += index == restart_index ? 1 : 0;
        for (uint32_t i = 0; restarts != 0 && i < size; ++i) {
            if (block[i] == restart_index)
                places.push_back(first + i);
        }
    }
}

std::span<const Run> find_runs(const JobContext& job, Chunking& chunking, uint32_t count,
                               uint32_t restart_index)
{
    std::vector<Run> runs;
    uint32_t start = 0;
    const auto end_run = [&](uint32_t end) {
        if (const Run run = count_run(chunking, start, end); run.primitives != 0)
            runs.push_back(run);
        start = end + 1;
    };
    // Each core searches a stretch at a time. Going in waves bounds the memory for what they find.
    constexpr uint64_t kStretch = 1 << 16;
    const uint64_t available = chunking.indices.available;
    const uint64_t stretches = (available + kStretch - 1) / kStretch;
    std::vector<std::vector<uint32_t>> found(std::min<uint64_t>(stretches, uint64_t{8} * job.cores.size()));
    for (uint64_t done = 0; done < stretches; done += found.size()) {
        found.resize(std::min<uint64_t>(found.size(), stretches - done));
        job.cores.for_each(found.size(), [&](Core& /*core*/, uint64_t i) {
            const uint64_t first = (done + i) * kStretch;
            std::vector<uint32_t> places;
            find_restarts(chunking.indices, first, std::min(first + kStretch, available), restart_index,
                          places);
            found[i] = std::move(places);
        });
        for (const std::vector<uint32_t>& places : found)
            std::ranges::for_each(places, end_run);
    }
    end_run(restart_index == 0 ? available : count);

    const std::span<Run> kept = job.arena.make_array<Run>(runs.size());
    std::copy(runs.begin(), runs.end(), kept.begin());
    return kept;
}

} // namespace

void Indices::read(uint32_t first, std::span<uint32_t> values) const
{
    if (!exist()) {
        for (uint32_t& value : values)
            value = first++;
        return;
    }
    const size_t count = first < available ? std::min<size_t>(values.size(), available - first) : 0;
    const std::byte* from = data + (count == 0 ? 0 : size_t{first} << size_log2);
    if (size_log2 == 0)
        widen<uint8_t>(from, values.data(), count);
    else if (size_log2 == 1)
        widen<uint16_t>(from, values.data(), count);
    else
        widen<uint32_t>(from, values.data(), count);
    std::fill(values.begin() + static_cast<ptrdiff_t>(count), values.end(), 0);
}

Chunk Chunking::chunk(uint64_t index) const
{
    const uint64_t round = index < parts ? 0 : index / parts;
    Chunk chunk{.part = static_cast<uint32_t>(index - round * parts),
                .first_instance = static_cast<uint32_t>(round) * chunk_instances};
    const uint32_t first = chunk.part * chunk_primitives;
    chunk.shape = {periodic ? 0 : first, std::min(chunk_primitives, primitives - first),
                   std::min(chunk_instances, draw.instances - chunk.first_instance)};
    chunk.first_index = periodic ? pattern.window_start(first) : 0;
    return chunk;
}

const Chunking& cut_into_chunks(const JobContext& job, const DrawShape& draw,
                                const spec::SetIndexBuffer& buffer, uint64_t serial)
{
    auto& chunking = job.arena.make<Chunking>(
        draw, serial, Pattern(draw.topology, draw.provoking_first, draw.patch_vertices));
    if (draw.indexed)
        chunking.indices = bind_indices(job.memory, buffer, draw);
    if (draw.indexed && buffer.restart)
        chunking.runs = find_runs(job, chunking, draw.count, buffer.restart_index);
    else
        chunking.runs = {&job.arena.make<Run>(count_run(chunking, 0, draw.count)), 1};
    if (chunking.primitives == 0 || draw.instances == 0)
        return chunking;

    // At worst each primitive is a run of its own.
    const uint32_t fitting = kChunkPlaces / chunking.pattern.window_size(1);
    chunking.chunk_primitives = std::min({kChunkPrimitives, fitting, draw.most_primitives}) / kLanes * kLanes;
    chunking.parts = (chunking.primitives - 1) / chunking.chunk_primitives + 1;
    chunking.chunk_instances = std::max(1U, chunking.chunk_primitives / chunking.primitives);
    chunking.chunks = uint64_t{chunking.parts} * ((draw.instances - 1) / chunking.chunk_instances + 1);
    chunking.periodic =
        !draw.indexed && !draw.needs_ids && !draw.needs_flags && chunking.pattern.is_periodic();
    return chunking;
}

} // namespace mygpu::device::geometry
