// SPDX-License-Identifier: MIT
// Anonymous pages are looked up in the process's page tables, which also know what is swapped out. Shared
// memory may have been touched by another process, so only mincore() finds its pages, and only while they are
// in RAM.
#include "mygpu/host/touched_pages.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <algorithm>
#include <optional>

#include "mygpu/host/descriptor.h"

namespace mygpu::host {
namespace {

/// Less than this is as quick to read as to ask about.
constexpr size_t kMinAsked_B = 1 << 20;
constexpr size_t kPagesAtOnce = 1 << 14;

/// `query(address, entries)` fills in an entry for each page from that address on, or is false.
template <typename Entry, typename Query>
std::optional<std::vector<ByteRun>> find_runs(std::span<const std::byte> bytes, Entry touched_bits,
                                              const Query& query)
{
    const size_t page_B = sysconf(_SC_PAGESIZE);
    const auto begin = reinterpret_cast<uintptr_t>(bytes.data());
    const uintptr_t end = begin + bytes.size();
    std::vector<ByteRun> runs;
    std::vector<Entry> entries;
    for (uintptr_t page = begin - begin % page_B; page < end;) {
        entries.resize(std::min(kPagesAtOnce, (end - page + page_B - 1) / page_B));
        if (!query(page, std::span(entries)))
            return std::nullopt;
        for (const Entry entry : entries) {
            const uintptr_t first = std::max(page, begin);
            page += page_B;
            if ((entry & touched_bits) != 0)
                append_run(runs, {first - begin, std::min(page, end) - first});
        }
    }
    return runs;
}

std::optional<std::vector<ByteRun>> anonymous_runs(std::span<const std::byte> bytes)
{
    constexpr uint64_t kPresentOrSwapped = uint64_t{3} << 62;
    const Descriptor pagemap(open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC));
    return find_runs(bytes, kPresentOrSwapped, [&](uintptr_t address, std::span<uint64_t> entries) {
        const auto place_B = static_cast<off_t>(address / sysconf(_SC_PAGESIZE) * sizeof(uint64_t));
        return pread(pagemap.get(), entries.data(), entries.size_bytes(), place_B) ==
               static_cast<ssize_t>(entries.size_bytes());
    });
}

bool nothing_is_swapped_out()
{
    struct sysinfo system {};
    return sysinfo(&system) == 0 && system.freeswap == system.totalswap;
}

std::optional<std::vector<ByteRun>> shared_runs(std::span<const std::byte> bytes)
{
    return find_runs(bytes, uint8_t{1}, [](uintptr_t address, std::span<uint8_t> entries) {
        const size_t size_B = entries.size() * sysconf(_SC_PAGESIZE);
        return mincore(reinterpret_cast<void*>(address), size_B, entries.data()) == 0 &&
               nothing_is_swapped_out();
    });
}

} // namespace

void append_run(std::vector<ByteRun>& runs, ByteRun run)
{
    if (!runs.empty() && runs.back().end_B() == run.offset_B)
        runs.back().size_B += run.size_B;
    else
        runs.push_back(run);
}

std::vector<ByteRun> touched_runs(std::span<const std::byte> bytes, Backing backing)
{
    const std::vector<ByteRun> all = {{0, bytes.size()}};
    if (backing == Backing::Unknown || bytes.size() < kMinAsked_B)
        return all;
    return (backing == Backing::Anonymous ? anonymous_runs(bytes) : shared_runs(bytes)).value_or(all);
}

} // namespace mygpu::host
