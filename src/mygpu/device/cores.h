// SPDX-License-Identifier: MIT
// The device's cores, as one command processor sees them: its own, and the workers that all queues share.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "mygpu/device/function_ref.h"
#include "mygpu/device/tasks/task.h"

namespace mygpu::device {

class WorkerPool;

class Cores {
public:
    explicit Cores(std::shared_ptr<WorkerPool> pool);
    /// With workers of its own.
    explicit Cores(const Config& config);
    ~Cores();

    [[nodiscard]] const Config& config() const;
    [[nodiscard]] uint32_t size() const { return size_; }
    /// The command processor's core.
    Core& first() { return first_; }
    Crew& crew() { return crew_; }

    /// Makes the calling thread the command processor of a new job, with no other under way.
    void begin_job(const std::atomic<bool>* cancel);
    /// The same, for a job that follows others and stops if they have.
    void follow_with_job(const std::atomic<bool>* cancel);

    // For the command processor. See WorkerPool.
    void launch(Task& task, std::span<Task* const> after = {});
    void wait(Task& task);
    void work_until(FunctionRef<bool()> enough);

    // For any core.
    /// Runs a task to its end with whichever cores are free, and raises the job's fault if it has one.
    void fork(Task& task);
    /// The same for a loop. Calls `work` for each index below `count`, starting them in order.
    void for_each(uint64_t count, FunctionRef<void(Core&, uint64_t)> work, TaskKind kind = TaskKind::Loop);
    /// For a core that is in the middle of some geometry.
    void wait_within_geometry(Task& task);

private:
    std::shared_ptr<WorkerPool> pool_;
    uint32_t size_;
    Crew crew_;
    Core first_;
};

} // namespace mygpu::device
