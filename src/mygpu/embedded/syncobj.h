// SPDX-License-Identifier: MIT
// A DRM syncobj: a place for one fence, or for a timeline of them.
#pragma once

#include <optional>
#include <vector>

#include "mygpu/embedded/scheduler.h"

namespace mygpu::embedded {

/// Point zero stands for the binary use: it names the last fence, and setting it forgets the timeline.
class Syncobj {
public:
    /// The fence that signals a point, once it has been submitted.
    [[nodiscard]] std::optional<Sequence> find(uint64_t point) const;
    /// The highest point whose fence is no later than `ended`.
    [[nodiscard]] uint64_t signalled_point(Sequence ended) const;

    /// Forgets points that have been passed, and makes sure that `count` calls of set() cannot fail.
    void make_room(size_t count, Sequence ended);
    void set(uint64_t point, Sequence fence);
    void reset() { points_.clear(); }

private:
    struct Point {
        uint64_t point;
        Sequence fence;
    };
    std::vector<Point> points_; ///< neither member ever falls
};

} // namespace mygpu::embedded
