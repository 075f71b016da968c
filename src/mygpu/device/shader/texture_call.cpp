// SPDX-License-Identifier: MIT
// Texture instructions that are not lowered inline: those with bindless handles, those that index tables of
// many unlike textures, and the later ones of a shader that has very many. The shader calls the host, which
// runs a small routine made for the instruction and the keys of its descriptors.
//
// Each core remembers the routines and the heap's entries that it has lately used, so a call takes no lock
// and checks no descriptor again. What it remembers counts only for the same Resources, which last no longer
// than the routines and the memory do.
#include <bit>
#include <cstring>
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

const vir::Routine& find_routine(const Resources& resources, const isa::Instruction& instruction,
                                 const Call& call)
{
    uint32_t present = 0;
    for (size_t i = 0; i < instruction.sources.size(); ++i)
        present |= instruction.sources[i].kind != isa::OperandKind::None ? 1U << i : 0;
    RoutineKey key("texture instruction");
    key.add(instruction.opcode, instruction.modifiers, present, call.has_quads, call.texture->key,
            call.sampler->key);
    return resources.routines->get(
        key, [&](vir::Builder& b) { build_routine(b, instruction, texture_use(instruction), call); });
}

class CallServer {
public:
    void run(const Resources& resources, const isa::Instruction& instruction, Call& call)
    {
        const RoutineUse use = {resources.id, &instruction, call.texture->key, call.sampler->key};
        const uint64_t hash =
            (reinterpret_cast<uintptr_t>(&instruction) / sizeof instruction) +
            ((std::bit_cast<uint64_t>(use.texture) + use.sampler.bits) * 0x9e3779b97f4a7c15 >> 48);
        KnownRoutine& known = routines_[hash % routines_.size()];
        if (known.use != use)
            known = {use, &find_routine(resources, instruction, call)};
        known.routine->run(&call, frame_.get(known.routine->frame_size_B()));
    }

    void run_for_each_handle(const Resources& resources, const isa::Instruction& instruction, Call& call)
    {
        const Row& handles = call.sources[isa::slots::sample::kTexture];
        const bool writes = texture_use(instruction).writes;
        for (uint64_t left = call.lanes; left != 0; left &= ~call.lanes) {
            const uint32_t handle = handles[std::countr_zero(left)];
            uint32_t differences = 0;
            for (const uint32_t other : handles)
                differences |= other ^ handle;
            call.lanes = left;
            for (uint32_t lane = 0; lane < kLanes && differences != 0; ++lane)
                call.lanes &= ~(uint64_t{handles[lane] != handle} << lane);
            if (handle >= resources.heap.count)
                continue;
            const KnownEntry& entry = bind(resources, handle, writes);
            call.texture = &entry.texture;
            call.sampler = &entry.sampler;
            run(resources, instruction, call);
        }
    }

private:
    struct RoutineUse {
        uint64_t resources_id = 0;
        const isa::Instruction* instruction = nullptr;
        texture::TextureKey texture;
        texture::SamplerKey sampler;

        bool operator==(const RoutineUse&) const = default;
    };
    struct KnownRoutine {
        RoutineUse use;
        const vir::Routine* routine = nullptr;
    };
    struct KnownEntry {
        uint64_t resources_id = 0;
        uint32_t handle = 0;
        bool writable = false;
        const std::byte* source = nullptr; ///< in the heap
        std::array<std::byte, spec::HeapEntry::kSize_B> bytes{};
        texture::BoundTexture texture;
        texture::BoundSampler sampler;
    };

