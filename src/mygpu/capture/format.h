// SPDX-License-Identifier: MIT
// The capture file: a header, then records. docs/developer/capture.md describes it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/decode/packet_reader.h"

namespace mygpu::capture {

inline constexpr std::array<char, 8> kMagic{'M', 'Y', 'G', 'P', 'U', 'C', 'A', 'P'};
inline constexpr uint32_t kVersion = 2;

/// A reader refuses more than this before it allocates anything.
inline constexpr uint32_t kMaxRecord_B = 2 << 20;
inline constexpr uint32_t kMaxMappings = 65536;
inline constexpr uint64_t kMaxMapped_B = uint64_t{32} << 40;
inline constexpr uint64_t kMaxMappedInVersion1_B = uint64_t{64} << 30;

/// Why a capture cannot be read or written, for the user.
struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct FileHeader {
    std::array<char, 8> magic = kMagic;
    uint32_t version = kVersion;
    uint32_t gpu_revision = spec::kRevision;
    uint64_t length_B = 0; ///< the file is at least this long
    uint64_t checksum = 0; ///< of the fields above
};

enum class RecordType : uint32_t {
    Map = 1,   ///< an AddressRange, full of zeros
    Unmap,     ///< an AddressRange
    Data,      ///< a 64-bit address, then the bytes that go there
    Job,       ///< a JobRecord
    Outcome,   ///< a drm_mygpu_fault, then any number of MappingHash
    MapSparse, ///< an AddressRange, with no page committed
    Commit,    ///< an AddressRange
    Uncommit,  ///< an AddressRange
};

struct RecordHeader {
    RecordType type{};
    uint32_t size_B = 0;
    uint64_t stored_B = 0; ///< less than size_B if the bytes that follow are a zstd frame, else equal
    uint64_t checksum = 0; ///< of the stored bytes, seeded with that of the fields above
};

struct AddressRange {
    uint64_t address = 0;
    uint64_t size_B = 0;
};

struct JobRecord {
    uint64_t stream_address = 0;
    decode::Position position;
};

struct MappingHash {
    uint64_t address = 0;
    uint64_t hash = 0;
};

/// XXH64.
uint64_t hash(std::span<const std::byte> bytes, uint64_t seed = 0);
uint64_t checksum(const FileHeader& header);
uint64_t checksum(const RecordHeader& header, std::span<const std::byte> stored);

template <typename T>
std::span<const std::byte> bytes_of(const T& value)
{
    static_assert(std::has_unique_object_representations_v<T>);
    return std::as_bytes(std::span(&value, 1));
}

} // namespace mygpu::capture
