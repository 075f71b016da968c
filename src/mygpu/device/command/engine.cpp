// SPDX-License-Identifier: MIT
// Puts a command processor's units together, and turns whatever ends a job early into its result.
#include <cstring>

#include "mygpu/device/command/device_parts.h"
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

struct Engine::Parts {
    /// A job's last task, which waits for all others. The job's context lives here until then.
    class JobEnd final : public Operation {
    public:
        JobEnd(Parts& engine, const Job& job, JobEnded ended)
            : Operation(TaskKind::JobEnd), context{*job.memory, engine.cores, engine.device.routines,
                                                   engine.arena, job.tile_times_ns},
              device_(engine.device), ended_(std::move(ended)), number_(device_.begin_job())
        {
            small = true;
        }

        bool run_part(Core& core, uint32_t /*seat*/) override
        {
            std::optional<Fault> fault = core.job.crew->fault_of(core.job.number);
            if (fault)
                fault->packet_name = name_of_packet(context.memory, fault->packet_address);
            device_.end_job(number_);
            std::exchange(ended_, nullptr)(std::move(fault));
            return false;
        }

        const JobContext context;

    private:
        Device::Parts& device_;
        JobEnded ended_;
        uint64_t number_;
    };

    explicit Parts(Device::Parts& shared)
        : device(shared), cores(shared.pool), scoreboard(cores), renderer(cores, scoreboard, binder)
    {
    }

    void read(const JobContext& context, uint64_t stream_address) noexcept;

    Device::Parts& device;
    Cores cores;
    Arena arena;
    shader::Binder binder;
    Scoreboard scoreboard;
    pass::Renderer renderer;
    command::ProgramsByAddress programs_by_address;
};

void Engine::Parts::read(const JobContext& context, uint64_t stream_address) noexcept
{
    // On one core, each task ends before the next begins.
    const Watch::Scope watched({.guard = cores.size() > 1 ? &scoreboard : nullptr});
    Fault fault;
    try {
        programs_by_address.clear();
        command::Processor(context, {device.programs, programs_by_address, binder, renderer, scoreboard})
            .run(stream_address);
        return;
    } catch (Fault& raised) {
        fault = std::move(raised);
    } catch (const std::exception&) {
        fault = {FaultKind::OutOfMemory, "no memory"};
    }
    // What came before the packet at fault is completed, unless that has a fault of its own.
    renderer.abandon();
    scoreboard.wait_for_all();
    cores.first().stop(std::move(fault));
}

Engine::Engine(Device& device) : parts_(std::make_unique<Parts>(*device.parts_)) {}

Engine::~Engine()
{
    const vir::ScopedFloatMode float_mode;
    parts_->cores.first().make_current();
    parts_->scoreboard.wait_for_all();
}

void Engine::start(const Job& job, JobEnded ended)
{
    const vir::ScopedFloatMode float_mode;
    auto end = std::make_shared<Parts::JobEnd>(*parts_, job, std::move(ended));
    parts_->cores.follow_with_job(job.cancel);
    Timeline* const timeline = parts_->cores.config().timeline;
    const uint64_t start_ns = timeline != nullptr ? timestamp_ns() : 0;
    parts_->read(end->context, job.stream_address);
    parts_->scoreboard.launch_last(std::move(end));
    if (timeline != nullptr) [[unlikely]]
        timeline->add({TimelineEvent::Type::Part, TaskKind::Commands, parts_->cores.first().index(), 0,
                       start_ns, timestamp_ns()});
}

void Engine::work_until(FunctionRef<bool()> enough)
{
    const vir::ScopedFloatMode float_mode;
    parts_->cores.work_until(enough);
    parts_->scoreboard.retire();
}

void Engine::interrupt()
{
    parts_->cores.crew().changed.notify();
}

void Engine::forget_fault()
{
    parts_->cores.crew().forget_fault();
}

} // namespace mygpu::device
