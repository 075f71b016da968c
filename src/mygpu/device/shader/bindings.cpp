// SPDX-License-Identifier: MIT
// Binds the descriptors that a program uses. It runs for each draw, on the command processor.
#include "mygpu/device/shader/bindings.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>
#include <vector>

#include "mygpu/device/shader/code.h"
#include "mygpu/device/shader/resources.h"
#include "mygpu/device/tasks/accesses.h"
#include "mygpu/device/texture/decoded_textures.h"

namespace mygpu::device::shader {

namespace {

/// Remembers what recent descriptors were bound to, by their bits.
template <typename Descriptor, typename Bound>
class DescriptorCache {
public:
    void clear() { ++generation_; }

    template <typename Bind>
    const Bound* find(const JobContext& job, const Table& table, uint32_t index, const Bind& bind)
    {
        const uint64_t address = table.address + uint64_t{index} * Descriptor::kSize_B;
        Bits bits{};
        if (index < table.count)
            bits = job.memory.read<Bits>(address);
        uint64_t hash = 0;
        for (const uint64_t word : bits)
            hash = std::rotl(hash, 9) ^ word;
        Slot& slot = slots_[(hash * 0x9e3779b97f4a7c15) >> (64 - kSlotsLog2)];
        if (slot.generation == generation_ && slot.bits == bits)
            return slot.bound;

        const auto descriptor = spec::unpack<Descriptor>(reinterpret_cast<const std::byte*>(bits.data()));
        if (!descriptor)
            raise_fault(FaultKind::BadDescriptor, Descriptor::kName, address);
        Bound& bound = job.arena.make<Bound>();
        bind(*descriptor, bound);
        slot = {bits, generation_, &bound};
        return &bound;
    }

private:
    using Bits = std::array<uint64_t, Descriptor::kSize_B / 8>;
    struct Slot {
        Bits bits{};
        uint64_t generation = 0;
        const Bound* bound = nullptr;
    };
    static constexpr uint32_t kSlotsLog2 = 8;

