// SPDX-License-Identifier: MIT
#include "mygpu/device/cores.h"

#include <algorithm>

#include "mygpu/device/tasks/worker_pool.h"

namespace mygpu::device {
namespace {

const std::atomic<bool> never{false};

class LoopTask final : public Task {
public:
    LoopTask(TaskKind kind, uint64_t count, FunctionRef<void(Core&, uint64_t)> work)
        : Task(kind), count_(count), work_(work)
    {
        width = std::min<uint64_t>(count, kMaxThreads);
    }

    bool run_part(Core& core, uint32_t /*seat*/) override
    {
        const uint64_t index = next_.fetch_add(1, std::memory_order_relaxed);
        if (index < count_)
            work_(core, index);
        return index + 1 < count_;
    }

private:
    uint64_t count_;
    FunctionRef<void(Core&, uint64_t)> work_;
    alignas(64) std::atomic<uint64_t> next_{0};
};

} // namespace

Cores::Cores(std::shared_ptr<WorkerPool> pool)
    : pool_(std::move(pool)), size_(pool_->size()),
      first_(pool_->new_core_index(), pool_->config().warp_timeout)
{
    first_.job = {&crew_, 0, &never};
}

Cores::Cores(const Config& config) : Cores(std::make_shared<WorkerPool>(config)) {}

Cores::~Cores()
{
    pool_->let_go();
}

const Config& Cores::config() const
{
    return pool_->config();
}

void Cores::begin_job(const std::atomic<bool>* cancel)
{
    crew_.forget_fault();
    follow_with_job(cancel);
}

void Cores::follow_with_job(const std::atomic<bool>* cancel)
{
    first_.make_current();
    first_.job = {&crew_, first_.job.number + 1, cancel != nullptr ? cancel : &never};
}

void Cores::launch(Task& task, std::span<Task* const> after)
{
    task.packet_address = first_.packet_address;
    pool_->launch(first_, task, after);
}

void Cores::wait(Task& task)
{
    pool_->wait(first_, task);
}

void Cores::work_until(FunctionRef<bool()> enough)
{
    first_.make_current();
    pool_->work_until(first_, enough);
}

void Cores::fork(Task& task)
{
    Core& core = Core::current();
    pool_->fork(core, task);
    core.check();
}

void Cores::for_each(uint64_t count, FunctionRef<void(Core&, uint64_t)> work, TaskKind kind)
{
    LoopTask task(kind, count, work);
    fork(task);
}

void Cores::wait_within_geometry(Task& task)
{
    pool_->wait(Core::current(), task, WorkerPool::Help::AllButGeometry);
}

} // namespace mygpu::device
