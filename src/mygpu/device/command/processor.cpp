// SPDX-License-Identifier: MIT
#include "mygpu/device/command/processor.h"

#include "mygpu/device/command/state_packets.h"
#include "mygpu/device/command/transfer_task.h"
#include "mygpu/device/compute/dispatch.h"

namespace mygpu::device::command {

template <typename Packet>
void Processor::execute(const Packet& packet)
{
    if constexpr (requires { apply(state_, packet); }) {
        apply(state_, packet);
    } else {
        require_pass(false);
        launch_transfer(packet);
    }
}

template <typename Packet>
void Processor::launch_transfer(const Packet& packet)
{
    launch(std::make_shared<TransferTask<Packet>>(job_, packet, counters_.sinks(job_.arena)));
}

void Processor::launch(std::shared_ptr<Operation> operation)
{
    units_.scoreboard.launch(std::move(operation));
    reader_.task_was_launched();
    job_.cores.first().check();
}

void Processor::complete_earlier_work()
{
    units_.scoreboard.wait_for_all();
    job_.cores.first().check();
}

void Processor::run(uint64_t stream_address)
{
    job_.cores.first().packet_address = 0;
    job_.cores.first().check();
    reset_arena();
    reader_.jump(stream_address);
    while (!ended_)
        reader_.read([this](const auto& packet) { this->execute(packet); });
}

void Processor::require_pass(bool inside) const
{
    if (in_pass_ != inside)
        raise_fault(FaultKind::BadPacket,
                    inside ? "this packet needs a pass" : "this packet cannot be in a pass");
}

void Processor::reset_arena()
{
    units_.scoreboard.renew(job_.arena);
    units_.binder.reset();
    counters_.arena_was_reset();
    state_.dirty = kDirtyAll;
    for (StageState& stage : state_.stages)
        stage.uniforms_dirty = stage.tables_dirty = true;
}

void Processor::finish_round(pass::Round::End end)
{
    units_.renderer.finish_round(end, counters_.sinks(job_.arena));
    reader_.task_was_launched();
    reset_arena();
}

void Processor::relieve_arena()
{
    if (job_.arena.used_B() > Scoreboard::kArenaBudget_B)
        finish_round(pass::Round::End::Partial);
}

void Processor::execute(const spec::End& /*packet*/)
{
    require_pass(false);
    ended_ = true;
}

void Processor::execute(const spec::Jump& packet)
{
    job_.cores.first().check();
    reader_.jump(packet.target);
}

void Processor::execute(const spec::BeginPass& packet)
{
    require_pass(false);
    reset_arena();
    units_.renderer.begin(job_, job_.descriptor<spec::Pass>(packet.pass));
    in_pass_ = true;
}

void Processor::execute(const spec::EndPass& /*packet*/)
{
    require_pass(true);
    finish_round(pass::Round::End::Pass);
    in_pass_ = false;
}

void Processor::execute(const spec::Barrier& /*packet*/)
{
    if (in_pass_)
        finish_round(pass::Round::End::Barrier);
}

const shader::Program& Processor::load_program(uint64_t address)
{
    const shader::Program*& program = units_.programs_by_address[address];
    if (program == nullptr)
        program = &units_.programs.load(job_, address);
    return *program;
}

void Processor::execute(const spec::SetShader& packet)
{
    const shader::Program* program = packet.shader != 0 ? &load_program(packet.shader) : nullptr;
    if (program != nullptr && program->descriptor.stage != packet.stage)
        raise_fault(FaultKind::BadShader, "the shader is for another stage", packet.shader);
    StageState& stage = state_.stage(packet.stage);
    if (stage.program == program)
        return;
    stage.program = program;
    stage.uniforms_dirty = stage.tables_dirty = true;
    state_.dirty |= kDirtyPrograms;
}

void Processor::execute(const spec::SetCounter& packet)
{
    counters_.set(job_.memory, packet);
    state_.dirty |= kDirtyCounters;
}

void Processor::execute(const spec::SetPredicate& packet)
{
    skipping_ = packet.source != 0 &&
                (evaluate_query(job_.memory, packet.op, packet.source, packet.pairs) != 0) == packet.invert;
}

void Processor::execute(const spec::WriteQuery& packet)
{
    complete_earlier_work();
    write_query(job_.memory, packet);
}

void Processor::execute(const spec::WriteTimestamp& packet)
{
    complete_earlier_work();
    job_.memory.write(packet.destination, timestamp_ns());
}

void Processor::execute(const spec::WriteValue& packet)
{
    complete_earlier_work();
    if (packet.wide)
        job_.memory.write(packet.destination, packet.value);
    else
        job_.memory.write(packet.destination, static_cast<uint32_t>(packet.value));
}

void Processor::execute(const spec::Clear& packet)
{
    require_pass(true);
    if (skipping_)
        return;
    units_.renderer.clear(packet);
    relieve_arena();
}

void Processor::execute(const spec::Draw& packet)
{
    require_pass(true);
    if (skipping_ || packet.count == 0 || packet.instances == 0)
        return;
    units_.renderer.draw(state_, packet, counters_.sinks(job_.arena));
    relieve_arena();
}

void Processor::execute(const spec::DrawIndirect& packet)
{
    require_pass(true);
    const uint32_t count = packet.count != 0
                               ? std::min(packet.max_count, job_.memory.read<uint32_t>(packet.count))
                               : packet.max_count;
    for (uint32_t i = 0; i < count && !skipping_; ++i) {
        job_.cores.first().check();
        std::array<uint32_t, 5> words{};
        const size_t size_B = sizeof(uint32_t) * (packet.indexed ? 5 : 4);
        std::memcpy(words.data(),
                    job_.memory.readable(packet.commands + uint64_t{i} * packet.stride_B, size_B).data(),
                    size_B);
        if (uint64_t{words[0]} * words[1] > kMaxIndirectWork)
            raise_fault(FaultKind::BadPacket, "too many vertices");
        execute(spec::Draw{.topology = packet.topology,
                           .indexed = packet.indexed,
                           .count = words[0],
                           .instances = words[1],
                           .first = words[2],
                           .base_vertex = packet.indexed ? static_cast<int32_t>(words[3]) : 0,
                           .base_instance = words[packet.indexed ? 4 : 3],
                           .draw_id = packet.first_draw_id + i});
    }
}

void Processor::execute(const spec::DrawFeedback& packet)
{
    const uint32_t count =
        packet.stride_B != 0 ? job_.memory.read<uint32_t>(packet.cursor) / packet.stride_B : 0;
    execute(spec::Draw{.topology = packet.topology,
                       .count = count,
                       .instances = packet.instances,
                       .base_instance = packet.base_instance});
}

void Processor::execute(const spec::CopyBuffer& packet)
{
    if (!in_pass_)
        return launch_transfer(packet);

    units_.renderer.run_geometry();
    // What earlier draws made of the indices may no longer hold, nor their padded copies of short buffers.
    state_.dirty |= kDirtyIndexBuffer;
    for (const spec::Stage stage :
         {spec::Stage::Vertex, spec::Stage::TessControl, spec::Stage::TessEval, spec::Stage::Geometry})
        state_.stage(stage).tables_dirty |= state_.stage(stage).uniform_buffers.count != 0;
    // The next draw's geometry needs it, so it is made here and now. Any waiting must precede the counting.
    const std::span<const CounterSink> counters = counters_.sinks(job_.arena);
    if (!counters.empty()) {
        transfer::note_accesses(job_.memory, packet);
        note_writes_to(counters);
    }
    run_transfer(job_, packet, counters);
}

void Processor::execute(const spec::Dispatch& packet)
{
    require_pass(false);
    if (skipping_)
        return;
    if (auto task =
            compute::prepare_dispatch(job_, state_, units_.binder, packet, counters_.sinks(job_.arena))) {
        launch(std::move(task));
        reset_arena();
    }
}

} // namespace mygpu::device::command
