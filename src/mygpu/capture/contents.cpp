// SPDX-License-Identifier: MIT
// Finds the pages that matter, and hashes them.
#include "mygpu/capture/contents.h"

#include <algorithm>

namespace mygpu::capture {
namespace {

constexpr uint64_t kSparsePage_B = DRM_MYGPU_SPARSE_PAGE_SIZE;

uint64_t zeros_hash()
{
    static const uint64_t value = hash(std::array<std::byte, kPage_B>{});
    return value;
}

} // namespace

std::vector<ByteRun> committed_runs(const decode::MappedRange& region)
{
    std::vector<ByteRun> runs;
    for (const ByteRun& entries : host::touched_runs(region.residency, region.backing)) {
        for (uint64_t page = entries.offset_B; page < entries.end_B(); ++page) {
            if (region.residency[page] != std::byte{})
                host::append_run(runs, {page * kSparsePage_B, kSparsePage_B});
        }
    }
    return runs;
}

std::vector<ByteRun> runs_with_data(const decode::MappedRange& region, ByteRun part)
{
    std::vector<ByteRun> runs;
    for (const ByteRun& candidate : region.residency.empty() ? std::vector{part} : committed_runs(region)) {
        const uint64_t begin_B = std::max(candidate.offset_B, part.offset_B);
        const uint64_t end_B = std::min(candidate.end_B(), part.end_B());
        if (begin_B >= end_B)
            continue;
        for (const ByteRun& run :
             host::touched_runs(region.bytes.subspan(begin_B, end_B - begin_B), region.backing))
            host::append_run(runs, {begin_B + run.offset_B, run.size_B});
    }
    return runs;
}

std::vector<ByteRun> without(std::span<const ByteRun> kept, std::span<const ByteRun> removed)
{
    std::vector<ByteRun> rest;
    auto next = removed.begin();
    for (const ByteRun& run : kept) {
        for (uint64_t offset_B = run.offset_B; offset_B < run.end_B();) {
            while (next != removed.end() && next->end_B() <= offset_B)
                ++next;
            const bool is_cut = next != removed.end() && next->offset_B < run.end_B();
            const uint64_t end_B = is_cut ? next->offset_B : run.end_B();
            if (offset_B < end_B)
                rest.push_back({offset_B, end_B - offset_B});
            offset_B = is_cut ? next->end_B() : end_B;
        }
    }
    return rest;
}

PageHashes::PageHashes(const decode::MappedRange& region)
{
    for (const ByteRun& run : runs_with_data(region, {0, region.bytes.size()})) {
        for (uint64_t offset_B = run.offset_B; offset_B < run.end_B(); offset_B += kPage_B)
            set(offset_B, region.bytes.subspan(offset_B, kPage_B));
    }
}

bool PageHashes::matches(uint64_t offset_B, std::span<const std::byte> page) const
{
    const auto known = hashes_.find(offset_B);
    return hash(page) == (known == hashes_.end() ? zeros_hash() : known->second);
}

void PageHashes::set(uint64_t offset_B, std::span<const std::byte> page)
{
    if (const uint64_t value = hash(page); value != zeros_hash())
        hashes_[offset_B] = value;
    else
        hashes_.erase(offset_B);
}

void PageHashes::set_to_zeros(ByteRun pages)
{
    hashes_.erase(hashes_.lower_bound(pages.offset_B), hashes_.lower_bound(pages.end_B()));
}

std::vector<ByteRun> PageHashes::runs() const
{
    std::vector<ByteRun> runs;
    for (const auto& [offset_B, value] : hashes_)
        host::append_run(runs, {offset_B, kPage_B});
    return runs;
}

uint64_t PageHashes::combined() const
{
    std::vector<uint64_t> numbers;
    for (const auto& [offset_B, value] : hashes_)
        numbers.insert(numbers.end(), {offset_B, value});
    return hash(std::as_bytes(std::span(numbers)));
}

uint64_t PageHashes::combined_as_in_version_1(uint64_t size_B) const
{
    std::vector<uint64_t> numbers(size_B / kPage_B, zeros_hash());
    for (const auto& [offset_B, value] : hashes_)
        numbers[offset_B / kPage_B] = value;
    return hash(std::as_bytes(std::span(numbers)));
}

} // namespace mygpu::capture
