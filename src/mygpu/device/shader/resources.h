// SPDX-License-Identifier: MIT
// A stage's descriptor tables after binding, as the translator and generated code read them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/texture/texture_unit.h"

namespace mygpu::device::shader {

struct BoundBuffer {
    const std::byte* data = nullptr; ///< kReadSlack_B may be read past the end, unless Resources::exact_loads
    uint64_t size_B = 0;             ///< a multiple of 4
    Residency residency;
};

/// What code must allow for in any of the storage buffers. With neither, it takes the fastest way.
struct BufferTraits {
    bool wide = false; ///< 2 GiB or more
    bool sparse = false;
};

/// Code that indexes a table of textures, images or samplers has a branch for each of up to this many keys.
inline constexpr size_t kMaxKinds = 6;

/// Holds the entries that the program can reach. If a register indexes the table, they are all of those up to
/// and including `count`, which is empty.
template <typename Entry>
struct BoundTable {
    const Entry* entries = nullptr;
    uint64_t count = 0;
    /// Of an indexed table: one entry for each key among its entries. None if there are too many keys.
    std::array<uint8_t, kMaxKinds> kinds{};
    uint8_t kind_count = 0;
};

struct Resources {
    BoundTable<BoundBuffer> uniform_buffers, storage_buffers;
    BoundTable<const texture::BoundTexture*> textures, images;
    BoundTable<const texture::BoundSampler*> samplers;
    BufferTraits storage_traits;
    bool exact_loads = false; ///< a buffer in one of the tables has no slack, or is sparse
    Table heap;
    const MemoryMap* memory = nullptr;
    RoutineCache* routines = nullptr;
    uint64_t id = 0; ///< never shared with other Resources, as their address may be
    uint64_t program_id = 0;
    uint64_t shader_address = 0;
    /// Whatever else the translated code depends on.
    std::span<const std::byte> key;
};

} // namespace mygpu::device::shader
