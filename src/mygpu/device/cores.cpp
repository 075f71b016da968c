// SPDX-License-Identifier: MIT
// The worker threads. Core 0 opens a task, works on it itself, and closes it; the others join while it is
// open. Core 0 therefore never waits for a thread to wake, only for one that is already working.
//
// A task for N cores wakes only the first N. Each has a bell of its own, and core i rings those of 2i + 1 and
// 2i + 2 as it joins. So a frame of two tiles wakes one thread of 256, and a task that ends early wakes few.
#include "mygpu/device/cores.h"

#include <sched.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "mygpu/device/vir/float_mode.h"
#include "mygpu/host/threads.h"

namespace mygpu::device {
namespace {

/// Waking a sleeping thread takes about as long as a simple frame, so a core looks out for work this long
/// first.
constexpr uint64_t kSpin_ns = 200'000;
/// A core that has slept this long serves a program that waits for its display. Looking out would be much of
/// the cost of its small frames and show none of them sooner, so for a while the core does not.
constexpr uint64_t kLongSleep_ns = 10'000'000;
constexpr uint64_t kCalm_ns = 2'000'000;

// The word through which cores join a task: whether it is open, and how many are in it.
constexpr uint32_t kMembers = 0x1ff;
constexpr uint32_t kOpen = 1 << 9;

struct alignas(64) Bell {
    std::atomic<uint32_t> rings{0};
};

thread_local Core* current_core = nullptr;
const std::atomic<bool> never{false};

/// Returns the first value of `word` that `wanted` accepts.
template <typename Predicate>
uint32_t await(const std::atomic<uint32_t>& word, Predicate wanted)
{
    thread_local uint64_t calm_until_ns = 0;
    const uint64_t start_ns = timestamp_ns();
    const uint64_t give_up_ns = start_ns < calm_until_ns ? start_ns : start_ns + kSpin_ns;
    for (;;) {
        const uint32_t value = word.load(std::memory_order_acquire);
        if (wanted(value))
            return value;
        if (timestamp_ns() < give_up_ns) {
            sched_yield(); // the application may want this CPU
            continue;
        }
        word.wait(value, std::memory_order_acquire);
        if (const uint64_t now_ns = timestamp_ns(); now_ns - start_ns > kLongSleep_ns)
            calm_until_ns = now_ns + kCalm_ns;
    }
}

bool is_clock(spec::Counter counter)
{
    return counter >= spec::Counter::GeometryTime && counter <= spec::Counter::TransferTime;
}

} // namespace

struct Cores::Shared {
    explicit Shared(const Config& config)
        : cores(std::max(config.threads, 1U)), bells(cores.size()),
          timeout_ns(std::chrono::nanoseconds(config.warp_timeout).count())
    {
    }

    void record(Fault reason) noexcept
    {
        const std::lock_guard lock(fault_mutex);
        if (!fault)
            fault = std::move(reason);
        stopping = true;
    }

    void work_on_task(Core& core) noexcept
    {
        try {
            (*work)(core);
        } catch (Fault& reason) {
            record(std::move(reason));
        } catch (const std::exception&) {
            record({FaultKind::OutOfMemory, "no memory"});
        }
    }

    void ring(uint32_t core)
    {
        bells[core].rings.fetch_add(1, std::memory_order_release);
        bells[core].rings.notify_one();
    }

    /// For a member of the task.
    void wake_next(const Core& core)
    {
        for (uint32_t next = 2 * core.index() + 1; next < std::min(2 * core.index() + 3, width); ++next)
            ring(next);
    }

    /// False if the task has been closed.
    bool join()
    {
        uint32_t seen = task.load(std::memory_order_relaxed);
        while ((seen & kOpen) != 0 &&
               !task.compare_exchange_weak(seen, seen + 1, std::memory_order_acquire)) {
        }
        return (seen & kOpen) != 0;
    }

    void leave()
    {
        // The last to leave passes on to core 0 what the others have written, so it must acquire that.
        if (task.fetch_sub(1, std::memory_order_acq_rel) == 1) {
            finished.fetch_add(1, std::memory_order_release);
            finished.notify_one();
        }
    }

    void serve(Core& core)
    {
        const vir::ScopedFloatMode float_mode;
        current_core = &core;
        uint64_t last_serial = 0;
        for (uint32_t heard = 0;;) {
            heard = await(bells[core.index()].rings, [&](uint32_t rings) { return rings != heard; });
            if (quitting)
                return;
            if (!join())
                continue;
            // The bell may have rung for an earlier task.
            if (core.index() < width && std::exchange(last_serial, serial) != serial) {
                wake_next(core);
                work_on_task(core);
            }
            leave();
        }
    }

    void open_task()
    {
        ++serial;
        task.fetch_or(kOpen, std::memory_order_release);
        wake_next(cores[0]);
    }

    void close_task()
    {
        const uint32_t before = finished.load(std::memory_order_relaxed);
        if ((task.fetch_and(~kOpen, std::memory_order_acq_rel) & kMembers) != 0)
            await(finished, [&](uint32_t now) { return now != before; });
    }