    /// The heap may be written between two draws that share their Resources, so the bytes are compared.
    const KnownEntry& bind(const Resources& resources, uint32_t handle, bool writes)
    {
        KnownEntry& known = entries_[handle % entries_.size()];
        if (known.resources_id == resources.id && known.handle == handle && (known.writable || !writes) &&
            std::memcmp(known.bytes.data(), known.source, known.bytes.size()) == 0)
            return known;

        known.resources_id = 0; // should the descriptor fault
        const uint64_t address = resources.heap.address + uint64_t{handle} * spec::HeapEntry::kSize_B;
        known.source = resources.memory->readable_now(address, known.bytes.size()).data();
        std::memcpy(known.bytes.data(), known.source, known.bytes.size());
        const auto entry = spec::unpack<spec::HeapEntry>(known.bytes.data());
        if (!entry)
            raise_fault(FaultKind::BadDescriptor, spec::HeapEntry::kName, address);
        texture::bind_texture(*resources.memory, entry->texture, writes, known.texture);
        texture::bind_sampler(entry->sampler, known.sampler);
        known.resources_id = resources.id;
        known.handle = handle;
        known.writable = writes;
        return known;
    }

    std::array<KnownRoutine, 1024> routines_;
    std::array<KnownEntry, 64> entries_;
    ScratchBuffer frame_;
};

/// Returns whether the job must stop.
template <auto kServe>
uint64_t serve_call(uint64_t resources, uint64_t instruction, uint64_t call, uint64_t) noexcept
{
    try {
        (Core::current().local<CallServer>().*kServe)(*reinterpret_cast<const Resources*>(resources),
                                                      *reinterpret_cast<const isa::Instruction*>(instruction),
                                                      *reinterpret_cast<Call*>(call));
        return 0;
    } catch (Fault& fault) {
        Core::current().stop(std::move(fault));
    } catch (const std::exception&) {
        Core::current().stop({.kind = FaultKind::OutOfMemory});
    }
    return 1;
}

TextureResults emit_call(Warp& warp, vir::HostFunction serve, const isa::Instruction& instruction,
                         const TextureOperands& operands)
{
    vir::Builder& b = warp.b;
    const vir::Scalar call = warp.texture_call;
    const auto is_wanted = [&](size_t i) {
        return instruction.destinations[i].kind != isa::OperandKind::None;
    };
    for (size_t i = 0; i < operands.sources.size(); ++i) {
        if (operands.sources[i].valid())
            b.store(row(call, offsetof(Call, sources), i), operands.sources[i]);
    }
    for (size_t i = 0; i < isa::kMaxDestinations; ++i) {
        if (is_wanted(i))
            b.store(row(call, offsetof(Call, results), i), b.constant(0));
    }
    b.store_scalar(call + int64_t{offsetof(Call, has_quads)}, b.constant_scalar(operands.has_quads ? 1 : 0),
                   8);
    b.store_scalar(call + int64_t{offsetof(Call, lanes)}, to_bits(operands.lanes), 8);
    // The routine is keyed by its program, so it never runs once the instruction is gone.
    b.return_if(b.call(serve, warp.resources().base, host_address(b, &instruction), call));
    TextureResults results;
    for (size_t i = 0; i < results.size(); ++i) {
        if (is_wanted(i))
            results[i] = b.load(row(call, offsetof(Call, results), i), Access::Ordered);
    }
    return results;
}

} // namespace

vir::Scalar reserve_texture_call(vir::Builder& b)
{
    return b.local(sizeof(Call));
}

TextureResults emit_texture_call(Warp& warp, const isa::Instruction& instruction, vir::Scalar texture,
                                 vir::Scalar sampler, const TextureOperands& operands)
{
    warp.b.store_scalar(warp.texture_call + int64_t{offsetof(Call, texture)}, texture, 8);
    warp.b.store_scalar(warp.texture_call + int64_t{offsetof(Call, sampler)}, sampler, 8);
    return emit_call(warp, serve_call<&CallServer::run>, instruction, operands);
}

TextureResults emit_bindless_call(Warp& warp, const isa::Instruction& instruction,
                                  const TextureOperands& operands)
{
    return emit_call(warp, serve_call<&CallServer::run_for_each_handle>, instruction, operands);
}

} // namespace mygpu::device::shader
