// SPDX-License-Identifier: MIT
// A shader's descriptor and machine code, copied out of GPU memory, decoded and checked.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "mygpu/spec/state.h"

namespace mygpu::device {
struct JobContext;
}

namespace mygpu::device::shader {

/// What the code does. Masks have one bit a location.
struct Usage {
    uint64_t inputs = 0;
    uint64_t outputs = 0;
    uint64_t outputs_read = 0;
    uint64_t patch_locations = 0; ///< read or written; the other masks leave these out
    bool writes_memory = false;
    bool discards = false;
    bool writes_depth = false;
    bool writes_stencil = false;
    bool writes_sample_mask = false;
    bool reads_depth = false;
    bool reads_stencil = false;
    bool reads_sample_mask = false;
    bool writes_point_size = false;
    bool writes_layer = false;
    bool writes_viewport = false;
    bool writes_edge_flag = false;
    bool needs_helpers = false; ///< it reads other lanes, as derivatives do
    bool uses_centroid = false; ///< it has a barycentric at Centroid
    bool has_barriers = false;
    bool uses_heap = false;
    bool sees_whole_warp = false; ///< it reads lanes outside its own quad
    uint64_t cost = 0;            ///< a guess at the vector instructions that a warp runs
    uint64_t system_values = 0;   ///< one bit an isa::SystemValue
};

/// How a fragment shader interpolates its inputs: for each component, one bit a location.
struct InputWeights {
    std::array<uint64_t, 4> perspective{};
    std::array<uint64_t, 4> linear{};
    bool known = true; ///< false if some input is read in two ways, or with weights of an unknown kind
};

struct Code;

class Program {
public:
    Program();
    ~Program();

    /// Never shared with another program, so a RoutineKey may hold it in place of the program.
    uint64_t id = 0;
    spec::Shader descriptor; ///< with its addresses cleared
    Usage usage;
    InputWeights input_weights;
    std::vector<spec::FeedbackOutput> feedback;
    std::unique_ptr<Code> code;
    /// Where the descriptor was last loaded from, for fault reports.
    std::atomic<uint64_t> address{0};
};

/// Any command processor may call it.
class ProgramCache {
public:
    ProgramCache();
    ~ProgramCache();

    /// The program of a Shader descriptor, found by its contents. It lasts until the job ends.
    const Program& load(const JobContext& job, uint64_t address);
    /// As for a RoutineCache.
    void next_job(uint64_t oldest_age);

private:
    struct Table;
    std::unique_ptr<Table> table_;
};

} // namespace mygpu::device::shader
