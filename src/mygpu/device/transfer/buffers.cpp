// SPDX-License-Identifier: MIT
// CopyBuffer and FillBuffer.
#include <algorithm>
#include <cstring>
#include <vector>

#include "mygpu/device/transfer/transfer.h"
#include "mygpu/layout/planes.h"

namespace mygpu::device::transfer {
namespace {

/// Worth waking another core for.
constexpr size_t kPiece_B = 512 << 10;

void for_each_piece(const JobContext& job, size_t size_B, size_t piece_B,
                    FunctionRef<void(size_t offset_B, size_t count_B)> work)
{
    if (size_B <= piece_B)
        return work(0, size_B);
    job.cores.for_each((size_B + piece_B - 1) / piece_B, [&](Core& core, uint64_t index) {
        core.check();
        work(index * piece_B, std::min(piece_B, size_B - index * piece_B));
    });
}

/// A memmove that touches no uncommitted page.
void move_sparse(std::byte* to, Residency destination, const std::byte* from, Residency source, size_t size_B)
{
    struct Run {
        size_t offset_B;
        size_t size_B;
        bool zeros;
    };
    std::vector<Run> runs;
    destination.for_each_run(0, size_B, [&](size_t start_B, size_t length_B, bool written) {
        source.for_each_run(start_B, written ? length_B : 0, [&](size_t offset_B, size_t count_B, bool read) {
            runs.push_back({offset_B, count_B, !read});
        });
    });
    // No run may be overwritten before it has been read.
    if (to > from)
        std::ranges::reverse(runs);
    for (const Run& run : runs) {
        if (run.zeros)
            std::memset(to + run.offset_B, 0, run.size_B);
        else
            std::memmove(to + run.offset_B, from + run.offset_B, run.size_B);
    }
}

} // namespace

uint64_t execute(const JobContext& job, const spec::CopyBuffer& packet)
{
    if (packet.size_B == 0)
        return 0;
    std::byte* const to = job.memory.writable(packet.destination, packet.size_B).data();
    const std::byte* const from = job.memory.readable(packet.source, packet.size_B).data();
    const bool overlap =
        std::max(packet.destination, packet.source) - std::min(packet.destination, packet.source) <
        packet.size_B;
    const Residency source = job.memory.residency(packet.source);
    const Residency destination = job.memory.residency(packet.destination);
    for_each_piece(job, packet.size_B, overlap ? packet.size_B : kPiece_B,
                   [&](size_t offset_B, size_t count_B) {
                       if (source || destination)
                           move_sparse(to + offset_B, destination.after(offset_B), from + offset_B,
                                       source.after(offset_B), count_B);
                       else
                           std::memmove(to + offset_B, from + offset_B, count_B);
                   });
    return packet.size_B;
}

uint64_t execute(const JobContext& job, const spec::FillBuffer& packet)
{
    if (packet.pattern_size_B == 0 || packet.pattern_size_B > sizeof(packet.pattern))
        raise_fault(FaultKind::BadPacket, "a fill's pattern must have 1 to 16 bytes");
    if (packet.size_B == 0)
        return 0;
    std::byte* const to = job.memory.writable(packet.destination, packet.size_B).data();
    const Residency residency = job.memory.residency(packet.destination);
    for_each_piece(job, packet.size_B, kPiece_B, [&](size_t start_B, size_t length_B) {
        residency.for_each_run(start_B, length_B, [&](size_t offset_B, size_t count_B, bool committed) {
            // A run may start within the pattern.
            auto pattern = packet.pattern;
            auto* const first = reinterpret_cast<std::byte*>(pattern.data());
            std::rotate(first, first + offset_B % packet.pattern_size_B, first + packet.pattern_size_B);
            if (committed)
                layout::fill_bytes(to + offset_B, count_B, pattern, packet.pattern_size_B);
        });
    });
    return packet.size_B;
}

} // namespace mygpu::device::transfer
