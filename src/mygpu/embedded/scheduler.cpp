// SPDX-License-Identifier: MIT
// The embedded transport's job queue and thread.
#include "mygpu/embedded/scheduler.h"

#include <cstdio>

#include "mygpu/embedded/sparse.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/host/threads.h"

namespace mygpu::embedded {
namespace {

/// How long the thread stays awake for the next job.
constexpr int64_t kIdleSpin_ns = 50'000;

} // namespace

JobScheduler::~JobScheduler()
{
    closing_ = true;
    work_.notify();
    if (thread_)
        pthread_join(*thread_, nullptr);
}

Sequence JobScheduler::add(QueuedJob job)
{
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    return ++added_;
}

void JobScheduler::start()
{
    std::unique_lock lock(mutex_);
    // Whoever is running a job looks for more when it ends.
    if (jobs_.empty() || running_)
        return;
    const bool threaded = thread_ || create_thread();
    lock.unlock();
    if (threaded) {
        work_.notify();
        return;
    }
    while (run_next()) {
    }
}

void JobScheduler::finish(Sequence sequence)
{
    for (uint32_t seen = progress_.count(); ended() < sequence; seen = progress_.count()) {
        if (!run_next())
            progress_.wait(seen, host::kNoDeadline, kWaiterSpin_ns);
    }
    start();
}

void JobScheduler::before_fork()
{
    std::unique_lock lock(mutex_);
    const Sequence last = added_;
    lock.unlock();
    finish(last);
}

void JobScheduler::after_fork_in_child()
{
    // An idle thread may have held the mutex, but only to see that there was nothing to do.
    std::construct_at(&mutex_);
    thread_.reset();
    // Destroying the device would join threads that do not exist here.
    [[maybe_unused]] const device::Device* abandoned = device_.release();
}

bool JobScheduler::create_thread()
{
    if (host::affordable_threads(1) != 0)
        thread_ = host::start_thread("mygpu:scheduler", [this] { serve(); });
    return thread_.has_value();
}

void JobScheduler::serve()
{
    for (uint32_t seen = work_.count(); !closing_; seen = work_.count()) {
        if (!run_next())
            work_.wait(seen, host::kNoDeadline, kIdleSpin_ns);
    }
}

bool JobScheduler::run_next()
{
    std::unique_lock lock(mutex_);
    if (jobs_.empty() || running_)
        return false;
    running_ = true;
    {
        const QueuedJob job = std::move(jobs_.front());
        jobs_.pop_front();
        lock.unlock();
        run(job);
    }
    lock.lock();
    running_ = false;
    ++ended_;
    lock.unlock();
    progress_.notify();
    return true;
}

void JobScheduler::run(const QueuedJob& job)
{
    Queue& queue = *job.queue;
    if (!queue.faulted)
        apply_binds(*job.memory, job.binds);
    if (!queue.faulted && (job.stream_address != 0 || job.binds.empty())) {
        try {
            if (!device_)
                device_ = std::make_unique<device::Device>(config_);
            const auto fault = device_->execute({job.memory.get(), job.stream_address, &closing_});
            if (fault && !closing_) {
                std::fprintf(stderr, "mygpu: %s\n", device::describe(*fault).c_str());
                queue.fault = to_uapi(*fault);
                queue.faulted = true;
            }
        } catch (const std::exception& error) {
            std::fprintf(stderr, "mygpu: the host cannot run a job: %s\n", error.what());
            queue.fault.kind = DRM_MYGPU_FAULT_OUT_OF_MEMORY;
            queue.faulted = true;
        }
    }
    ++queue.jobs_ended;
    if (queue.progress) {
        std::atomic_ref(*reinterpret_cast<uint64_t*>(queue.progress->bytes().data()))
            .store(queue.jobs_ended, std::memory_order_release);
    }
}

} // namespace mygpu::embedded
