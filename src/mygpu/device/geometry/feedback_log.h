// SPDX-License-Identifier: MIT
// Lets many cores run a draw that has transform feedback.
//
// Where a primitive goes in a buffer depends on how many came before it, which a core cannot know while
// others are still at earlier work items. So each core keeps its shaded vertices, and logs its lists of
// primitives. Afterwards the lists are put in order and given their places, which takes one addition each,
// and all cores copy them out.
#pragma once

#include <vector>

#include "mygpu/device/geometry/feedback.h"

namespace mygpu::device::geometry {

/// One for each core that is running geometry.
class FeedbackLog {
public:
    struct Entry {
        const Feedback* feedback = nullptr;
        Feedback::List list;
        Feedback::Place place;
        uint64_t item = 0;
        std::span<const CounterSink> counters;
    };

    /// Says what the lists that follow belong to. Items come in ascending order.
    void begin_draw(uint64_t item, std::span<const CounterSink> counters);
    /// Room that lasts until reset().
    std::byte* allocate_vertices(size_t size_B) { return memory_.allocate(size_B); }
    /// The list's vertices must be from allocate_vertices().
    void add(const Feedback& feedback, const Feedback::List& list);

    /// Appends the entries of the items up to one to `entries`, and forgets them.
    void move_up_to(uint64_t last_item, std::vector<Entry>& entries);
    /// Records entries that were taken from any number of logs.
    static void write(Cores& cores, std::span<Entry> entries);

    [[nodiscard]] size_t used_B() const { return memory_.used_B() + entries_.size() * sizeof(Entry); }
    void reset();

private:
    uint64_t item_ = 0;
    std::span<const CounterSink> counters_;
    std::vector<Entry> entries_;
    Arena memory_;
};

} // namespace mygpu::device::geometry
