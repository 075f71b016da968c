// SPDX-License-Identifier: MIT
#include "mygpu/embedded/fence.h"

#include <algorithm>

namespace mygpu::embedded {

bool Fence::signalled() const
{
    return std::ranges::all_of(marks_, &Mark::passed);
}

void Fence::add(const Fence& other)
{
    for (const Mark& mark : other.marks_) {
        const auto same_queue = std::ranges::find(marks_, mark.queue, &Mark::queue);
        if (same_queue != marks_.end())
            same_queue->job = std::max(same_queue->job, mark.job);
        else if (!mark.passed())
            marks_.push_back(mark);
    }
}

} // namespace mygpu::embedded
