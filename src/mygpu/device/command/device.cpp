// SPDX-License-Identifier: MIT
// Puts the units together, and turns whatever ends a job early into its result.
#include "mygpu/device/device.h"

#include <cstring>

#include "mygpu/device/command/processor.h"
#include "mygpu/device/vir/float_mode.h"

namespace mygpu::device {
namespace {

/// Empty if no packet is there.
const char* name_of_packet(const MemoryMap& memory, uint64_t address)
{
    const char* name = "";
    uint16_t opcode = 0;
    const Mapping* mapping = memory.find(address);
    if (mapping && mapping->bytes.size() - (address - mapping->address) >= sizeof opcode) {
        std::memcpy(&opcode, &mapping->bytes[address - mapping->address], sizeof opcode);
        spec::visit_packet_type(spec::PacketOpcode{opcode}, [&](auto packet) { name = packet.kName; });
    }
    return name;
}

} // namespace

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

Device::Device(const Config& config) : parts_(std::make_unique<Parts>(config)) {}

Device::~Device() = default;

std::optional<Fault> Device::execute(const Job& job)
{
    const vir::ScopedFloatMode float_mode;
    const JobContext context = {*job.memory, parts_->cores, parts_->routines, parts_->arena,
                                job.tile_times_ns};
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
    if (fault) {
        fault->packet_address = processor.packet_address();
        fault->packet_name = name_of_packet(*job.memory, fault->packet_address);
    }
    return fault;
}

} // namespace mygpu::device
