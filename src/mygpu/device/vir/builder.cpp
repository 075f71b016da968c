// SPDX-License-Identifier: MIT
// The Builder's constants, memory accesses and control flow, and the way from there to a routine.
#include "mygpu/device/vir/builder.h"

#include <bit>
#include <cstdio>

#include "mygpu/debug/flags.h"
#include "mygpu/device/vir/interpreter/interpreter.h"
#include "mygpu/device/vir/ir/builder_state.h"
#include "mygpu/device/vir/ir/validate.h"
#include "mygpu/device/vir/native/code_memory.h"
#include "mygpu/device/vir/native/generator.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

Instruction load_of(Op op, Type type, Scalar base, uint32_t size_B, Access access)
{
    return {
        .op = op, .type = type, .size_B = static_cast<uint8_t>(size_B), .access = access, .args = {base.id}};
}

Instruction store_of(Op op, Scalar base, uint32_t size_B, Value data, Mask lanes)
{
    return {.op = op, .size_B = static_cast<uint8_t>(size_B), .args = {base.id, 0, data.id, lanes.id}};
}

/// Transposes the 4x4 words that each quad has in the four vectors.
std::array<Int, 4> transpose_quads(const std::array<Int, 4>& rows)
{
    const Int low_01 = interleave_low_32(rows[0], rows[1]);
    const Int low_23 = interleave_low_32(rows[2], rows[3]);
    const Int high_01 = interleave_high_32(rows[0], rows[1]);
    const Int high_23 = interleave_high_32(rows[2], rows[3]);
    return {shuffle_pairs(low_01, low_23, 0, 1, 0, 1), shuffle_pairs(low_01, low_23, 2, 3, 2, 3),
            shuffle_pairs(high_01, high_23, 0, 1, 0, 1), shuffle_pairs(high_01, high_23, 2, 3, 2, 3)};
}

} // namespace

Builder::Builder(VectorPath tuned_for) : state_(std::make_unique<State>()), tuned_for_(tuned_for)
{
    if (debug::enabled(debug::Flag::NoVirOpt))
        state_->writer.stop_optimising();
}

Builder::~Builder() = default;

size_t Builder::instruction_count() const
{
    return state_->writer.program().instructions.size();
}

Scalar Builder::argument()
{
    return {{this, state_->argument}};
}

Scalar Builder::local(uint32_t size_B)
{
    uint32_t& used_B = state_->writer.program().locals_B;
    const int64_t offset_B = used_B;
    used_B += (size_B + 63) & ~63U;
    return Scalar{{this, state_->locals}} + offset_B;
}

Int Builder::constant(uint32_t bits)
{
    return {{this, state_->writer.constant(Type::Vector, bits)}};
}

Float Builder::constant_float(float value)
{
    return as_float(constant(std::bit_cast<uint32_t>(value)));
}

Int Builder::constant_lanes(const std::array<uint32_t, kLanes>& lanes)
{
    return {{this, state_->writer.constant_lanes(lanes)}};
}

Mask Builder::constant_mask(uint16_t bits)
{
    return {{this, state_->writer.constant(Type::Mask, bits)}};
}

Scalar Builder::constant_scalar(int64_t value)
{
    return {{this, state_->writer.constant(Type::Scalar, value)}};
}

Scalar Builder::load_scalar(Scalar address, uint32_t size_B, Access access)
{
    return {{this, state_->writer.emit(load_of(Op::LoadScalar, Type::Scalar, address, size_B, access))}};
}

void Builder::store_scalar(Scalar address, Scalar value, uint32_t size_B)
{
    state_->writer.emit(store_of(Op::StoreScalar, address, size_B, value, {}));
}

Int Builder::load_splat(Scalar address, Access access)
{
    return {{this, state_->writer.emit(load_of(Op::LoadSplat, Type::Vector, address, 4, access))}};
}

Int Builder::load(Scalar address, Access access, uint32_t element_B)
{
    return {{this, state_->writer.emit(load_of(Op::Load, Type::Vector, address, element_B, access))}};
}

void Builder::store(Scalar address, Int value, Mask lanes, uint32_t element_B)
{
    state_->writer.emit(store_of(Op::Store, address, element_B, value, lanes));
}

Int Builder::load_quads(Scalar base, const std::array<Scalar, 4>& offsets, Access access, uint32_t element_B)
{
    Id result = 0;
    for (uint8_t quad = 0; quad < 4; ++quad) {
        Instruction load = load_of(Op::LoadQuad, Type::Vector, base + offsets[quad], element_B, access);
        load.variant = quad;
        load.args[kData] = result;
        result = state_->writer.emit(load);
    }
    return {{this, result}};
}

