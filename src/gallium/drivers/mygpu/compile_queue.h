// SPDX-License-Identifier: MIT
// Compiles shaders on other threads, for programs that use KHR_parallel_shader_compile.
//
// Other programs ask for a link's status at once, and would only pay for the hand-over. So the queue is off
// until a program sets a number of compiler threads, or asks whether a link is complete.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "mygpu/host/event.h"
#include "mygpu/host/fork_hook.h"

namespace mygpu::driver {

class CompileQueue {
public:
    class Ticket {
    public:
        [[nodiscard]] bool done() const { return done_.load(std::memory_order_acquire); }

    private:
        friend class CompileQueue;
        std::function<void()> work_; ///< empty once a thread has taken it
        std::atomic<bool> done_{false};
    };

    explicit CompileQueue(uint32_t cores);
    /// Every ticket must have been finished or dropped.
    ~CompileQueue();

    void set_max_threads(uint32_t count) { max_threads_ = std::min(count, cores_); }
    /// Turns the queue on, unless the program has set a number of threads.
    void notice_interest();
    [[nodiscard]] bool is_on() const { return max_threads_ != kUnset && max_threads_ != 0; }

    /// `work` must not throw.
    std::shared_ptr<Ticket> add(std::function<void()> work);
    /// Returns when the work is done. If no thread has begun it, this one does it.
    void finish(Ticket& ticket);
    /// The same, but work that has not begun is left undone.
    void drop(Ticket& ticket);
    /// Whether finish() would return at once. If there is no thread for the work, it is done here.
    bool poll(Ticket& ticket);

private:
    static constexpr uint32_t kUnset = UINT32_MAX;

    void serve();
    void settle(Ticket& ticket, bool run);
    /// Does nothing if another thread has taken the work.
    void take(Ticket& ticket, bool run, std::unique_lock<std::mutex> lock);

    const uint32_t cores_;
    std::atomic<uint32_t> max_threads_{kUnset};
    std::atomic<uint32_t> running_{0};
    std::atomic<bool> closing_{false};
    host::Event added_, ended_;

    std::mutex mutex_; ///< for the rest, and for the tickets' work
    std::deque<std::shared_ptr<Ticket>> waiting_;
    std::vector<pthread_t> threads_;
    host::ForkHook fork_hook_;
};

} // namespace mygpu::driver
