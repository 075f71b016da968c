// SPDX-License-Identifier: MIT
// Each worker has a bell of its own, and a core that joins a task rings at most two, and only for seats that
// are free. So a frame of two tiles wakes one thread of 256, and a large one wakes all in eight steps.
#include "mygpu/device/tasks/worker_pool.h"

#include <algorithm>
#include <cassert>
#include <tuple>

#include "mygpu/device/tasks/accesses.h"
#include "mygpu/device/vir/float_mode.h"
#include "mygpu/host/cpu_order.h"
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
/// A small task that has run this long was not so small.
constexpr uint64_t kAlone_ns = 25'000;
/// How long a core stays with one job while another has work for it too.
constexpr uint64_t kTurn_ns = 1'000'000;

void await_bell(const std::atomic<uint32_t>& bell, uint32_t heard)
{
    thread_local uint64_t calm_until_ns = 0;
    const uint64_t start_ns = timestamp_ns();
    const uint64_t give_up_ns = start_ns < calm_until_ns ? start_ns : start_ns + kSpin_ns;
    while (bell.load(std::memory_order_acquire) == heard) {
        if (timestamp_ns() < give_up_ns) {
            sched_yield(); // the application may want this CPU
            continue;
        }
        bell.wait(heard, std::memory_order_acquire);
        if (const uint64_t now_ns = timestamp_ns(); now_ns - start_ns > kLongSleep_ns)
            calm_until_ns = now_ns + kCalm_ns;
    }
}

void ring(std::atomic<uint32_t>& bell)
{
    bell.fetch_add(1, std::memory_order_release);
    bell.notify_one();
}

bool is_same_job(const JobTag& a, const JobTag& b)
{
    return a.crew == b.crew && a.number == b.number;
}

/// Tells whether some time has passed since it was made.
class Alarm {
public:
    explicit Alarm(uint64_t after_ns) : due_ns_(timestamp_ns() + after_ns) {}
    [[nodiscard]] bool rang() const { return timestamp_ns() > due_ns_; }

private:
    uint64_t due_ns_;
};

} // namespace

WorkerPool::WorkerPool(const Config& config) : config_(config), shuffle_(config.shuffle_seed)
{
    const uint32_t threads = std::clamp(config.threads, 1U, kMaxThreads);
    // Fewer cores draw the same pixels.
    const uint32_t wanted = config.rehearse ? 0 : host::affordable_threads(threads - 1);
    idle_.reserve(wanted);
    for (uint32_t i = 1; i <= wanted; ++i)
        workers_.emplace_back(i, config);
    uint32_t started = 0;
    for (Worker& worker : workers_) {
        const auto thread = host::start_thread("mygpu-core", [this, &worker] { serve(worker); });
        if (!thread)
            break;
        worker.thread = *thread;
        ++started;
    }
    while (workers_.size() > started)
        workers_.pop_back();
    size_ = config.rehearse ? threads : started + 1;
}

WorkerPool::~WorkerPool()
{
    Lock lock(lock_);
    quitting_ = true;
    lock.unlock();
    for (Worker& worker : workers_)
        ring(worker.bell);
    for (const Worker& worker : workers_)
        pthread_join(worker.thread, nullptr);
}

uint32_t WorkerPool::new_core_index()
{
    const uint32_t processor = processors_++;
    return processor == 0 ? 0 : size_ - 1 + processor;
}

void WorkerPool::serve(Worker& worker)
{
    const vir::ScopedFloatMode float_mode;
    worker.core.make_current();
    host::learn_cpu_order();
    Lock lock(lock_);
    while (!quitting_) {
        if (Task* task = choose([](const Task&) { return true; })) {
            Crew& crew = *task->job_.crew;
            ++crew.workers_;
            crew.last_turn_ = ++turns_;
            take_part(worker.core, *task, lock, [] { return false; });
            --crew.workers_;
            continue;
        }
        const uint32_t heard = worker.bell.load(std::memory_order_relaxed);
        idle_.push_back(&worker);
        lock.unlock();
        await_bell(worker.bell, heard);
        lock.lock();
        --waking_;
    }
}