void Builder::store_quads(Scalar base, const std::array<Scalar, 4>& offsets, Int value, Mask lanes,
                          uint32_t element_B)
{
    for (uint8_t quad = 0; quad < 4; ++quad) {
        Instruction store = store_of(Op::StoreQuad, base + offsets[quad], element_B, value, lanes);
        store.variant = quad;
        state_->writer.emit(store);
    }
}

Int Builder::gather(Scalar base, Int offsets, uint32_t scale, Mask lanes, Access access)
{
    Instruction load = load_of(Op::Gather, Type::Vector, base, 4, access);
    load.scale = static_cast<uint8_t>(std::countr_zero(scale));
    load.args = {base.id, offsets.id, 0, lanes.id};
    return {{this, state_->writer.emit(load)}};
}

std::array<Int, 4> Builder::gather_words(Scalar base, Int offsets, uint32_t words, Access access)
{
    std::array<Int, 4> rows{};
    for (uint32_t i = 0; i < words; ++i) {
        Instruction load = load_of(Op::GatherRows, Type::Vector, base, 4 * words, access);
        load.variant = static_cast<uint8_t>(i * 4 / words);
        load.args[kIndex] = offsets.id;
        rows[i] = {{this, state_->writer.emit(load)}};
    }
    if (words == 4)
        return transpose_quads(rows);
    return {shuffle_pairs(rows[0], rows[1], 0, 2, 0, 2), shuffle_pairs(rows[0], rows[1], 1, 3, 1, 3)};
}

void Builder::scatter(Scalar base, Int offsets, Int value, Mask lanes, uint32_t element_B)
{
    Instruction store = store_of(Op::Scatter, base, element_B, value, lanes);
    store.args[kIndex] = offsets.id;
    state_->writer.emit(store);
}

void Builder::store_records(Scalar base, uint32_t stride_B, const std::array<Int, 4>& words)
{
    const std::array<Int, 4> records = transpose_quads(words);
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        Instruction store =
            store_of(Op::StoreQuad, base + int64_t{lane} * stride_B, 4, records[lane % 4], {});
        store.variant = static_cast<uint8_t>(lane / 4);
        state_->writer.emit(store);
    }
}

void Builder::begin_if(Scalar condition, Likelihood likelihood)
{
    state_->variables.begin_if(condition.id, likelihood);
}

void Builder::begin_else()
{
    state_->variables.begin_else();
}

void Builder::end_if()
{
    state_->variables.end_if();
}

void Builder::begin_loop()
{
    state_->variables.begin_loop();
}

void Builder::break_if(Scalar condition)
{
    state_->variables.jump(Op::Break, condition.id);
}

void Builder::continue_if(Scalar condition)
{
    state_->variables.jump(Op::Continue, condition.id);
}

void Builder::end_loop()
{
    state_->variables.end_loop();
}

void Builder::return_if(Scalar condition)
{
    state_->writer.jump(Op::Return, condition.id);
}

void Builder::yield()
{
    state_->writer.emit(make(Op::Yield, Type::None));
}

Scalar Builder::call(HostFunction function, Scalar a, Scalar b, Scalar c, Scalar d)
{
    const auto address = static_cast<int64_t>(std::bit_cast<uintptr_t>(function));
    return {{this, state_->writer.emit(make(Op::Call, Type::Scalar, {a.id, b.id, c.id, d.id}, 0, address))}};
}

std::unique_ptr<Routine> Builder::finish([[maybe_unused]] VectorPath path, const char* name)
{
    Program program = state_->writer.finish();
    validate(program, "building");
    if (state_->writer.optimises())
        optimise(program);
    if (debug::enabled(debug::Flag::Vir))
        std::fprintf(stderr, "routine %s:\n%s\n", name, to_text(program).c_str());
#if defined(__x86_64__) || defined(__aarch64__)
    // The generators need the forms that the optimiser gives, such as constant shift counts below 32.
    if (path != VectorPath::Portable && state_->writer.optimises() && !native::CodeMemory::is_denied()) {
        if (auto routine = make_native_routine(program, path, name))
            return routine;
    }
#endif
    return make_interpreted_routine(program);
}

uint32_t Builder::new_variable(Value initial)
{
    return state_->variables.create(initial.id);
}

Value Builder::read_variable(uint32_t index)
{
    return {this, state_->variables.read(index)};
}

void Builder::write_variable(uint32_t index, Value value)
{
    state_->variables.write(index, value.id);
}

} // namespace mygpu::device::vir
