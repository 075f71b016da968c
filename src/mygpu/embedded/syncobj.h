// SPDX-License-Identifier: MIT
// A DRM syncobj: a place for one fence, or for a timeline of them.
#pragma once

#include <optional>
#include <vector>

#include "mygpu/embedded/fence.h"

namespace mygpu::embedded {

/// Point zero stands for the binary use: it names the last fence, and setting it forgets the timeline.
class Syncobj {
public:
    /// A fence that is ready to be set.
    struct Point {
        uint64_t point = 0;
        Fence fence; ///< with those of all earlier points
    };

    /// The fence that signals a point, once it has been submitted.
    [[nodiscard]] std::optional<Fence> find(uint64_t point) const;
    [[nodiscard]] uint64_t signalled_point() const;
    [[nodiscard]] uint64_t submitted_point() const { return points_.empty() ? 0 : points_.back().point; }

    /// Does all the allocating for set(), and makes room for `count` calls of it.
    Point prepare(uint64_t point, Fence fence, size_t count = 1);
    void set(Point point);
    void reset() { points_.clear(); }

private:
    [[nodiscard]] std::vector<Point>::const_iterator first_pending() const;

    std::vector<Point> points_; ///< in ascending order
};

} // namespace mygpu::embedded
