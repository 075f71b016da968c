// SPDX-License-Identifier: MIT
// A warp's registers, masks and private memory during translation.
#include "mygpu/device/shader/warp.h"

#include "mygpu/device/shader/texture_access.h"

namespace mygpu::device::shader {

using isa::OperandKind;

namespace {

vir::Mask whole_quads(vir::Mask lanes)
{
    const vir::Scalar bits = to_bits(lanes);
    const vir::Scalar pairs = bits | (bits >> 1);
    return from_bits(((pairs | (pairs >> 2)) & 0x1111) * 15);
}

vir::Scalar zeroed_local(vir::Builder& b, uint32_t rows)
{
    const vir::Scalar address = b.local(rows * 64);
    zero_rows(b, address, rows);
    return address;
}

} // namespace

vir::Int lane_indices(vir::Builder& b)
{
    return b.constant_lanes({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
}

void zero_rows(vir::Builder& b, vir::Scalar address, uint32_t rows)
{
    constexpr uint32_t kGroup = 8;
    const uint32_t looped = rows < 2 * kGroup ? 0 : rows - rows % kGroup;
    if (looped != 0) {
        const auto next = b.variable(address);
        b.begin_loop();
        const vir::Scalar group = b.get(next);
        for (int64_t row = 0; row < kGroup; ++row)
            b.store(group + row * 64, b.constant(0));
        b.set(next, group + kGroup * 64);
        b.break_if(b.get(next) == address + int64_t{looped} * 64);
        b.end_loop();
    }
    for (int64_t row = looped; row < rows; ++row)
        b.store(address + row * 64, b.constant(0));
}

Warp::Warp(vir::Builder& builder, const Invocation& invocation, StageIo& stage_io)
    : b(builder), program(invocation.program), bound(invocation.resources), bindings{invocation.bindings},
      io(stage_io), registers(program.code->registers, {b.constant(0), kUniform}), flow(invocation.live),
      first_live_(invocation.live)
{
    if (program.descriptor.stage == spec::Stage::Fragment && program.usage.needs_helpers)
        flow = whole_quads(flow);
    if (program.usage.discards) {
        live_ = b.variable(first_live_);
        running_ = b.variable(flow);
    }
    if (program.descriptor.scratch_size_B >= 4)
        scratch = zeroed_local(b, program.descriptor.scratch_size_B / 4 + 2);
    texture_call = reserve_texture_call(b);
    if (program.code->spill_slots != 0)
        spills = zeroed_local(b, program.code->spill_slots);
}

Register Warp::source(const isa::Operand& operand)
{
    switch (operand.kind) {
    case OperandKind::Register:
        return registers[operand.value];
    case OperandKind::Uniform:
        return {b.load_splat(uniforms() + int64_t{operand.value} * 4, vir::Access::Constant), kUniform};
    case OperandKind::Literal:
        return {b.constant(operand.value), {0, operand.value}};
    case OperandKind::None:
        break;
    }
    return {{}, kUniform};
}

vir::Scalar Warp::read_uniform(const isa::Operand& operand)
{
    if (is_fixed(operand))
        return b.constant_scalar(operand.value);
    const Register value = source(operand);
    return value.facts.uniform() ? extract_lane(value.bits, 0) : first_lane(value.bits, active());
}

void Warp::write(const isa::Operand& operand, const Register& value)
{
    if (operand.kind == OperandKind::Register)
        registers[operand.value] = value;
}

vir::Mask Warp::active()
{
    return program.code->terminates ? flow & b.get(running_) : flow;
}

vir::Mask Warp::visible()
{
    if (program.code->reads_any_lane)
        return b.constant_mask(0xffff);
    const bool has_quads = program.descriptor.stage == spec::Stage::Fragment && program.usage.needs_helpers;
    return has_quads && (diverged || program.code->terminates) ? whole_quads(active()) : active();
}

vir::Mask Warp::writers()
{
    return program.descriptor.stage == spec::Stage::Fragment ? flow & live() : flow;
}

void Warp::discard(vir::Mask condition, bool stop)
{
    const vir::Mask kept = ~(diverged ? condition & flow : condition);
    b.set(live_, b.get(live_) & kept);
    if (stop)
        b.set(running_, b.get(running_) & kept);
}

} // namespace mygpu::device::shader
