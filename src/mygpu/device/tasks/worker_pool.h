// SPDX-License-Identifier: MIT
// The worker threads, and the graph of tasks that they serve.
//
// A task is *open* once the tasks that it waits for are done. A core joins an open task, takes its parts
// until none is left, and leaves. The first to find none closes the task, and the last to leave completes it,
// which may open others. The pool's one lock is taken to join and to leave, and never for a part.
//
// Nothing depends on the workers. Each queue with work has a thread of its own, its command processor, which
// joins that queue's tasks whenever it has to wait. So one queue can slow another down, but never stop it.
#pragma once

#include <pthread.h>

#include <deque>
#include <mutex>
#include <random>
#include <span>
#include <vector>

#include "mygpu/device/function_ref.h"
#include "mygpu/device/tasks/spin_lock.h"
#include "mygpu/device/tasks/task.h"

namespace mygpu::device {

class WorkerPool {
public:
    /// Starts as many of the threads as the host allows.
    explicit WorkerPool(const Config& config);
    /// No task may be left.
    ~WorkerPool();

    [[nodiscard]] const Config& config() const { return config_; }
    /// The cores to cut work up for: the workers, and one command processor.
    [[nodiscard]] uint32_t size() const { return size_; }
    /// For the core of a command processor.
    uint32_t new_core_index();

    /// Makes a task part of the core's job, to start when those of `after` are done. A small task that can
    /// start now runs before this returns.
    void launch(Core& core, Task& task, std::span<Task* const> after);
    /// Runs a task with whichever cores are free, and returns when it is done. It takes on no other work, so
    /// a part of another task may call it.
    void fork(Core& core, Task& task);

    /// Which of its queue's tasks a core may join while it waits.
    enum class Help : uint8_t { All, AllButGeometry, None };
    /// Returns when a task that was launched is done.
    void wait(Core& core, Task& task, Help help = Help::All);
    /// Works for the core's queue until `enough` is true. That must be quick and take no lock, and whoever
    /// makes it true must notify Crew::changed.
    void work_until(Core& core, FunctionRef<bool()> enough);
    /// Call before destroying a Crew whose tasks are all done: the last worker may still be leaving.
    void let_go();

private:
    using Lock = std::unique_lock<SpinLock>;

    struct Worker {
        Worker(uint32_t index, const Config& config) : core(index, config.warp_timeout) {}

        Core core;
        alignas(64) std::atomic<uint32_t> bell{0};
        pthread_t thread{};
    };

    void serve(Worker& worker);
    void begin(Core& core, Task& task, TimelineEvent::Type type, std::span<Task* const> after);
    void work_until(Core& core, FunctionRef<bool()> enough, Task* first_choice, Help help);
    /// False if the task has no parts left.
    bool run_parts(Core& core, Task& task, uint32_t seat, FunctionRef<bool()> enough) noexcept;

    // These are called with the lock held.
    void open(Task& task);
    void close(Task& task);
    Task* choose(FunctionRef<bool(const Task&)> allowed);
    void take_part(Core& core, Task& task, Lock& lock, FunctionRef<bool()> enough);
    void complete(Core& core, Task& task, Lock& lock);
    void unlock_and_wake(Lock& lock);

    const Config config_;
    uint32_t size_ = 1;
    std::deque<Worker> workers_;
    std::atomic<uint32_t> processors_{0};
    std::atomic<uint64_t> tasks_traced_{0};
    /// Tasks of several jobs are open.
    std::atomic<bool> contended_{false};

    alignas(64) SpinLock lock_;  ///< for the rest
    Task* first_open_ = nullptr; ///< a list, in the order of opening
    std::vector<Worker*> idle_;  ///< the last is the likeliest to be still awake
    uint32_t waking_ = 0;
    uint64_t turns_ = 0;
    bool quitting_ = false;
    std::minstd_rand shuffle_;
};

} // namespace mygpu::device
