// SPDX-License-Identifier: MIT
// The embedded transport's queues and threads.
#include "mygpu/embedded/scheduler.h"

#include <algorithm>
#include <cstdio>

#include "mygpu/debug/flags.h"
#include "mygpu/embedded/sparse.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/host/threads.h"

namespace mygpu::embedded {
namespace {

/// How long a thread stays awake for the next job.
constexpr int64_t kIdleSpin_ns = 50'000;
/// With more busy queues than this, some wait their turn, unless a thread of the program's waits for them.
constexpr size_t kMaxThreads = 16;
constexpr uint64_t kAllJobs = UINT64_MAX;

} // namespace

JobScheduler::~JobScheduler()
{
    Lock lock(mutex_);
    closing_ = true;
    for (const std::shared_ptr<Queue>& queue : busy_queues_)
        nudge(*queue);
    lock.unlock();
    work_.notify();
    for (const pthread_t thread : threads_)
        pthread_join(thread, nullptr);
    // An engine ends its jobs as it goes, and that takes the lock.
    for (const std::shared_ptr<Queue>& queue : busy_queues_) {
        lock.lock();
        const std::unique_ptr<device::Engine> engine = std::move(queue->engine_);
        lock.unlock();
    }
    spare_engines_.clear();
}

void JobScheduler::add(const std::shared_ptr<Queue>& queue, QueuedJob job)
{
    const std::lock_guard lock(mutex_);
    const bool is_new = std::ranges::find(busy_queues_, queue) == busy_queues_.end();
    busy_queues_.reserve(busy_queues_.size() + 1);
    queue->waiting_.push_back(std::move(job));
    ++queue->added_;
    if (is_new)
        busy_queues_.push_back(queue);
    nudge(*queue);
}

void JobScheduler::start()
{
    Lock lock(mutex_);
    while (!call_threads(lock))
        drive_any(lock);
}

void JobScheduler::finish(const Fence& fence)
{
    for (const Fence::Mark& mark : fence.marks())
        finish(mark);
    start();
}

void JobScheduler::finish(const Fence::Mark& mark)
{
    for (uint32_t seen = progress_.count(); !mark.passed(); seen = progress_.count()) {
        Lock lock(mutex_);
        const auto found = std::ranges::find_if(busy_queues_, [&](const std::shared_ptr<Queue>& queue) {
            return queue->ended_ == mark.queue && needs_driver(queue);
        });
        if (found != busy_queues_.end()) {
            drive(*found, mark.job, lock);
        } else if (!call_threads(lock)) {
            drive_any(lock);
        } else {
            progress_.wait(seen, host::kNoDeadline, kWaiterSpin_ns);
        }
    }
}

void JobScheduler::before_fork()
{
    for (uint32_t seen = progress_.count();; seen = progress_.count()) {
        Lock lock(mutex_);
        if (busy_queues_.empty())
            return;
        if (!drive_any(lock)) {
            lock.unlock();
            progress_.wait(seen, host::kNoDeadline, kWaiterSpin_ns);
        }
    }
}

void JobScheduler::after_fork_in_child()
{
    // An idle thread may have held the mutex, but only to see that there was nothing to do.
    std::construct_at(&mutex_);
    threads_.clear();
    idle_threads_ = engines_ = 0;
    // Destroying these would wait for threads that do not exist here.
    [[maybe_unused]] const void* abandoned = device_.release();
    for (; !spare_engines_.empty(); spare_engines_.pop_back())
        abandoned = spare_engines_.back().release();
}

bool JobScheduler::can_start(const Queue& queue)
{
    if (queue.waiting_.empty())
        return false;
    // Pages must not come or go under an earlier job.
    const QueuedJob& next = queue.waiting_.front();
    return next.after.signalled() && (next.binds.empty() || queue.under_way_ == 0);
}

bool JobScheduler::needs_driver(const std::shared_ptr<Queue>& queue)
{
    return !queue->driven_ && (queue->engine_ || can_start(*queue));
}

void JobScheduler::nudge(Queue& queue)
{
    queue.look_again_ = true;
    if (queue.engine_)
        queue.engine_->interrupt();
}

bool JobScheduler::call_threads(Lock& lock) noexcept
{
    const size_t wanted = closing_ ? 0 : std::ranges::count_if(busy_queues_, needs_driver);
    try {
        while (idle_threads_ < wanted && threads_.size() < kMaxThreads && host::affordable_threads(1) != 0) {
            threads_.reserve(kMaxThreads);
            const std::optional<pthread_t> thread =
                host::start_thread("mygpu:scheduler", [this] { serve(); });
            if (!thread)
                break;
            threads_.push_back(*thread);
            ++idle_threads_;
        }
    } catch (const std::bad_alloc&) {
        // Those that there are must do.
    }
    if (wanted != 0 && threads_.empty())
        return false;
    lock.unlock();
    if (wanted != 0)
        work_.notify();
    return true;
}

void JobScheduler::serve()
{
    for (uint32_t seen = work_.count(); !closing_; seen = work_.count()) {
        Lock lock(mutex_);
        --idle_threads_;
        const bool drove = drive_any(lock);
        ++idle_threads_;
        lock.unlock();
        if (!drove)
            work_.wait(seen, host::kNoDeadline, kIdleSpin_ns);
    }
}

bool JobScheduler::drive_any(Lock& lock)
{
    const auto found = std::ranges::find_if(busy_queues_, needs_driver);
    if (found == busy_queues_.end())
        return false;
    drive(*found, kAllJobs, lock);
    return true;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the caller's reference may be in busy_queues_
void JobScheduler::drive(std::shared_ptr<Queue> queue, uint64_t last, Lock& lock)
{
    queue->driven_ = true;
    while (!closing_ && *queue->ended_ < last) {
        if (can_start(*queue) && *queue->ended_ + queue->under_way_ < last) {
            start_next(*queue, lock);
            continue;
        }
        if (queue->under_way_ == 0)
            break;
        work_on(*queue, lock);
    }
    queue->driven_ = false;
    if (queue->under_way_ == 0 && queue->engine_)
        spare_engines_.push_back(std::move(queue->engine_));
    if (queue->under_way_ == 0 && queue->waiting_.empty())
        std::erase(busy_queues_, queue);
    progress_.notify();
}

void JobScheduler::take_engine(Queue& queue)
{
    if (!device_)
        device_ = std::make_unique<device::Device>(config_);
    if (spare_engines_.empty()) {
        spare_engines_.reserve(engines_ + 1); // so that giving it back cannot fail
        spare_engines_.push_back(std::make_unique<device::Engine>(*device_));
        ++engines_;
    }
    queue.engine_ = std::move(spare_engines_.back());
    spare_engines_.pop_back();
    queue.engine_->forget_fault();
}

void JobScheduler::work_on(Queue& queue, Lock& lock)
{
    queue.look_again_ = false;
    device::Engine& engine = *queue.engine_;
    lock.unlock();
    engine.work_until([&] { return queue.look_again_.load(); });
    lock.lock();
}

void JobScheduler::start_next(Queue& queue, Lock& lock)
{
    QueuedJob job = std::move(queue.waiting_.front());
    queue.waiting_.pop_front();
    ++queue.under_way_;
    if (!queue.faulted && !job.binds.empty()) {
        lock.unlock();
        apply_binds(*job.memory, job.binds);
        lock.lock();
    }
    const bool has_stream = job.stream_address != 0 || job.binds.empty();
    const bool runs = has_stream && !queue.faulted && !debug::enabled(debug::Flag::NoRun);
    if (runs && begin_job(queue, std::move(job), lock))
        return;
    // A job that does not run still ends in order.
    while (queue.under_way_ > 1)
        work_on(queue, lock);
    lock.unlock();
    end_job(queue,
            runs ? std::optional(device::Fault{device::FaultKind::OutOfMemory, "no memory"}) : std::nullopt);
    lock.lock();
}

bool JobScheduler::begin_job(Queue& queue, QueuedJob job, Lock& lock) noexcept
try {
    if (!queue.engine_)
        take_engine(queue);
    device::Engine& engine = *queue.engine_;
    lock.unlock();
    const device::Job for_device = {job.memory.get(), job.stream_address, &closing_};
    engine.start(for_device, [this, &queue, memory = std::move(job.memory)](
                                 const std::optional<device::Fault>& fault) mutable {
        memory.reset();
        end_job(queue, fault);
    });
    lock.lock();
    return true;
} catch (const std::exception&) {
    if (!lock.owns_lock())
        lock.lock();
    return false;
}

void JobScheduler::end_job(Queue& queue, const std::optional<device::Fault>& fault) noexcept
{
    if (fault && !queue.faulted && !closing_) {
        try {
            queue.fault = to_uapi(*fault);
            std::fprintf(stderr, "mygpu: %s\n", device::describe(*fault).c_str());
        } catch (const std::bad_alloc&) {
            queue.fault.kind = DRM_MYGPU_FAULT_OUT_OF_MEMORY;
        }
        queue.faulted = true;
    }

    Lock lock(mutex_);
    const uint64_t ended = *queue.ended_ + 1;
    if (queue.progress) {
        std::atomic_ref(*reinterpret_cast<uint64_t*>(queue.progress->bytes().data()))
            .store(ended, std::memory_order_release);
    }
    *queue.ended_ = ended;
    --queue.under_way_;
    // The jobs of other queues may have been waiting for this one.
    for (const std::shared_ptr<Queue>& busy : busy_queues_) {
        if (busy.get() == &queue || !busy->waiting_.empty())
            nudge(*busy);
    }
    call_threads(lock);
    progress_.notify();
}

} // namespace mygpu::embedded
