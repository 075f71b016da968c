// SPDX-License-Identifier: MIT
// The command processor: reads one job's stream, keeps its state, and hands work to the other units.
#pragma once

#include <unordered_map>

#include "mygpu/device/command/queries.h"
#include "mygpu/device/command/stream_reader.h"
#include "mygpu/device/pass/renderer.h"
#include "mygpu/device/shader/program.h"

namespace mygpu::device::command {

/// Within a job, a shader is read only once.
using ProgramsByAddress = std::unordered_map<uint64_t, const shader::Program*>;

/// The units that outlast a job.
struct Units {
    shader::ProgramCache& programs;
    ProgramsByAddress& programs_by_address;
    shader::Binder& binder;
    pass::Renderer& renderer;
    Scoreboard& scoreboard;
};

class Processor {
public:
    Processor(const JobContext& job, const Units& units)
        : job_(job), units_(units), reader_(job.memory, job.cores.first())
    {
    }

    /// Returns at the End packet, with tasks perhaps still to run, or raises a fault.
    void run(uint64_t stream_address);

private:
    /// Register writes and transfers.
    template <typename Packet>
    void execute(const Packet& packet);

    void execute(const spec::End& packet);
    void execute(const spec::Nop& /*packet*/) {}
    void execute(const spec::Label& /*packet*/) {}
    void execute(const spec::SetObjectLabels& /*packet*/) {}
    void execute(const spec::Jump& packet);
    void execute(const spec::BeginPass& packet);
    void execute(const spec::EndPass& packet);
    void execute(const spec::Barrier& packet);
    void execute(const spec::SetShader& packet);
    void execute(const spec::SetCounter& packet);
    void execute(const spec::SetPredicate& packet);
    void execute(const spec::WriteQuery& packet);
    void execute(const spec::WriteTimestamp& packet);
    void execute(const spec::WriteValue& packet);
    void execute(const spec::Clear& packet);
    void execute(const spec::Draw& packet);
    void execute(const spec::DrawIndirect& packet);
    void execute(const spec::DrawFeedback& packet);
    void execute(const spec::Dispatch& packet);
    void execute(const spec::CopyBuffer& packet);

    template <typename Packet>
    void launch_transfer(const Packet& packet);
    void launch(std::shared_ptr<Operation> operation);
    /// For packets whose writes tell the host how far the device has got.
    void complete_earlier_work();
    const shader::Program& load_program(uint64_t address);
    void require_pass(bool inside) const;
    void finish_round(pass::Round::End end);
    /// Keeps a pass's memory bounded, however many draws it has.
    void relieve_arena();
    void reset_arena();

    const JobContext& job_;
    Units units_;
    StreamReader reader_;
    State state_;
    CounterSlots counters_;
    bool ended_ = false;
    bool in_pass_ = false;
    bool skipping_ = false; ///< by the predicate
};

} // namespace mygpu::device::command
