// SPDX-License-Identifier: MIT
// The memory that one stage's program can reach, checked and turned into host addresses.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "mygpu/device/job_context.h"
#include "mygpu/device/state.h"

namespace mygpu::device::shader {

/// What generated code reads in place of memory that is not there.
alignas(64) inline constexpr std::array<std::byte, kReadSlack_B> kZeros{};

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

/// Whether add_to_key() would add the same for both, program included. Far cheaper than looking a routine up.
bool same_key(const Resources& a, const Resources& b);

class Binder {
public:
    Binder();
    ~Binder();

    /// For a stage that has a program. Does again only what the stage's dirty flags ask for, and clears them.
    Bindings bind(const JobContext& job, State& state, spec::Stage stage);
    /// Forgets all that lies in the job's arena. Call it whenever that is reset.
    void reset();

private:
    struct Caches;
    const Resources& bind_tables(const JobContext& job, const State& state, const StageState& stage);

    std::array<Bindings, spec::kStageCount> bound_;
    std::unique_ptr<Caches> caches_;
};

} // namespace mygpu::device::shader
