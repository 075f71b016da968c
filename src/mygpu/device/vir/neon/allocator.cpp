// SPDX-License-Identifier: MIT
// Loads, stores and moves of values.
#include "mygpu/device/vir/neon/allocator.h"

#include <cassert>

#include "mygpu/device/vir/interpreter/kernels.h"
#include "mygpu/device/vir/neon/select.h"

namespace mygpu::device::vir::neon {
namespace {

using asmjit::a64::v;

constexpr uint32_t registers(uint32_t first, uint32_t last)
{
    return (2U << last) - (1U << first);
}

// A call keeps only the low halves of v8 to v15. x18 may belong to the platform.
constexpr native::Target kTarget = {.files = {{{.allocatable = registers(0, 30),
                                                .scratch = kScratchVector.id(),
                                                .callee_saved = registers(8, 15)},
                                               {}, // Masks have become vectors.
                                               {.allocatable = registers(0, 15) | registers(22, 28),
                                                .scratch = kScratchGp.id(),
                                                .callee_saved = registers(19, 28),
                                                .survive_calls = registers(19, 28)}}},
                                    .argument_registers = {0, 1, 2, 3},
                                    .locals_register = kLocals.id(),
                                    .vector_size_B = 16};

} // namespace

NeonAllocator::NeonAllocator(const native::Selection& selection, const Regions& regions, NeonListing& code)
    : Allocator(selection, regions, code, kTarget), code_(code)
{
}

/// Constants come from memory, since the CPU has more time for loads than for vector instructions.
void NeonAllocator::load(Type type, uint32_t index, Id id)
{
    const Instruction& value = program()[id];
    if (id == native::kScratchSlot || !is_deferred(id)) {
        assert(has_slot(id) && "a value that left its register was saved");
        if (type == Type::Scalar)
            code_.emit(Inst::kIdLdr, GpX(index), NeonListing::slot(id, 8));
        else
            code_.emit(Inst::kIdLdr_v, v(index), NeonListing::slot(id, 16));
    } else if (type == Type::Scalar) {
        code_.emit(Inst::kIdMov, GpX(index), Imm(value.immediate));
    } else if (native::is_constant(program(), id, 0)) {
        code_.emit(Inst::kIdMovi_v, v(index).d2(), Imm(0));
    } else if (value.is_constant()) {
        const Lanes lanes = constant_cell(program(), id).lanes;
        code_.emit(Inst::kIdLdr_v, v(index), code_.constant({lanes[0], lanes[1], lanes[2], lanes[3]}));
    } else {
        emit_vector_load(code_, value, GpX(reach_base_of(id)), v(index));
    }
}

void NeonAllocator::store(Type type, Id id, uint32_t index)
{
    if (type == Type::Scalar)
        code_.emit(Inst::kIdStr, GpX(index), NeonListing::slot(id, 8));
    else
        code_.emit(Inst::kIdStr_v, v(index), NeonListing::slot(id, 16));
}

void NeonAllocator::move(Type type, uint32_t to, uint32_t from)
{
    if (type == Type::Scalar)
        code_.emit(Inst::kIdMov, GpX(to), GpX(from));
    else
        code_.emit(Inst::kIdMov_v, v(to).b16(), v(from).b16());
}

void emit_vector_load(NeonListing& code, const Instruction& load, const Gp& base, const Vec& result)
{
    const auto address = [&](uint32_t size_B) { return NeonListing::at(base, load.immediate, size_B); };
    if (load.op == Op::LoadSplat)
        return code.emit(Inst::kIdLd1r_v, result.s4(), address(0));
    if (load.variant == kFirstLaneOnly)
        return code.emit(Inst::kIdLdr_v, result.s(), address(4));
    if (load.size_B == 4)
        return code.emit(Inst::kIdLdr_v, result, address(16));
    if (load.size_B == 2) {
        code.emit(Inst::kIdLdr_v, result.d(), address(8));
    } else {
        code.emit(Inst::kIdLdr_v, result.s(), address(4));
        code.emit(Inst::kIdUxtl_v, result.h8(), result.b8());
    }
    code.emit(Inst::kIdUxtl_v, result.s4(), result.h4());
}

} // namespace mygpu::device::vir::neon
