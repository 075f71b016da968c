// SPDX-License-Identifier: MIT
#include "mygpu/device/tasks/crew.h"

namespace mygpu::device {

void Crew::stop(uint64_t job, Fault fault) noexcept
{
    const std::lock_guard lock(fault_mutex_);
    if (has_stopped(job))
        return;
    fault_ = std::move(fault);
    first_stopped_job_ = job;
}

std::optional<Fault> Crew::fault_of(uint64_t job)
{
    if (!has_stopped(job))
        return std::nullopt;
    const std::lock_guard lock(fault_mutex_);
    if (job != first_stopped_job_)
        return Fault{FaultKind::Cancelled, "job stopped"};
    try {
        return fault_;
    } catch (const std::bad_alloc&) {
        return Fault{fault_.kind};
    }
}

void Crew::forget_fault()
{
    first_stopped_job_ = UINT64_MAX;
}

} // namespace mygpu::device
