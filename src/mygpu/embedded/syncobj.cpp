// SPDX-License-Identifier: MIT
// Timelines of fences.
#include "mygpu/embedded/syncobj.h"

#include <algorithm>

namespace mygpu::embedded {

std::optional<Fence> Syncobj::find(uint64_t point) const
{
    if (points_.empty() || point > points_.back().point)
        return std::nullopt;
    if (point == 0)
        return points_.back().fence;
    return std::ranges::lower_bound(points_, point, {}, &Point::point)->fence;
}

std::vector<Syncobj::Point>::const_iterator Syncobj::first_pending() const
{
    return std::ranges::find_if(points_, [](const Point& point) { return !point.fence.signalled(); });
}

uint64_t Syncobj::signalled_point() const
{
    const auto pending = first_pending();
    return pending == points_.begin() ? 0 : std::prev(pending)->point;
}

Syncobj::Point Syncobj::prepare(uint64_t point, Fence fence, size_t count)
{
    // The last signalled point stands for all those before it.
    if (const auto pending = first_pending(); pending != points_.begin())
        points_.erase(points_.begin(), std::prev(pending));
    if (points_.capacity() < points_.size() + count)
        points_.reserve(2 * points_.size() + count);
    if (point != 0 && !points_.empty())
        fence.add(points_.back().fence);
    return {point, std::move(fence)};
}

void Syncobj::set(Point point)
{
    if (point.point == 0)
        points_.clear();
    point.point = std::max(point.point, submitted_point());
    points_.push_back(std::move(point));
}

} // namespace mygpu::embedded
