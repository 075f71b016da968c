// SPDX-License-Identifier: MIT
// A Pass descriptor, checked and bound.
#pragma once

#include <array>

#include "mygpu/device/job_context.h"
#include "mygpu/device/raster/target.h"
#include "mygpu/device/surface.h"

namespace mygpu::device::pass {

struct Attachment {
    /// With no data, the samples exist only in the tile: `resolve` is then also where they are loaded from.
    BoundSurface surface;
    BoundSurface resolve;
    uint32_t element_B = 0; ///< zero for no attachment
    Element clear_value{};
    spec::LoadOp load{};
    spec::StoreOp store{};
    const vir::Routine* average = nullptr; ///< for a resolve that does not just take sample 0

    [[nodiscard]] bool transient() const { return surface.data == nullptr; }
};

struct Attachments {
    raster::Target target;
    std::array<Attachment, spec::kAttachments> each;
};

Attachments bind_attachments(const JobContext& job, const spec::Pass& pass);

/// A pass draws its tiles once, unless its bins fill up or it has barriers.
struct Round {
    enum class End { Partial, Barrier, Pass };

    bool first = true;
    End end = End::Pass;
};

} // namespace mygpu::device::pass
