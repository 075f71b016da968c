// SPDX-License-Identifier: MIT
// What the engines of a device share.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "mygpu/device/device.h"
#include "mygpu/device/routine_cache.h"
#include "mygpu/device/shader/program.h"
#include "mygpu/device/tasks/worker_pool.h"

namespace mygpu::device {

struct Device::Parts {
    explicit Parts(const Config& config);

    /// Counts a job, and trims the caches of all that no job under way can have used. Returns the job's
    /// number.
    uint64_t begin_job();
    void end_job(uint64_t number) noexcept;

    const std::shared_ptr<WorkerPool> pool;
    RoutineCache routines;
    shader::ProgramCache programs;

private:
    friend class Device;

    std::mutex mutex_;
    uint64_t jobs_ = 0;
    std::vector<uint64_t> jobs_under_way_; ///< in ascending order
    std::unique_ptr<Engine> engine_;       ///< for execute()
};

} // namespace mygpu::device