    std::vector<Core> cores;
    std::vector<Bell> bells;
    std::vector<pthread_t> threads;
    uint64_t timeout_ns;
    std::mutex fault_mutex;
    std::optional<Fault> fault;
    alignas(64) std::atomic<bool> stopping{false};
    std::atomic<bool> quitting{false};

    alignas(64) std::atomic<uint32_t> task{0};
    /// These three stay as they are while the task is open or has members.
    uint64_t serial = 0;
    uint32_t width = 0;
    const FunctionRef<void(Core&)>* work = nullptr;
    std::atomic<uint32_t> finished{0}; ///< counts up when the last member leaves a closed task
};

Core& Core::current()
{
    return *current_core;
}

void Core::stop(Fault fault) noexcept
{
    cores_->shared_->record(std::move(fault));
}

void Core::raise_stop()
{
    Cores::Shared& shared = *cores_->shared_;
    const std::lock_guard lock(shared.fault_mutex);
    throw shared.fault.value_or(Fault{FaultKind::Cancelled, "the job was stopped"});
}

uint64_t Core::watchdog(uint64_t is_first, uint64_t shader_address, uint64_t /*unused*/,
                        uint64_t /*unused*/) noexcept
{
    Core& core = current();
    const uint64_t now_ns = timestamp_ns();
    const uint64_t step_ns = now_ns - std::exchange(core.last_report_ns_, now_ns);
    const uint64_t timeout_ns = core.cores_->shared_->timeout_ns;
    // A long step is not the shader's doing: the process was suspended, or the thread kept waiting.
    core.warp_time_ns_ = is_first != 0 ? 0 : core.warp_time_ns_ + std::min(step_ns, timeout_ns / 16);
    if (core.warp_time_ns_ > timeout_ns)
        core.stop({.kind = FaultKind::Timeout, .what = "a warp overran", .shader_address = shader_address});
    return *core.stopping_ || *core.cancel_ ? 1 : 0;
}

void Core::zero_counters(std::span<const CounterSink> sinks)
{
    for (const CounterSink& sink : sinks) {
        counters_[static_cast<size_t>(sink.counter)] = 0;
        if (is_clock(sink.counter))
            counting_start_ns_ = timestamp_ns();
    }
}

void Core::add_counters(std::span<const CounterSink> sinks, spec::Counter clock)
{
    for (const CounterSink& sink : sinks) {
        const uint64_t amount = sink.counter == clock ? timestamp_ns() - counting_start_ns_
                                                      : counters_[static_cast<size_t>(sink.counter)];
        if (amount != 0)
            std::atomic_ref(*sink.total).fetch_add(amount, std::memory_order_relaxed);
    }
}

Cores::Cores(const Config& config) : shared_(std::make_unique<Shared>(config))
{
    for (uint32_t i = 0; i < shared_->cores.size(); ++i) {
        Core& core = shared_->cores[i];
        core.cores_ = this;
        core.index_ = i;
        core.stopping_ = &shared_->stopping;
        core.cancel_ = &never;
    }

    // Fewer cores draw the same pixels.
    const uint32_t workers = host::affordable_threads(shared_->cores.size() - 1);
    shared_->threads.reserve(workers);
    for (uint32_t i = 1; i <= workers; ++i) {
        const auto thread = host::start_thread(
            "mygpu-core", [shared = shared_.get(), i] { shared->serve(shared->cores[i]); });
        if (!thread)
            break;
        shared_->threads.push_back(*thread);
    }
}

Cores::~Cores()
{
    shared_->quitting = true;
    for (uint32_t core = 1; core < size(); ++core)
        shared_->ring(core);
    for (const pthread_t thread : shared_->threads)
        pthread_join(thread, nullptr);
}

uint32_t Cores::size() const
{
    return shared_->threads.size() + 1;
}

Core& Cores::first()
{
    return shared_->cores[0];
}

void Cores::begin_job(const std::atomic<bool>* cancel)
{
    current_core = &first();
    shared_->fault.reset();
    shared_->stopping = false;
    for (Core& core : shared_->cores)
        core.cancel_ = cancel != nullptr ? cancel : &never;
}

void Cores::run(uint32_t width, FunctionRef<void(Core&)> work)
{
    if (std::min(width, size()) <= 1) {
        work(first());
    } else {
        shared_->work = &work;
        shared_->width = std::min(width, size());
        shared_->open_task();
        shared_->work_on_task(first());
        shared_->close_task();
    }
    first().check();
}

void Cores::for_each(uint64_t count, FunctionRef<void(Core&, uint64_t)> work)
{
    alignas(64) std::atomic<uint64_t> next{0};
    run(std::min<uint64_t>(count, size()), [&](Core& core) {
        for (uint64_t index = 0; (index = next.fetch_add(1, std::memory_order_relaxed)) < count;) {
            core.check();
            work(core, index);
        }
    });
}

} // namespace mygpu::device
