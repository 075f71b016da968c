// SPDX-License-Identifier: MIT
// The UAPI's sparse buffers and page binds, in the device's terms. The daemon and replays use them too.
#pragma once

#include <memory>
#include <span>

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/device/memory_map.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::embedded {

static_assert(device::kSparsePage_B == DRM_MYGPU_SPARSE_PAGE_SIZE);

/// It holds the largest image that OpenGL's limits allow.
inline constexpr uint64_t kMaxSparseSize_B = uint64_t{1} << 44;

/// The pages, and then their residency table. Null if the host refuses.
inline std::shared_ptr<host::HostMemory> allocate_sparse(uint64_t size_B)
{
    return host::HostMemory::allocate_thinly(drm_mygpu_size_with_residency(size_B));
}

inline device::Mapping sparse_mapping(uint64_t address, uint64_t size_B,
                                      const std::shared_ptr<host::HostMemory>& memory)
{
    return {.address = address,
            .bytes = memory->bytes().first(size_B),
            .owner = memory,
            .residency = reinterpret_cast<uint8_t*>(&memory->bytes()[size_B])};
}

inline bool is_well_formed(const drm_mygpu_page_bind& bind)
{
    return bind.op <= DRM_MYGPU_PAGE_OP_UNCOMMIT && bind.flags == 0 && bind.size != 0 &&
           (bind.address | bind.size) % DRM_MYGPU_SPARSE_PAGE_SIZE == 0;
}

inline void apply_binds(const device::MemoryMap& memory, std::span<const drm_mygpu_page_bind> binds)
{
    for (const drm_mygpu_page_bind& bind : binds)
        memory.commit(bind.address, bind.size, bind.op == DRM_MYGPU_PAGE_OP_COMMIT);
}

} // namespace mygpu::embedded
