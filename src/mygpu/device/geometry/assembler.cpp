// SPDX-License-Identifier: MIT
// Turns a chunk of a draw's indices into vertices to shade, each only once, and primitives made of them.
//
// Take the two triangles of the indices 70 71 75, 75 71 76. There are three steps.
//
// 1. read_windows() copies the stretch of indices that the chunk's primitives use. Each position in that
//    copy is a "place". Here there are six.
// 2. share_vertices() gives equal indices one vertex number. The vertices to shade are 70 71 75 76, and the
//    places get the numbers 0 1 2 2 1 3. How it finds the equal ones depends on how widely they are spread.
// 3. connect() asks the topology's Pattern for the place of each corner, and writes a row of vertex numbers
//    for each corner: first corners 0 2, second corners 1 1, and third corners 2 3. Later stages can then
//    load one corner of sixteen primitives as a vector.
//
// The loops over places avoid branching on an index, which the CPU could not predict.
#include "mygpu/device/geometry/assembler.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace mygpu::device::geometry {

namespace {

using spec::Topology;

/// Without indices, each place is a vertex of its own.
constexpr auto kCounting = [] {
    std::array<uint16_t, kChunkPlaces> numbers{};
    for (uint16_t i = 0; i < kChunkPlaces; ++i)
        numbers[i] = i;
    return numbers;
}();

/// Reads the indices of the window of `count` primitives from `first`.
void read_window(const Chunking& chunking, const Run& run, uint32_t first, uint32_t count,
                 std::span<uint32_t> window)
{
    const Pattern& pattern = chunking.pattern;
    const uint32_t missing = first == 0 ? pattern.lead() : 0;
    chunking.indices.read(run.start + pattern.window_start(first) + missing - pattern.lead(),
                          window.subspan(missing));

    const bool ends_run = first + count == run.primitives;
    switch (pattern.topology()) {
    case Topology::TriangleFan:
    case Topology::Polygon:
        chunking.indices.read(run.start, window.first(1));
        break;
    case Topology::LineLoop:
        if (ends_run)
            chunking.indices.read(run.start, window.last(1));
        break;
    case Topology::TriangleStripAdjacency:
        if (first == 0)
            window[0] = window[1] = window[3];
        if (ends_run)
            window.back() = window[window.size() - 2];
        break;
    default:
        break;
    }
}

/// Repeats the first instance's vertices and primitives for the others.
void repeat_instances(const ChunkShape& chunk, const DrawShape& draw, Assembly& assembly)
{
    const uint32_t vertices = assembly.vertex_count;
    const PrimitiveList& list = assembly.list;
    assembly.vertex_count *= chunk.instances;
    std::fill_n(assembly.instances.begin(), vertices, 0);
    for (uint32_t i = vertices; i < assembly.vertex_count; ++i) {
        assembly.indices[i] = assembly.indices[i - vertices];
        assembly.instances[i] = assembly.instances[i - vertices] + 1;
    }
    for (uint32_t corner = 0; corner < list.corners; ++corner) {
        uint16_t* numbers = &assembly.numbers[size_t{corner} * list.pitch];
        for (uint32_t i = chunk.primitives; i < list.count; ++i)
            numbers[i] = numbers[i - chunk.primitives] + vertices;
    }
    for (uint32_t i = chunk.primitives; draw.needs_ids && i < list.count; ++i)
        assembly.ids[i] = assembly.ids[i - chunk.primitives];
    for (uint32_t i = chunk.primitives; draw.needs_flags && i < list.count; ++i)
        assembly.flags[i] = assembly.flags[i - chunk.primitives];
}

} // namespace

uint32_t Assembler::read_windows(const Chunking& chunking, const ChunkShape& chunk, uint32_t* indices)
{
    const auto after =
        std::upper_bound(chunking.runs.begin(), chunking.runs.end(), chunk.first_primitive,
                         [](uint32_t primitive, const Run& run) { return primitive < run.first_primitive; });
    const Run* run = &*(after - 1);
    uint32_t first = chunk.first_primitive - run->first_primitive;
    uint32_t places = 0;
    pieces_.clear();
    for (uint32_t left = chunk.primitives; left != 0; ++run, first = 0) {
        const uint32_t count = std::min(left, run->primitives - first);
        const uint32_t size = chunking.pattern.window_size(count);
        read_window(chunking, *run, first, count, {indices + places, size});
        pieces_.push_back({run, first, count, places});
        places += size;
        left -= count;
    }
    return places;
}

void Assembler::share_vertices(uint32_t places, bool may_shade_gaps, Assembly& assembly)
{
    // Signed, because every vector unit can compare those. A range that straddles 2^31 only looks wide.
    int32_t low = INT32_MAX;
    int32_t high = INT32_MIN;
    for (size_t i = 0; i < places; ++i) {
        low = std::min(low, static_cast<int32_t>(indices_[i]));
        high = std::max(high, static_cast<int32_t>(indices_[i]));
    }
    const auto lowest = static_cast<uint32_t>(low);
    const uint64_t range = int64_t{high} - low + 1;

    // A mesh names each vertex six times at best, so a range this narrow can have few gaps.
    if (may_shade_gaps && range <= std::max(places / 4, std::min(places, kLanes))) {
        assembly.vertex_count = static_cast<uint32_t>(range);
        Indices().read(lowest, std::span(assembly.indices).first(range));
        for (size_t i = 0; i < places; ++i)
            numbers_[i] = static_cast<uint16_t>(indices_[i] - lowest);
    } else if (range <= std::min(kTableSize, 16 * places)) {
        share_by_marks(places, lowest, static_cast<uint32_t>(range), assembly);
    } else {
        share_by_hash(places, assembly);
    }
}

