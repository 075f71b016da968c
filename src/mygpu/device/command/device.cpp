// SPDX-License-Identifier: MIT
// The parts of the device that outlast any queue.
#include "mygpu/device/command/device_parts.h"

namespace mygpu::device {

Device::Parts::Parts(const Config& config) : pool(std::make_shared<WorkerPool>(config)), routines(config.path)
{
}

uint64_t Device::Parts::begin_job()
{
    const std::lock_guard lock(mutex_);
    jobs_under_way_.push_back(jobs_ + 1);
    ++jobs_;
    const uint64_t oldest_age = jobs_ - jobs_under_way_.front();
    routines.next_job(oldest_age);
    programs.next_job(oldest_age);
    return jobs_;
}

void Device::Parts::end_job(uint64_t number) noexcept
{
    const std::lock_guard lock(mutex_);
    std::erase(jobs_under_way_, number);
}

Device::Device(const Config& config) : parts_(std::make_unique<Parts>(config)) {}

Device::~Device()
{
    parts_->engine_.reset();
}

std::optional<Fault> Device::execute(const Job& job)
{
    if (!parts_->engine_)
        parts_->engine_ = std::make_unique<Engine>(*this);
    Engine& engine = *parts_->engine_;
    std::optional<Fault> result;
    std::atomic<bool> ended{false};
    engine.forget_fault();
    engine.start(job, [&](std::optional<Fault> fault) {
        result = std::move(fault);
        ended.store(true, std::memory_order_release);
    });
    engine.work_until([&] { return ended.load(std::memory_order_acquire); });
    return result;
}

} // namespace mygpu::device
