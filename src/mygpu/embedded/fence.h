// SPDX-License-Identifier: MIT
// A fence: some jobs, which must all have ended for it to be signalled.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace mygpu::embedded {

/// How many jobs of one queue have ended. They end in the order of submission.
using EndedJobs = std::atomic<uint64_t>;

class Fence {
public:
    /// A job, by its place in its queue, from 1.
    struct Mark {
        std::shared_ptr<const EndedJobs> queue;
        uint64_t job = 0;

        [[nodiscard]] bool passed() const { return queue->load(std::memory_order_acquire) >= job; }
    };

    /// One that has always been signalled.
    Fence() = default;
    explicit Fence(Mark mark) : marks_{std::move(mark)} {}

    [[nodiscard]] bool signalled() const;
    [[nodiscard]] std::span<const Mark> marks() const { return marks_; }
    /// Makes this wait for the other's jobs too.
    void add(const Fence& other);

private:
    std::vector<Mark> marks_; ///< at most one for each queue
};

} // namespace mygpu::embedded
