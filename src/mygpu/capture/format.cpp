// SPDX-License-Identifier: MIT
// The format's checksums.
#include "mygpu/capture/format.h"

#define XXH_INLINE_ALL
#include "util/xxhash.h"

namespace mygpu::capture {

uint64_t hash(std::span<const std::byte> bytes, uint64_t seed)
{
    return XXH64(bytes.data(), bytes.size(), seed);
}

uint64_t checksum(const FileHeader& header)
{
    return hash(bytes_of(header).first(offsetof(FileHeader, checksum)));
}

uint64_t checksum(const RecordHeader& header, std::span<const std::byte> stored)
{
    return hash(stored, hash(bytes_of(header).first(offsetof(RecordHeader, checksum))));
}

} // namespace mygpu::capture