/// Also sorts the vertices, so that they are fetched in order.
void Assembler::share_by_marks(uint32_t places, uint32_t lowest, uint32_t range, Assembly& assembly)
{
    for (size_t i = 0; i < places; ++i)
        marks_[indices_[i] - lowest] = 1;
    uint32_t count = 0;
    for (uint32_t group = 0; group < range; group += 8) {
        uint64_t marks = 0;
        std::memcpy(&marks, &marks_[group], sizeof marks);
        for (; marks != 0; marks &= marks - 1) {
            const uint32_t offset = group + std::countr_zero(marks) / 8;
            table_[offset] = static_cast<uint16_t>(count);
            assembly.indices[count++] = lowest + offset;
        }
    }
    std::memset(marks_.data(), 0, range);
    for (size_t i = 0; i < places; ++i)
        numbers_[i] = table_[indices_[i] - lowest];
    assembly.vertex_count = count;
}

/// The table is never cleared: an entry counts only if it leads back to its index. A collision, which is
/// rare, shades a vertex twice.
void Assembler::share_by_hash(uint32_t places, Assembly& assembly)
{
    uint32_t count = 0;
    for (size_t i = 0; i < places; ++i) {
        const uint32_t index = indices_[i];
        uint16_t& entry = table_[(index * 0x9e3779b1) >> (32 - std::countr_zero(kTableSize))];
        // Without a branch: a known index gets its entry's number, and a new one the next number.
        const uint32_t known = (entry < count ? 1 : 0) & (assembly.indices[entry] == index ? 1 : 0);
        assembly.indices[count] = index;
        numbers_[i] = entry = static_cast<uint16_t>(count + ((entry - count) & -known));
        count += 1 - known;
    }
    assembly.vertex_count = count;
}

void Assembler::connect(const Pattern& pattern, const uint16_t* numbers, Assembly& assembly) const
{
    const PrimitiveList& list = assembly.list;
    for (uint32_t corner = 0; corner < list.corners; ++corner) {
        uint16_t* row = &assembly.numbers[size_t{corner} * list.pitch];
        std::memset(row + list.pitch - kLanes, 0, kLanes * sizeof *row);
        const bool hub = pattern.offset(0, corner) == Pattern::kHub;
        const size_t step = hub ? 0 : pattern.pair_step();
        for (const Piece& piece : pieces_) {
            const auto place = [&](uint32_t p) -> size_t {
                return hub ? 0
                           : p / 2 * pattern.pair_step() + pattern.offset(p % 2, corner) -
                                 pattern.window_start(piece.first);
            };
            const size_t even = piece.window + place(piece.first);
            const size_t odd = piece.window + place(piece.first + 1);
            const size_t pairs = piece.count / 2;
            for (size_t pair = 0; pair < pairs; ++pair) {
                row[2 * pair] = numbers[even + pair * step];
                row[2 * pair + 1] = numbers[odd + pair * step];
            }
            if (piece.count % 2 != 0)
                row[2 * pairs] = numbers[even + pairs * step];
            row += piece.count;
        }
    }
}

void Assembler::describe(const Pattern& pattern, const DrawShape& draw, Assembly& assembly) const
{
    size_t next = 0;
    for (const Piece& piece : pieces_) {
        for (uint32_t p = piece.first; p < piece.first + piece.count; ++p, ++next) {
            if (draw.needs_flags)
                assembly.flags[next] = pattern.flags(p, piece.run->primitives);
            if (draw.needs_ids)
                assembly.ids[next] =
                    piece.run->first_id +
                    (pattern.topology() == Topology::Polygon ? 0 : pattern.whole_primitives(p));
        }
    }
}

const Assembly& Assembler::assemble(const Chunking& chunking, const Chunk& chunk, bool recurs)
{
    const DrawShape& draw = chunking.draw;
    // A draw that is seen once keeps to one assembly, which stays in the cache.
    size_t slot = 0;
    if (recurs && chunking.periodic)
        slot = chunk.part + 1 == chunking.parts ? 1 : 0;
    else if (recurs && chunking.parts <= kept_.size())
        slot = chunk.part;
    Kept& kept = kept_[slot];
    if (kept.serial == chunking.serial && kept.shape == chunk.shape)
        return *kept.assembly;
    if (!kept.assembly)
        kept.assembly = std::make_unique<Assembly>();
    Assembly& assembly = *kept.assembly;
    const uint32_t count = chunk.shape.primitives * chunk.shape.instances;
    assembly.list = {.corners = chunking.pattern.corners(),
                     .count = count,
                     .numbers = assembly.numbers.data(),
                     .pitch = whole_warps(count),
                     .ids = assembly.ids.data(),
                     .flags = assembly.flags.data()};

    if (chunking.indices.exist()) {
        share_vertices(read_windows(chunking, chunk.shape, indices_.data()), draw.may_shade_gaps, assembly);
        connect(chunking.pattern, numbers_.data(), assembly);
    } else {
        assembly.vertex_count = read_windows(chunking, chunk.shape, assembly.indices.data());
        connect(chunking.pattern, kCounting.data(), assembly);
    }
    if (draw.needs_flags || draw.needs_ids)
        describe(chunking.pattern, draw, assembly);
    repeat_instances(chunk.shape, draw, assembly);

    kept.serial = chunking.serial;
    kept.shape = chunk.shape;
    return assembly;
}

} // namespace mygpu::device::geometry
