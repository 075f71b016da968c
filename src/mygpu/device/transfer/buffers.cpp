// SPDX-License-Identifier: MIT
// CopyBuffer and FillBuffer.
#include <algorithm>
#include <cstring>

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
    for_each_piece(
        job, packet.size_B, overlap ? packet.size_B : kPiece_B,
        [&](size_t offset_B, size_t count_B) { std::memmove(to + offset_B, from + offset_B, count_B); });
    return packet.size_B;
}

uint64_t execute(const JobContext& job, const spec::FillBuffer& packet)
{
    if (packet.pattern_size_B == 0 || packet.pattern_size_B > sizeof(packet.pattern))
        raise_fault(FaultKind::BadPacket, "a fill's pattern must have 1 to 16 bytes");
    if (packet.size_B == 0)
        return 0;
    std::byte* const to = job.memory.writable(packet.destination, packet.size_B).data();
    for_each_piece(job, packet.size_B, kPiece_B - kPiece_B % packet.pattern_size_B,
                   [&](size_t offset_B, size_t count_B) {
                       layout::fill_bytes(to + offset_B, count_B, packet.pattern, packet.pattern_size_B);
                   });
    return packet.size_B;
}

} // namespace mygpu::device::transfer
