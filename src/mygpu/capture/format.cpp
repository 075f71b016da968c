// SPDX-License-Identifier: MIT
// The format's checksums.
#include "mygpu/capture/format.h"

#include <vector>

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

uint64_t hash_mapping(std::span<const std::byte> bytes)
{
    std::vector<uint64_t> pages(bytes.size() / DRM_MYGPU_PAGE_SIZE);
    for (size_t page = 0; page < pages.size(); ++page)
        pages[page] = hash(bytes.subspan(page * DRM_MYGPU_PAGE_SIZE, DRM_MYGPU_PAGE_SIZE));
    return hash(std::as_bytes(std::span(pages)));
}

} // namespace mygpu::capture
