// SPDX-License-Identifier: MIT
// Texture instructions whose descriptors are known only as they run: bindless handles, and indices into
// tables of unlike textures. The shader calls the host, which runs a small cached routine for each descriptor
// named.
#include <bit>
#include <exception>

#include "mygpu/device/shader/resources.h"
#include "mygpu/device/shader/texture_access.h"
#include "mygpu/device/shader/warp.h"

namespace mygpu::device::shader {

namespace {

using Row = std::array<uint32_t, kLanes>;
using vir::Access;

/// Lies in the shader's frame, and is the argument of the small routine.
struct Call {
    std::array<Row, isa::kMaxSources> sources;
    std::array<Row, isa::kMaxDestinations> results;
    uint64_t has_quads;
    uint64_t lanes;
    const texture::BoundTexture* texture;
    const texture::BoundSampler* sampler;
};

vir::Scalar row(vir::Scalar call, size_t rows_B, size_t index)
{
    return call + static_cast<int64_t>(rows_B + index * sizeof(Row));
}

void build_routine(vir::Builder& b, const isa::Instruction& instruction, const TextureUse& use,
                   const Call& model)
{
    const vir::Scalar call = b.argument();
    const Fields fields{call};
    TextureOperands operands{.lanes = from_bits(fields.scalar(offsetof(Call, lanes))),
                             .has_quads = model.has_quads != 0};
    for (size_t i = 0; i < operands.sources.size(); ++i) {
        if (instruction.sources[i].kind != isa::OperandKind::None)
            operands.sources[i] = b.load(row(call, offsetof(Call, sources), i), Access::Constant);
    }
    const TextureResults results = emit_for_keys(
        b, instruction, {model.texture->key, fields.scalar(offsetof(Call, texture)), use.target},
        {model.sampler->key, fields.scalar(offsetof(Call, sampler))}, operands);
    for (size_t i = 0; i < results.size(); ++i) {
        if (results[i].valid())
            b.store(row(call, offsetof(Call, results), i), results[i], operands.lanes);
    }
}

void run_routine(const Resources& resources, const isa::Instruction& instruction, const TextureUse& use,
                 Call& call)
{
    uint32_t present = 0;
    for (size_t i = 0; i < instruction.sources.size(); ++i)
        present |= instruction.sources[i].kind != isa::OperandKind::None ? 1U << i : 0;
    RoutineKey key("texture instruction");
    key.add(instruction.opcode, instruction.modifiers, present, call.has_quads, call.texture->key,
            call.sampler->key);
    const vir::Routine& routine =
        resources.routines->get(key, [&](vir::Builder& b) { build_routine(b, instruction, use, call); });
    thread_local ScratchBuffer frame;
    routine.run(&call, frame.get(routine.frame_size_B()));
}

spec::HeapEntry read_heap(const Resources& resources, uint32_t handle)
{
    if (handle >= resources.heap.count)
        return {};
    const uint64_t address = resources.heap.address + uint64_t{handle} * spec::HeapEntry::kSize_B;
    const auto entry =
        spec::unpack<spec::HeapEntry>(resources.memory->readable(address, spec::HeapEntry::kSize_B).data());
    if (!entry)
        raise_fault(FaultKind::BadDescriptor, spec::HeapEntry::kName, address);
    return *entry;
}

template <typename Bound>
const Bound* entry_of(const BoundTable<const Bound*>& table, const isa::Operand& operand, uint32_t index)
{
    return table.entries[is_fixed(operand) ? fixed_entry(operand) : std::min<uint64_t>(index, table.count)];
}

void serve(const Resources& resources, const isa::Instruction& instruction, Call& call, uint32_t lanes)
{
    const TextureUse use = texture_use(instruction);
    const Row& indices = call.sources[isa::slots::sample::kTexture];
    texture::BoundTexture texture;
    texture::BoundSampler sampler;
    while (lanes != 0) {
        const int first = std::countr_zero(lanes);
        call.lanes = 0;
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            call.lanes |= indices[lane] == indices[first] ? lanes & (1U << lane) : 0;
        lanes &= ~call.lanes;

        call.texture = &texture;
        call.sampler = &sampler;
        if (use.bindless) {
            const spec::HeapEntry entry = read_heap(resources, indices[first]);
            texture::bind_texture(*resources.memory, entry.texture, use.writes, texture);
            texture::bind_sampler(entry.sampler, sampler);
        } else {
            call.texture =
                entry_of(use.is_image ? resources.images : resources.textures, use.texture, indices[first]);
            if (use.has_sampler)
                call.sampler = entry_of(resources.samplers, use.sampler,
                                        call.sources[isa::slots::sample::kSampler][first]);
        }
        run_routine(resources, instruction, use, call);
    }
}

/// Returns whether the job must stop.
uint64_t serve_call(uint64_t resources, uint64_t instruction, uint64_t call_address, uint64_t lanes) noexcept
{
    auto& call = *reinterpret_cast<Call*>(call_address);
    call.results = {};
    try {
        serve(*reinterpret_cast<const Resources*>(resources),
              *reinterpret_cast<const isa::Instruction*>(instruction), call, static_cast<uint32_t>(lanes));
        return 0;
    } catch (Fault& fault) {
        Core::current().stop(std::move(fault));
    } catch (const std::exception&) {
        Core::current().stop({.kind = FaultKind::OutOfMemory});
    }
    return 1;
}

} // namespace

TextureResults emit_for_any_keys(vir::Builder& b, const isa::Instruction& instruction, vir::Scalar resources,
                                 const TextureOperands& operands)
{
    const vir::Scalar call = b.local(sizeof(Call));
    for (size_t i = 0; i < operands.sources.size(); ++i) {
        if (operands.sources[i].valid())
            b.store(row(call, offsetof(Call, sources), i), operands.sources[i]);
    }
    b.store_scalar(call + int64_t{offsetof(Call, has_quads)}, b.constant_scalar(operands.has_quads ? 1 : 0),
                   8);
    // The routine is keyed by its program, so it never runs once the instruction is gone.
    b.return_if(b.call(serve_call, resources, host_address(b, &instruction), call, to_bits(operands.lanes)));
    TextureResults results;
    for (size_t i = 0; i < results.size(); ++i) {
        if (instruction.destinations[i].kind != isa::OperandKind::None)
            results[i] = b.load(row(call, offsetof(Call, results), i), Access::Ordered);
    }
    return results;
}

} // namespace mygpu::device::shader
