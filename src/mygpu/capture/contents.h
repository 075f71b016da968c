// SPDX-License-Identifier: MIT
// What a mapping holds, found without reading its uncommitted or untouched pages. Those may be terabytes.
#pragma once

#include <map>
#include <vector>

#include "mygpu/capture/format.h"

namespace mygpu::capture {

inline constexpr uint64_t kPage_B = DRM_MYGPU_PAGE_SIZE;

using host::ByteRun;

/// In order. None unless the mapping is sparse.
std::vector<ByteRun> committed_runs(const decode::MappedRange& region);
/// In order: the whole pages of a part of the mapping that may hold anything but zeros.
std::vector<ByteRun> runs_with_data(const decode::MappedRange& region, ByteRun part);
/// What lies in the runs of `kept`, and not in those of `removed`. Both must be in order.
std::vector<ByteRun> without(std::span<const ByteRun> kept, std::span<const ByteRun> removed);

/// The hash of each page of a mapping, by its offset. Pages of zeros take no room.
class PageHashes {
public:
    PageHashes() = default;
    explicit PageHashes(const decode::MappedRange& region);

    [[nodiscard]] bool matches(uint64_t offset_B, std::span<const std::byte> page) const;
    void set(uint64_t offset_B, std::span<const std::byte> page);
    void set_to_zeros(ByteRun pages);
    /// In order: the pages that are not zeros.
    [[nodiscard]] std::vector<ByteRun> runs() const;

    /// The hash that an Outcome record has for the mapping.
    [[nodiscard]] uint64_t combined() const;
    [[nodiscard]] uint64_t combined_as_in_version_1(uint64_t size_B) const;

private:
    std::map<uint64_t, uint64_t> hashes_;
};

} // namespace mygpu::capture