void WorkerPool::begin(Core& core, Task& task, TimelineEvent::Type type, std::span<Task* const> after)
{
    assert(task.done() && task.members_ == 0 && task.successor_count_ == 0);
    task.width = std::clamp(task.width, 1U, size_);
    task.small = task.small && config_.shuffle_seed == 0;
    task.job_ = core.job;
    if (config_.timeline != nullptr) [[unlikely]] {
        task.id_ = ++tasks_traced_;
        const uint64_t now_ns = timestamp_ns();
        TimelineEvent event = {type,   task.kind_, core.index(), task.id_,  now_ns,
                               now_ns, 0,          task.width,   task.small};
        for (const Task* earlier : after)
            event.after.push_back(earlier->id_);
        config_.timeline->add(std::move(event));
    }
    task.done_.store(false, std::memory_order_relaxed);
}

void WorkerPool::launch(Core& core, Task& task, std::span<Task* const> after)
{
    begin(core, task, TimelineEvent::Type::Launch, after);
    const bool has_workers = !workers_.empty();
    if ((task.small || !has_workers) && std::ranges::all_of(after, &Task::done)) {
        const Alarm alone(kAlone_ns);
        if (!run_parts(core, task, 0, [&] { return has_workers && alone.rang(); })) {
            task.done_.store(true, std::memory_order_release);
            return;
        }
        task.small = false;
    }

    Lock lock(lock_);
    for (Task* earlier : after) {
        if (earlier->done())
            continue;
        earlier->successors_[earlier->successor_count_++] = &task;
        ++task.blockers_;
    }
    if (task.blockers_ == 0 && task.kind_ == TaskKind::JobEnd) {
        lock.unlock();
        run_parts(core, task, 0, [] { return false; });
        task.done_.store(true, std::memory_order_release);
        return;
    }
    if (task.blockers_ == 0)
        open(task);
    unlock_and_wake(lock);
}

void WorkerPool::fork(Core& core, Task& task)
{
    task.packet_address = core.packet_address;
    begin(core, task, TimelineEvent::Type::Fork, {});
    if (task.width == 1 || workers_.empty()) {
        run_parts(core, task, 0, [] { return false; });
        task.done_.store(true, std::memory_order_relaxed);
        return;
    }
    Lock lock(lock_);
    open(task);
    take_part(core, task, lock, [] { return false; });
    lock.unlock();
    work_until(
        core, [&] { return task.done(); }, &task, Help::None);
}

void WorkerPool::wait(Core& core, Task& task, Help help)
{
    if (config_.timeline != nullptr) [[unlikely]] {
        const uint64_t now_ns = timestamp_ns();
        config_.timeline->add(
            {TimelineEvent::Type::Wait, task.kind_, core.index(), task.id_, now_ns, now_ns});
    }
    work_until(
        core, [&] { return task.done(); }, &task, help);
}

void WorkerPool::work_until(Core& core, FunctionRef<bool()> enough)
{
    work_until(core, enough, nullptr, Help::All);
}

void WorkerPool::work_until(Core& core, FunctionRef<bool()> enough, Task* first_choice, Help help)
{
    Crew& crew = *core.job.crew;
    const auto is_helpful = [&](const Task& task) {
        return task.job_.crew == &crew && (help == Help::All || task.kind_ != TaskKind::Geometry);
    };
    for (uint32_t seen = crew.changed.count(); !enough(); seen = crew.changed.count()) {
        Lock lock(lock_);
        Task* task = choose([&](const Task& open) { return &open == first_choice; });
        if (task == nullptr && help != Help::None)
            task = choose(is_helpful);
        if (task == nullptr) {
            lock.unlock();
            crew.changed.wait(seen, host::kNoDeadline, kSpin_ns);
            continue;
        }
        take_part(core, *task, lock, enough);
        // What has opened meanwhile is left to the workers.
        if (enough())
            return unlock_and_wake(lock);
    }
}

bool WorkerPool::run_parts(Core& core, Task& task, uint32_t seat, FunctionRef<bool()> enough) noexcept
{
    const Watch::Scope unwatched({});
    const JobTag outer_job = std::exchange(core.job, task.job_);
    const uint64_t outer_packet = std::exchange(core.packet_address, task.packet_address);
    bool more = false;
    try {
        do {
            if (task.kind_ != TaskKind::JobEnd)
                core.check();
            const uint64_t start_ns = config_.timeline != nullptr ? timestamp_ns() : 0;
            const uint64_t traffic_B = core.traffic_B;
            more = task.run_part(core, seat);
            if (config_.rehearse) [[unlikely]]
                seat = (seat + 1) % task.width; // so that each has the memory that a real core would
            if (config_.timeline != nullptr) [[unlikely]]
                config_.timeline->add({TimelineEvent::Type::Part, task.kind_, core.index(), task.id_,
                                       start_ns, timestamp_ns(), core.traffic_B - traffic_B});
        } while (more && !enough());
    } catch (Fault& fault) {
        core.stop(std::move(fault));
        more = false;
    } catch (const std::exception&) {
        core.stop({FaultKind::OutOfMemory, "no memory"});
        more = false;
    }
    core.job = outer_job;
    core.packet_address = outer_packet;
    return more;
}

