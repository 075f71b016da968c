// SPDX-License-Identifier: MIT
#include "mygpu/device/geometry/feedback_log.h"

#include <algorithm>

namespace mygpu::device::geometry {
namespace {

constexpr size_t kKeep_B = size_t{8} << 20;
/// Enough for a core to take at a time.
constexpr uint64_t kPartVertices = 4096;

} // namespace

void FeedbackLog::begin_draw(uint64_t item, std::span<const CounterSink> counters)
{
    item_ = item;
    counters_ = counters;
}

void FeedbackLog::add(const Feedback& feedback, const Feedback::List& list)
{
    Entry& entry = entries_.emplace_back(Entry{&feedback, list, {}, item_, counters_});
    for (const uint16_t*& numbers : std::span(entry.list.corner).first(list.corners)) {
        auto* copy = reinterpret_cast<uint16_t*>(memory_.allocate(list.count * sizeof(uint16_t), 2));
        std::copy_n(numbers, list.count, copy);
        numbers = copy;
    }
}

void FeedbackLog::move_up_to(uint64_t last_item, std::vector<Entry>& entries)
{
    const auto later = std::ranges::upper_bound(entries_, last_item, {}, &Entry::item);
    entries.insert(entries.end(), entries_.begin(), later);
    entries_.erase(entries_.begin(), later);
}

void FeedbackLog::write(Cores& cores, std::span<Entry> entries)
{
    std::ranges::stable_sort(entries, {}, &Entry::item);
    Core& core = Core::current();
    uint64_t vertices = 0;
    for (Entry& entry : entries) {
        core.begin_counting(entry.counters);
        entry.place = entry.feedback->reserve(core, entry.list);
        core.end_counting(entry.counters, spec::Counter::GeometryTime);
        vertices += uint64_t{entry.place.count} * entry.list.corners;
    }
    const uint64_t parts = std::clamp<uint64_t>(vertices / kPartVertices, 1, entries.size());
    cores.for_each(parts, [&](Core& /*core*/, uint64_t part) {
        for (size_t i = part * entries.size() / parts; i < (part + 1) * entries.size() / parts; ++i)
            entries[i].feedback->write(entries[i].list, entries[i].place);
    });
}

void FeedbackLog::reset()
{
    entries_.clear();
    memory_.reset(kKeep_B);
}

} // namespace mygpu::device::geometry
