// SPDX-License-Identifier: MIT
// Timelines of fences.
#include "mygpu/embedded/syncobj.h"

#include <algorithm>

namespace mygpu::embedded {

std::optional<Sequence> Syncobj::find(uint64_t point) const
{
    if (points_.empty() || point > points_.back().point)
        return std::nullopt;
    if (point == 0)
        return points_.back().fence;
    return std::ranges::lower_bound(points_, point, {}, &Point::point)->fence;
}

uint64_t Syncobj::signalled_point(Sequence ended) const
{
    const auto pending = std::ranges::upper_bound(points_, ended, {}, &Point::fence);
    return pending == points_.begin() ? 0 : std::prev(pending)->point;
}

void Syncobj::make_room(size_t count, Sequence ended)
{
    // The last signalled point stands for all those before it.
    const auto pending = std::ranges::upper_bound(points_, ended, {}, &Point::fence);
    if (pending != points_.begin())
        points_.erase(points_.begin(), std::prev(pending));
    if (points_.capacity() < points_.size() + count)
        points_.reserve(2 * points_.size() + count);
}

void Syncobj::set(uint64_t point, Sequence fence)
{
    if (point == 0)
        points_.clear();
    const Point last = points_.empty() ? Point{} : points_.back();
    points_.push_back({std::max(point, last.point), std::max(fence, last.fence)});
}

} // namespace mygpu::embedded
