// SPDX-License-Identifier: MIT
// GPU memory that the CPU fills for one job: its packets, and what they point to.
#include "gallium/drivers/mygpu/stream.h"

#include <algorithm>
#include <new>

namespace mygpu::driver {
namespace {

constexpr size_t kMaxSpareChunks = 32;

/// The end of each chunk of packets is kept for a Jump, or for EndPass and End.
constexpr size_t kTail_B = sizeof(spec::PackedPacket<spec::Jump>);
static_assert(kTail_B >= sizeof(spec::PackedPacket<spec::EndPass>) + sizeof(spec::PackedPacket<spec::End>));

template <typename Packet>
std::byte* write_packet(std::byte* place, const Packet& packet)
{
    const auto words = spec::pack_packet(packet);
    std::memcpy(place, words.data(), sizeof(words));
    return place + sizeof(words);
}

} // namespace

ChunkPool::ChunkPool(winsys::Winsys& winsys) : winsys_(winsys)
{
    spare_.reserve(kMaxSpareChunks);
}

winsys::BufferRef ChunkPool::take(size_t size_B)
{
    winsys::BufferRef chunk;
    if (size_B <= kChunkSize_B && !spare_.empty()) {
        chunk = std::move(spare_.back());
        spare_.pop_back();
    } else {
        chunk = winsys_.create_buffer(std::max(size_B, kChunkSize_B), {.zeroed = false});
    }
    if (!chunk)
        throw std::bad_alloc();
    return chunk;
}

void ChunkPool::give_back(winsys::BufferRef chunk) noexcept
{
    if (chunk->bytes().size() == kChunkSize_B && spare_.size() < kMaxSpareChunks)
        spare_.push_back(std::move(chunk));
}

Stream::Cursor Stream::add_chunk(size_t size_B)
{
    chunks_.push_back(pool_.take(size_B));
    const winsys::Buffer& chunk = *chunks_.back();
    size_B_ += size_B;
    return {chunk.bytes().data(), chunk.bytes().data() + size_B, chunk.address() + size_B};
}

void Stream::begin_stream()
{
    // Most jobs are small, so packets and data share the first chunk.
    constexpr size_t kFirstPackets_B = ChunkPool::kChunkSize_B / 4;
    data_ = add_chunk(ChunkPool::kChunkSize_B);
    start_address_ = data_.address();
    packets_ = data_.split_off(kFirstPackets_B - kTail_B);
    data_.next += kTail_B;
}

void Stream::chain_chunk()
{
    Cursor chunk = add_chunk(ChunkPool::kChunkSize_B);
    write_packet(packets_.next, spec::Jump{.target = chunk.address()});
    packets_ = chunk.split_off(ChunkPool::kChunkSize_B - kTail_B);
}

Upload Stream::allocate_in_new_chunk(size_t size_B)
{
    Cursor chunk = add_chunk(std::max(size_B, ChunkPool::kChunkSize_B));
    const Upload upload{chunk.next, chunk.address()};
    chunk.next += size_B;
    if (chunk.room_B() > data_.room_B())
        data_ = chunk;
    return upload;
}

uint64_t Stream::end_stream(bool in_pass) noexcept
{
    write_packet(in_pass ? write_packet(packets_.next, spec::EndPass{}) : packets_.next, spec::End{});
    return start_address_;
}

void Stream::release_chunks() noexcept
{
    for (winsys::BufferRef& chunk : chunks_)
        pool_.give_back(std::move(chunk));
    chunks_.clear();
    packets_ = data_ = {};
    size_B_ = 0;
}

} // namespace mygpu::driver
