// SPDX-License-Identifier: MIT
// Sends each instruction to its emitter, and lowers those that concern the warp itself or its stage.
#include <atomic>

#include "mygpu/device/shader/texture_access.h"
#include "mygpu/device/shader/warp.h"

namespace mygpu::device::shader {

namespace {

using isa::Opcode;
using vir::Int;
namespace slots = isa::slots;

[[noreturn]] void raise_wrong_stage(const char* what)
{
    raise_fault(FaultKind::BadShader, what);
}

uint64_t read_clock(uint64_t, uint64_t, uint64_t, uint64_t) noexcept
{
    return timestamp_ns();
}

uint64_t fence(uint64_t, uint64_t, uint64_t, uint64_t) noexcept
{
#if defined(__x86_64__)
    // Here a read-modify-write is a full fence, and one that thread sanitizers can follow.
    thread_local std::atomic<uint32_t> word;
    return word.exchange(0, std::memory_order_seq_cst);
#else
    std::atomic_thread_fence(std::memory_order_seq_cst);
    return 0;
#endif
}

Register system_value(Warp& warp, isa::SystemValue value, uint32_t component)
{
    switch (value) {
    case isa::SystemValue::LaneIndex:
        return {lane_indices(warp.b), {1, kLanes - 1}};
    case isa::SystemValue::IsHelper:
        return {to_int(~warp.live()), {}};
    case isa::SystemValue::Clock:
        return {splat(warp.b.call(read_clock) >> int64_t{component == 0 ? 0 : 32}), kUniform};
    default:
        return {warp.io.system_value(value, component), warp.io.facts_of(value, component)};
    }
}

/// The three instructions have the same modifiers, and the offset after the vertex.
IoAccess io_access(Warp& warp, const isa::Instruction& instruction, size_t vertex_slot)
{
    const auto& modifiers = instruction.modifiers;
    IoAccess access{.location = modifiers[slots::load_input::kLocation],
                    .component = modifiers[slots::load_input::kComponent],
                    .patch = modifiers[slots::load_input::kPatch] != 0,
                    .vertex = warp.read(instruction.sources[vertex_slot])};
    const isa::Operand& offset = instruction.sources[vertex_slot + 1];
    const uint32_t last = modifiers[slots::load_input::kRange] - 1U;
    if (is_fixed(offset) || last == 0) {
        access.location += std::min(offset.value, last);
    } else {
        access.range = last + 1;
        access.offset = min_unsigned(warp.read(offset), last);
    }
    return access;
}

void emit_stage_io(Warp& warp, const isa::Instruction& instruction)
{
    const auto& modifiers = instruction.modifiers;
    const isa::Operand& destination = instruction.destinations[0];
    const auto source = [&](size_t slot) { return warp.read(instruction.sources[slot]); };
    StageIo& io = warp.io;
    switch (instruction.opcode) {
    case Opcode::SystemValue: {
        const Register value =
            system_value(warp, static_cast<isa::SystemValue>(modifiers[slots::system_value::kValue]),
                         modifiers[slots::system_value::kComponent]);
        return warp.write(destination, value);
    }
    case Opcode::LoadInput:
        return warp.write(destination,
                          io.load_input(io_access(warp, instruction, slots::load_input::kVertex)));
    case Opcode::LoadOutput:
        return warp.write(destination,
                          io.load_output(io_access(warp, instruction, slots::load_output::kVertex)));
    case Opcode::StoreOutput:
        return io.store_output(io_access(warp, instruction, slots::store_output::kVertex), source(0),
                               warp.changing());
    case Opcode::Barycentric: {
        const auto or_zero = [&](Int value) { return value.valid() ? value : warp.b.constant(0); };
        const auto [i, j] = io.barycentric(
            static_cast<isa::InterpolateAt>(modifiers[slots::barycentric::kAt]),
            modifiers[slots::barycentric::kPerspective] != 0, or_zero(source(0)), or_zero(source(1)));
        warp.write(destination, as_int(i));
        return warp.write(instruction.destinations[1], as_int(j));
    }
    case Opcode::Interpolate:
        return warp.write(destination, as_int(io.interpolate(modifiers[slots::interpolate::kLocation],
                                                             modifiers[slots::interpolate::kComponent],
                                                             as_float(source(0)), as_float(source(1)))));
    case Opcode::EmitVertex:
        return io.emit_vertex(modifiers[slots::emit_vertex::kStream], warp.active());
    default:
        return io.end_primitive(modifiers[slots::end_primitive::kStream], warp.active());
    }
}

} // namespace

void emit_instruction(Warp& warp, const isa::Instruction& instruction)
{
    vir::Builder& b = warp.b;
    const Opcode opcode = instruction.opcode;
    const isa::Operand& destination = instruction.destinations[0];
    const uint32_t modifier = instruction.modifiers[0];
    const auto source = [&](size_t slot) { return warp.read(instruction.sources[slot]); };
    switch (opcode) {
    case Opcode::Barrier:
        return warp.io.barrier();
    case Opcode::MemoryFence:
        b.call(fence);
        return;
    case Opcode::Terminate:
    case Opcode::Demote:
        return warp.discard(to_mask(source(0)), opcode == Opcode::Terminate);
    case Opcode::Spill:
        return b.store(warp.spills + int64_t{modifier} * 64, source(0), warp.changing());
    case Opcode::Fill:
        return warp.write(destination, b.load(warp.spills + int64_t{modifier} * 64, vir::Access::Ordered));
    case Opcode::QuadSwizzle:
        return warp.write(destination, swizzle_quad(source(0), modifier & 3, (modifier >> 2) & 3,
                                                    (modifier >> 4) & 3, (modifier >> 6) & 3));
    case Opcode::Shuffle:
        return warp.write(destination, permute(source(0), source(1)));
    case Opcode::FirstLane:
        return warp.write(destination, splat(warp.read_uniform(instruction.sources[0])), kUniform);
    case Opcode::Ballot:
        return warp.write(destination, splat(to_bits(to_mask(source(0)) & warp.active())), kUniform);
    default:
        break;
    }
    if (is_texture_instruction(opcode))
        emit_texture_access(warp, instruction);
    else if (opcode >= Opcode::LoadBuffer)
        emit_buffer_access(warp, instruction);
    else if (opcode >= Opcode::SystemValue)
        emit_stage_io(warp, instruction);
    else
        emit_arithmetic(warp, instruction);
}

Int StageIo::system_value(isa::SystemValue, uint32_t)
{
    raise_wrong_stage("this stage has no such system value");
}

LaneFacts StageIo::facts_of(isa::SystemValue, uint32_t) const
{
    return {};
}

Int StageIo::load_input(const IoAccess&)
{
    raise_wrong_stage("this stage has no inputs");
}

Int StageIo::load_output(const IoAccess&)
{
    raise_wrong_stage("this stage cannot read its outputs");
}

void StageIo::store_output(const IoAccess&, Int, vir::Mask)
{
    raise_wrong_stage("this stage has no outputs");
}

std::array<vir::Float, 2> StageIo::barycentric(isa::InterpolateAt, bool, Int, Int)
{
    raise_wrong_stage("this stage has no barycentrics");
}

vir::Float StageIo::interpolate(uint32_t, uint32_t, vir::Float, vir::Float)
{
    raise_wrong_stage("this stage cannot interpolate");
}

void StageIo::emit_vertex(uint32_t, vir::Mask)
{
    raise_wrong_stage("this stage emits no vertices");
}

void StageIo::end_primitive(uint32_t, vir::Mask)
{
    raise_wrong_stage("this stage emits no primitives");
}

void StageIo::barrier()
{
    raise_wrong_stage("this stage has no barriers");
}

vir::Scalar StageIo::shared_memory()
{
    raise_wrong_stage("this stage has no shared memory");
}

} // namespace mygpu::device::shader