void WorkerPool::open(Task& task)
{
    Task** end = &first_open_;
    for (; *end != nullptr; end = &(*end)->next_open_) {
        if (!is_same_job((*end)->job_, task.job_))
            contended_.store(true, std::memory_order_relaxed);
    }
    *end = &task;
    task.next_open_ = nullptr;
    task.open_ = true;
    task.job_.crew->changed.notify();
}

void WorkerPool::close(Task& task)
{
    Task** link = &first_open_;
    while (*link != &task)
        link = &(*link)->next_open_;
    *link = task.next_open_;
    task.open_ = false;

    bool contended = false;
    for (const Task* open = first_open_; open != nullptr; open = open->next_open_)
        contended |= !is_same_job(open->job_, first_open_->job_);
    if (contended != contended_.load(std::memory_order_relaxed))
        contended_.store(contended, std::memory_order_relaxed);
}

/// Goes to the queue that has the fewest workers, and then has waited the longest for one. There the earliest
/// job comes first, so that its fence does not wait for later ones.
Task* WorkerPool::choose(FunctionRef<bool(const Task&)> allowed)
{
    const auto claim = [](const Task& task) {
        return std::tuple(task.job_.crew->workers_, task.job_.crew->last_turn_, task.job_.number);
    };
    Task* best = nullptr;
    uint32_t candidates = 0;
    for (Task* task = first_open_; task != nullptr; task = task->next_open_) {
        if (task->free_seats() == 0 || !allowed(*task))
            continue;
        if (config_.shuffle_seed != 0 ? shuffle_() % ++candidates == 0
                                      : best == nullptr || claim(*task) < claim(*best))
            best = task;
    }
    return best;
}

void WorkerPool::take_part(Core& core, Task& task, Lock& lock, FunctionRef<bool()> enough)
{
    uint32_t seat = 0;
    while (task.seats_[seat])
        ++seat;
    task.seats_[seat] = true;
    ++task.members_;
    const bool on_trial = task.small;
    unlock_and_wake(lock);

    const Alarm turn(on_trial ? kAlone_ns : kTurn_ns);
    const bool more = run_parts(core, task, seat, [&] {
        const bool in_a_hurry = on_trial || contended_.load(std::memory_order_relaxed);
        return config_.shuffle_seed != 0 || (in_a_hurry && turn.rang()) || enough();
    });

    lock.lock();
    task.small = false;
    task.seats_[seat] = false;
    --task.members_;
    if (task.open_ && !more)
        close(task);
    if (task.open_)
        task.job_.crew->changed.notify();
    else if (task.members_ == 0)
        complete(core, task, lock);
}

void WorkerPool::complete(Core& core, Task& task, Lock& lock)
{
    Crew& crew = *task.job_.crew;
    for (Task* ended = &task; ended != nullptr;) {
        Task* job_end = nullptr; // each waits for the one before, so one at most is ready
        for (Task* next : std::span(ended->successors_).first(std::exchange(ended->successor_count_, 0))) {
            if (--next->blockers_ != 0)
                continue;
            if (next->kind_ == TaskKind::JobEnd)
                job_end = next;
            else
                open(*next);
        }
        ended->done_.store(true, std::memory_order_release); // its owner may now destroy it
        crew.changed.notify();
        // A job's fence must not wait for its turn behind a later job's parts.
        if (job_end != nullptr) {
            lock.unlock();
            run_parts(core, *job_end, 0, [] { return false; });
            lock.lock();
        }
        ended = job_end;
    }
}

void WorkerPool::unlock_and_wake(Lock& lock)
{
    uint32_t wanted = 0;
    for (const Task* task = first_open_; task != nullptr; task = task->next_open_)
        wanted += task->free_seats();
    std::array<Worker*, 2> woken{};
    for (Worker*& worker : woken) {
        if (waking_ >= wanted || idle_.empty())
            break;
        worker = idle_.back();
        idle_.pop_back();
        ++waking_;
    }
    lock.unlock();
    for (Worker* worker : woken) {
        if (worker != nullptr)
            ring(worker->bell);
    }
}

void WorkerPool::let_go()
{
    const Lock lock(lock_);
}

} // namespace mygpu::device
