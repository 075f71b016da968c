// SPDX-License-Identifier: MIT
// A job and all the memory that it reaches, in a form that is small and can be changed field by field.
#pragma once

#include <functional>

#include "mygpu/decode/memory.h"
#include "mygpu/decode/tables.h"
#include "mygpu/fuzz/targets.h"

namespace mygpu::fuzz {

/// One mapping. The first is the stream.
struct MemoryBlock {
    static constexpr uint32_t kPage_B = 4096;
    static constexpr uint32_t kMaxSize_B = 2 << 20;

    /// Zero for packets, descriptors and code, which lie at the start of their mapping. Anything else is this
    /// long and ends with its mapping, so that an overrun shows. Its bytes are repeated to fill it.
    uint32_t extent_B = 0;
    Bytes bytes;

    [[nodiscard]] uint32_t start_B() const { return -((extent_B + 63) & ~63U) % kPage_B; }
    [[nodiscard]] uint32_t mapped_B() const;
    /// Writes all of the mapping.
    void fill(std::span<uint8_t> mapping) const;
};

/// One element of a field of a packet or descriptor.
struct Site {
    size_t block = 0;
    size_t offset_B = 0; ///< of the structure
    const decode::StructInfo* type = nullptr;
    const decode::FieldInfo* field = nullptr;
    uint32_t start = 0; ///< in bits

    /// Of another field of the same structure.
    [[nodiscard]] Site beside(const decode::FieldInfo& other) const
    {
        return {block, offset_B, type, &other, other.starts[0]};
    }
};

struct JobImage {
    static constexpr size_t kMaxBlocks = 256;
    static constexpr uint32_t kFirstSparseChoice = 192;

    /// Any bytes are a job.
    static JobImage parse(Input input);
    /// Takes what a captured job reaches, with the first bytes of each buffer and image.
    static JobImage gather(const decode::Memory& memory, uint64_t stream_address);
    [[nodiscard]] Bytes serialise() const;

    static uint64_t mapping_address(size_t block) { return uint64_t{block + kMaxBlocks} << 24; }
    [[nodiscard]] uint64_t address_of(size_t block) const
    {
        return mapping_address(block) + blocks[block].start_B();
    }
    /// Past the last block if there is none.
    static size_t block_at(uint64_t address) { return (address >> 24) - kMaxBlocks; }

    /// Where each packet starts in the stream, and then where the last ends.
    [[nodiscard]] std::vector<size_t> packet_offsets() const;
    /// Visits every field that the stream reaches. An address is followed after its visit, which may change
    /// it.
    void walk(const std::function<void(const Site&)>& visit) const;
    [[nodiscard]] uint64_t get(const Site& site) const;
    void set(const Site& site, uint64_t value);
    /// How many structures or bytes an address points to.
    [[nodiscard]] uint64_t length_of(const Site& address) const;

    uint32_t choice = 0; ///< picks the vector path, and whether buffers and images are sparse
    std::vector<MemoryBlock> blocks;
};

} // namespace mygpu::fuzz
