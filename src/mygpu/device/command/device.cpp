// SPDX-License-Identifier: MIT
// Puts the units together, and turns whatever ends a job early into its result.
#include "mygpu/device/device.h"

#include "mygpu/device/command/processor.h"
#include "mygpu/device/vir/float_mode.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::device {

struct Device::Parts {
    explicit Parts(const Config& config)
        : cores(config), routines(config.path), renderer(config.path, cores.size(), binder)
    {
    }

    Cores cores;
    RoutineCache routines;
    Arena arena;
    shader::ProgramCache programs;
    shader::Binder binder;
    pass::Renderer renderer;
};

Device::Device(const Config& config) : parts_(std::make_unique<Parts>(config))
{
    layout::limit_vector_size(16U << static_cast<uint32_t>(config.path));
}

Device::~Device() = default;

std::optional<Fault> Device::execute(const Job& job)
{
    const vir::ScopedFloatMode float_mode;
    const JobContext context = {*job.memory, parts_->cores, parts_->routines, parts_->arena};
    command::Processor processor(context, {parts_->programs, parts_->binder, parts_->renderer});
    std::optional<Fault> fault;
    try {
        parts_->cores.begin_job(job.cancel);
        parts_->routines.trim();
        processor.run(job.stream_address);
    } catch (Fault& raised) {
        fault = std::move(raised);
    } catch (const std::exception&) {
        fault = Fault{FaultKind::OutOfMemory, "no memory"};
    }
    parts_->programs.end_job();
    if (fault)
        fault->packet_address = processor.packet_address();
    return fault;
}

} // namespace mygpu::device
