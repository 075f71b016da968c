// SPDX-License-Identifier: MIT
// GPU memory that the CPU fills for one job: its packets, and what they point to.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/spec/commands.h"

namespace mygpu::driver {

/// Hands the chunks of finished jobs to new ones.
class ChunkPool {
public:
    static constexpr size_t kChunkSize_B = 64 << 10;

    explicit ChunkPool(winsys::Winsys& winsys);
    /// At least a whole chunk. Throws std::bad_alloc.
    winsys::BufferRef take(size_t size_B);
    void give_back(winsys::BufferRef chunk) noexcept;

private:
    winsys::Winsys& winsys_;
    std::vector<winsys::BufferRef> spare_;
};

struct Upload {
    std::byte* bytes = nullptr;
    uint64_t address = 0;
};

/// Whatever adds to a stream may throw std::bad_alloc, and then leaves it as it was.
class Stream {
public:
    explicit Stream(ChunkPool& pool) : pool_(pool) {}

    template <typename Packet>
    void emit(const Packet& packet)
    {
        emit_packed(spec::pack_packet(packet));
    }

    template <size_t Words>
    void emit_packed(const std::array<uint32_t, Words>& words)
    {
        if (packets_.room_B() < sizeof(words)) [[unlikely]]
            chain_chunk();
        std::memcpy(packets_.next, words.data(), sizeof(words));
        packets_.next += sizeof(words);
    }

    /// Uninitialised memory that lasts until the job ends. It is 16-byte aligned.
    Upload allocate(size_t size_B)
    {
        size_B = (size_B + 15) & ~size_t{15};
        if (data_.room_B() < size_B) [[unlikely]]
            return allocate_in_new_chunk(size_B);
        const Upload upload{data_.next, data_.address()};
        data_.next += size_B;
        return upload;
    }

    /// Returns the copy's address.
    uint64_t upload(const void* source, size_t size_B)
    {
        if (size_B == 0)
            return 0;
        const Upload copy = allocate(size_B);
        std::memcpy(copy.bytes, source, size_B);
        return copy.address;
    }

    /// Packs `describe(i)` for each i below `count`, and returns the table's address.
    template <typename Describe>
    uint64_t upload_table(uint32_t count, Describe describe)
    {
        constexpr size_t kEntry_B = decltype(describe(0))::kSize_B;
        const Upload table = allocate(count * kEntry_B);
        for (uint32_t i = 0; i < count; i++)
            std::memcpy(table.bytes + i * kEntry_B, spec::pack(describe(i)).data(), kEntry_B);
        return count != 0 ? table.address : 0;
    }

    /// All the memory that the stream holds.
    [[nodiscard]] size_t size_B() const { return size_B_; }

protected:
    void begin_stream();
    /// Ends the pass, if there is one, and the job. There is always room. Returns the first packet's address.
    uint64_t end_stream(bool in_pass) noexcept;
    void release_chunks() noexcept;

private:
    /// The free part of a chunk.
    struct Cursor {
        std::byte* next = nullptr;
        std::byte* end = nullptr;
        uint64_t end_address = 0;

        [[nodiscard]] size_t room_B() const { return static_cast<size_t>(end - next); }
        [[nodiscard]] uint64_t address() const { return end_address - room_B(); }
        Cursor split_off(size_t size_B)
        {
            next += size_B;
            return {next - size_B, next, address()};
        }
    };

    Cursor add_chunk(size_t size_B);
    void chain_chunk();
    Upload allocate_in_new_chunk(size_t size_B);

    ChunkPool& pool_;
    Cursor packets_;
    Cursor data_;
    uint64_t start_address_ = 0;
    size_t size_B_ = 0;
    std::vector<winsys::BufferRef> chunks_;
};

} // namespace mygpu::driver