    std::array<Slot, 1 << kSlotsLog2> slots_;
    uint64_t generation_ = 1;
};

/// Code reads the first `extent_B` with no check, so a shorter range is copied and padded with zeros.
BoundBuffer bind_readable(const JobContext& job, uint64_t address, uint32_t size_B, uint32_t extent_B)
{
    size_B &= ~3U;
    const std::byte* data = size_B == 0 ? kZeros.data() : job.memory.readable(address, size_B).data();
    if (size_B >= extent_B)
        return {data, size_B};
    const std::span<std::byte> padded = job.arena.make_array<std::byte>(extent_B + kReadSlack_B);
    Watch::note_read_now(HostRange::of({data, size_B}));
    std::memcpy(padded.data(), data, size_B);
    return {padded.data(), size_B};
}

/// The offset of an access's last word must not wrap round, even from a buffer's very end.
constexpr uint32_t kMaxStorageReach_B = spec::kMaxBuffer_B - 15;

/// Shaders see no more of a buffer than `reach_B`. Sets `exact_loads` if it needs them.
BoundBuffer bind_buffer(const JobContext& job, const Table& table, const TableUse::Entry& entry, bool written,
                        uint32_t reach_B, bool& exact_loads)
{
    spec::Buffer buffer;
    if (entry.index < table.count)
        buffer = job.descriptor<spec::Buffer>(table.address, entry.index);
    if (written && buffer.address % 4 != 0)
        raise_fault(FaultKind::BadDescriptor, "a buffer is not aligned", buffer.address);
    buffer.size_B = std::min(buffer.size_B, reach_B);
    // Only an aligned word lies in one page.
    const Residency residency = buffer.address % 4 == 0 ? job.memory.residency(buffer.address) : Residency{};
    exact_loads |= residency || !job.memory.has_slack(buffer.address, buffer.size_B);
    if (written && buffer.size_B >= 4)
        return {job.memory.writable(buffer.address, buffer.size_B).data(), buffer.size_B & ~3U, residency};
    BoundBuffer bound = bind_readable(job, buffer.address, buffer.size_B, entry.extent_B);
    bound.residency = residency;
    return bound;
}

template <typename Entry, typename Bind>
void bind_table(Arena& arena, const Table& table, const TableUse& use, BoundTable<Entry>& bound,
                const Bind& bind)
{
    if (use.empty())
        return;
    bound.count = std::min(table.count, kNoEntry);
    const uint32_t reached = use.indexed ? static_cast<uint32_t>(bound.count) + 1 : 0;
    const uint32_t size = std::max(reached, use.entries.empty() ? 0 : use.entries.back().index + 1);
    auto* entries = reinterpret_cast<Entry*>(arena.allocate(size * sizeof(Entry), alignof(Entry)));
    for (uint32_t index = 0; index < reached; ++index)
        entries[index] = bind(TableUse::Entry{index, 0});
    for (const TableUse::Entry& entry : use.entries)
        entries[entry.index] = bind(entry);
    bound.entries = entries;
}

template <typename T>
void append(std::vector<std::byte>& key, const T& value)
{
    const auto bytes = std::as_bytes(std::span(&value, 1));
    key.insert(key.end(), bytes.begin(), bytes.end());
}

uint64_t new_resources_id()
{
    static std::atomic<uint64_t> next_id{1};
    return next_id.fetch_add(1, std::memory_order_relaxed);
}

/// Adds the keys that code for this table is specialised for.
template <typename Bound>
void add_keys(const TableUse& use, BoundTable<const Bound*>& table, std::vector<std::byte>& key)
{
    for (const TableUse::Entry& entry : use.entries)
        append(key, table.entries[entry.index]->key);
    if (!use.indexed)
        return;
    const auto bits_of = [&](uint8_t index) { return table.entries[index]->key.bits; };
    std::array<uint8_t, kNoEntry> storage;
    const std::span<uint8_t> indices(storage.data(), table.count);
    std::iota(indices.begin(), indices.end(), 0);
    // Sorted, so that the same textures in another order share a routine.
    std::ranges::sort(indices, {}, bits_of);
    const size_t count = indices.size() - std::ranges::unique(indices, {}, bits_of).size();
    table.kind_count = count <= kMaxKinds ? count : 0;
    append(key, table.kind_count);
    for (size_t kind = 0; kind < table.kind_count; ++kind) {
        table.kinds[kind] = indices[kind];
        append(key, bits_of(indices[kind]));
    }
}

} // namespace

struct Binder::Caches {
    /// For reading, and for writing. Fragment shaders have their own pair, since a texture that was bound for
    /// them has not been waited for.
    std::array<std::array<DescriptorCache<spec::Texture, texture::BoundTexture>, 2>, 2> textures;
    DescriptorCache<spec::Sampler, texture::BoundSampler> samplers;
    texture::DecodedTextures decoded;
    std::vector<std::byte> key;
};

Binder::Binder() : caches_(std::make_unique<Caches>()) {}
Binder::~Binder() = default;

void Binder::reset()
{
    bound_ = {};
    for (auto& pair : caches_->textures) {
        for (auto& cache : pair)
            cache.clear();
    }
    caches_->samplers.clear();
    caches_->decoded.next_round();
}

const Resources& Binder::bind_tables(const JobContext& job, const State& state, const StageState& stage)
{
    const Code& code = *stage.program->code;
    Resources& resources = job.arena.make<Resources>();
    resources.id = new_resources_id();
    resources.heap = state.heap;
    resources.memory = &job.memory;
    resources.routines = &job.routines;
    resources.program_id = stage.program->id;
    resources.shader_address = stage.program->address;
    // There is no telling which of the heap's textures and images a shader will use.
    if (state.heap.count != 0 && stage.program->usage.uses_heap)
        Watch::note(kAllMemory, stage.program->usage.writes_memory);

    bind_table(job.arena, stage.uniform_buffers, code.uniform_buffers, resources.uniform_buffers,
               [&](const TableUse::Entry& entry) {
                   return bind_buffer(job, stage.uniform_buffers, entry, false, spec::kMaxRange_B,
                                      resources.exact_loads);
               });
    BufferTraits& traits = resources.storage_traits;
    bind_table(job.arena, stage.storage_buffers, code.storage_buffers, resources.storage_buffers,
               [&](const TableUse::Entry& entry) {
                   const BoundBuffer buffer =
                       bind_buffer(job, stage.storage_buffers, entry, code.storage_buffers.written,
                                   kMaxStorageReach_B, resources.exact_loads);
                   traits.wide |= buffer.size_B > spec::kMaxRange_B;
                   traits.sparse |= static_cast<bool>(buffer.residency);
                   return buffer;
               });

    std::vector<std::byte>& key = caches_->key;
    key.clear();
    if (!code.storage_buffers.empty())
        append(key, traits);
    if (!code.storage_buffers.empty() || !code.uniform_buffers.empty())
        append(key, resources.exact_loads);
    auto& texture_caches =
        caches_->textures[stage.program->descriptor.stage == spec::Stage::Fragment ? 1 : 0];
    const auto textures = [&](const Table& table, const TableUse& use, auto& bound) {
        bind_table(job.arena, table, use, bound, [&](const TableUse::Entry& entry) {
            return texture_caches[use.written ? 1 : 0].find(
                job, table, entry.index, [&](const spec::Texture& descriptor, texture::BoundTexture& result) {
                    texture::bind_texture(job.memory, descriptor, use.written, result);
                    caches_->decoded.substitute(job.cores, descriptor.size_B, result);
                });
        });
        add_keys(use, bound, key);
    };
    textures(stage.textures, code.textures, resources.textures);
    textures(stage.images, code.images, resources.images);
    bind_table(job.arena, stage.samplers, code.samplers, resources.samplers,
               [&](const TableUse::Entry& entry) {
                   return caches_->samplers.find(job, stage.samplers, entry.index, texture::bind_sampler);
               });
    add_keys(code.samplers, resources.samplers, key);

    if (!key.empty()) {
        std::byte* copy = job.arena.allocate(key.size(), 1);
        std::memcpy(copy, key.data(), key.size());
        resources.key = {copy, key.size()};
    }
    return resources;
}

Bindings Binder::bind(const JobContext& job, State& state, spec::Stage which)
{
    StageState& stage = state.stage(which);
    Bindings& bound = bound_[static_cast<size_t>(which)];
    const bool rebind = stage.tables_dirty || bound.resources == nullptr;
    if (rebind)
        bound.resources = &bind_tables(job, state, stage);
    if (rebind || stage.uniforms_dirty) {
        if (stage.uniforms_size_B > spec::kMaxRange_B)
            raise_fault(FaultKind::BadPacket, "the uniforms are too large", stage.uniforms);
        if (!job.memory.has_slack(stage.uniforms, stage.uniforms_size_B))
            raise_fault(FaultKind::BadAddress, "the uniforms are at the end of a program's own memory",
                        stage.uniforms);
        const BoundBuffer uniforms =
            bind_readable(job, stage.uniforms, stage.uniforms_size_B, stage.program->code->uniforms_extent_B);
        bound.uniforms = uniforms.data;
        bound.uniforms_size_B = uniforms.size_B;
    }
    stage.tables_dirty = stage.uniforms_dirty = false;
    return bound;
}

void add_to_key(RoutineKey& key, const Program& program, const Resources& resources)
{
    key.add(program.id);
    if (!resources.key.empty())
        key.add_bytes(resources.key.data(), resources.key.size());
}

bool same_key(const Resources& a, const Resources& b)
{
    return &a == &b || (a.program_id == b.program_id &&
                        std::equal(a.key.begin(), a.key.end(), b.key.begin(), b.key.end()));
}

} // namespace mygpu::device::shader
