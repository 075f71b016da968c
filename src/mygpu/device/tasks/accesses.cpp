// SPDX-License-Identifier: MIT
#include "mygpu/device/tasks/accesses.h"

#include <algorithm>
#include <utility>

namespace mygpu::device {
namespace {

/// Each draw has its own uniforms, a little way after those of the last. Taking the gaps as read too keeps
/// the list short, and at worst makes a task wait that need not.
constexpr uintptr_t kReadGap_B = 1024;
constexpr size_t kRecentRanges = 4;

thread_local Watch current_watch;

void merge_overlapping(std::vector<HostRange>& ranges)
{
    std::ranges::sort(ranges, {}, &HostRange::begin);
    size_t kept = 0;
    for (const HostRange range : ranges) {
        if (kept != 0 && range.begin <= ranges[kept - 1].end)
            ranges[kept - 1].end = std::max(ranges[kept - 1].end, range.end);
        else
            ranges[kept++] = range;
    }
    ranges.resize(kept);
}

bool overlaps(const std::vector<HostRange>& sorted, HostRange range)
{
    const auto found = std::ranges::upper_bound(sorted, range.begin, {}, &HostRange::end);
    return found != sorted.end() && found->begin < range.end;
}

} // namespace

void AccessSet::add(HostRange range, bool writes)
{
    std::vector<HostRange>& ranges = writes ? writes_ : reads_;
    const uintptr_t gap_B = writes ? 0 : kReadGap_B;
    for (HostRange& recent : std::span(ranges).last(std::min(ranges.size(), kRecentRanges))) {
        if (range.begin >= recent.begin && (range.begin <= recent.end || range.begin - recent.end <= gap_B)) {
            recent.end = std::max(recent.end, range.end);
            return;
        }
    }
    ranges.push_back(range);
}

void AccessSet::sort()
{
    merge_overlapping(reads_);
    merge_overlapping(writes_);
}

bool AccessSet::conflicts_with(HostRange range, bool writes) const
{
    return overlaps(writes_, range) || (writes && overlaps(reads_, range));
}

bool AccessSet::conflicts_with(const AccessSet& other) const
{
    return std::ranges::any_of(writes_, [&](HostRange range) { return other.conflicts_with(range, true); }) ||
           std::ranges::any_of(other.writes_, [&](HostRange range) { return overlaps(reads_, range); });
}

Watch Watch::deferring_to(AccessSet& accesses)
{
    // With no guard, each task ends before the next begins.
    return {current_watch.guard, current_watch.guard != nullptr ? &accesses : nullptr};
}

void Watch::note(HostRange range, bool writes)
{
    const Watch watch = current_watch;
    if (watch.deferred != nullptr)
        watch.deferred->add(range, writes);
    else if (watch.guard != nullptr)
        watch.guard->admit(range, writes);
}

void Watch::note_read_now(HostRange range)
{
    if (AccessGuard* const guard = current_watch.guard)
        guard->admit(range, false);
}

Watch::Scope::Scope(const Watch& watch) : outer_(std::exchange(current_watch, watch)) {}

Watch::Scope::~Scope()
{
    current_watch = outer_;
}

} // namespace mygpu::device
