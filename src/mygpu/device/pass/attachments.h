// SPDX-License-Identifier: MIT
// A Pass descriptor, checked and bound.
#pragma once

#include <array>
#include <vector>

#include "mygpu/device/job_context.h"
#include "mygpu/device/raster/target.h"
#include "mygpu/device/surface.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::device::pass {

struct Attachment {
    BoundSurface surface;
    BoundSurface resolve;
    uint32_t element_B = 0; ///< zero for no attachment
    Element clear_value{};
    spec::LoadOp load{};
    spec::StoreOp store{};
    const vir::Routine* average = nullptr; ///< for a resolve that does not just take sample 0

    /// The samples last only for the pass, and are loaded from `resolve`. There is no surface, unless the
    /// pass takes several rounds.
    bool transient = false;
    /// It would not stay in the last-level cache anyway, so tiles that need no load are stored past it, which
    /// spares reading the lines that they replace.
    bool uncached = false;
};

/// A pass draws its tiles once, unless its bins fill up or it has barriers.
struct Round {
    enum class End { Partial, Barrier, Pass };

    bool first = true;
    End end = End::Pass;
    bool follows_barrier = false; ///< the round before it has left every tile plain
};

struct Attachments {
    raster::Target target;
    std::array<Attachment, spec::kAttachments> each;
    std::vector<std::shared_ptr<host::HostMemory>> spilled;

    /// Gives the transient attachments host memory, to keep their samples in from one round to the next.
    void spill_transients();
    /// Whether a round must visit even the tiles that nothing is drawn in.
    [[nodiscard]] bool act_on_every_tile(Round round) const;
};

Attachments bind_attachments(const JobContext& job, const spec::Pass& pass);

} // namespace mygpu::device::pass
