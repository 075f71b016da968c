// SPDX-License-Identifier: MIT
// A transfer packet as a task. The core that takes its one part shares a large transfer out in turn.
#pragma once

#include "mygpu/device/tasks/scoreboard.h"
#include "mygpu/device/transfer/transfer.h"

namespace mygpu::device::command {

template <typename Packet>
void run_transfer(const JobContext& job, const Packet& packet, std::span<const CounterSink> counters)
{
    Core& core = Core::current();
    core.check();
    core.begin_counting(counters);
    core.count(spec::Counter::BytesMoved, transfer::execute(job, packet));
    core.end_counting(counters, spec::Counter::TransferTime);
}

template <typename Packet>
class TransferTask final : public Operation {
public:
    TransferTask(const JobContext& job, const Packet& packet, std::span<const CounterSink> counters)
        : Operation(TaskKind::Transfer), job_(job), packet_(packet), counters_(counters)
    {
        small = true; // so the command processor runs it at once, if it can
        const Watch::Scope for_task(Watch::deferring_to(accesses));
        transfer::note_accesses(job.memory, packet);
        note_writes_to(counters);
    }

    bool run_part(Core& /*core*/, uint32_t /*seat*/) override
    {
        run_transfer(job_, packet_, counters_);
        return false;
    }

private:
    const JobContext& job_;
    Packet packet_;
    std::span<const CounterSink> counters_;
};

} // namespace mygpu::device::command
