// SPDX-License-Identifier: MIT
// What every unit of the device may use during a job.
#pragma once

#include "mygpu/device/arena.h"
#include "mygpu/device/cores.h"
#include "mygpu/device/fault.h"
#include "mygpu/device/memory_map.h"
#include "mygpu/device/routine_cache.h"
#include "mygpu/spec/packing.h"

namespace mygpu::device {

/// The most vertices or invocations of an indirect command. A wild one would keep the device busy for years.
inline constexpr uint64_t kMaxIndirectWork = uint64_t{1} << 36;

struct JobContext {
    const MemoryMap& memory;
    Cores& cores;
    RoutineCache& routines;
    /// The command processor's. Whenever all draws and dispatches so far have been launched, their tasks take
    /// what is in it, and all state is marked dirty.
    Arena& arena;
    std::span<uint64_t> tile_times_ns; ///< as in Job

    /// Entry `index` of a table of descriptors, copied and checked.
    template <typename T>
    [[nodiscard]] T descriptor(uint64_t address, uint64_t index = 0) const
    {
        address += index * T::kSize_B;
        const std::optional<T> value = spec::unpack<T>(memory.readable_now(address, T::kSize_B).data());
        if (!value)
            raise_fault(FaultKind::BadDescriptor, T::kName, address);
        return *value;
    }
};

} // namespace mygpu::device
