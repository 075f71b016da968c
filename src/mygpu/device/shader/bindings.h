// SPDX-License-Identifier: MIT
// The memory that one stage's program can reach, checked and turned into host addresses.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/device/job_context.h"
#include "mygpu/device/state.h"

namespace mygpu::device::shader {

/// Buffers, textures, samplers and images, with the part of their state that code is specialised for.
struct Resources;

/// Generated code reads this. It points into the job's arena.
struct Bindings {
    const std::byte* uniforms = nullptr;
    uint64_t uniforms_size_B = 0;
    const Resources* resources = nullptr;
};

/// Adds the program, and whatever else translate() depends on. The same `resources` pointer means the same
/// key.
void add_to_key(RoutineKey& key, const Program& program, const Resources& resources);

class Binder {
public:
    /// For a stage that has a program. Does again only what the stage's dirty flags ask for, and clears them.
    Bindings bind(const JobContext& job, State& state, spec::Stage stage);

private:
    std::array<Bindings, spec::kStageCount> bound_;
};

} // namespace mygpu::device::shader
