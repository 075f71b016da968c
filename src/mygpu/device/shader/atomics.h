// SPDX-License-Identifier: MIT
// Atomic operations on words of memory, for buffers and images alike.
#pragma once

#include "mygpu/device/vir/builder.h"
#include "mygpu/spec/isa.h"

namespace mygpu::device::shader {

struct AtomicOperands {
    vir::Scalar base;
    vir::Int offsets; ///< already checked, in the lanes of the mask
    vir::Mask lanes;
    vir::Int value;
    vir::Int compare;        ///< may be invalid
    bool returns_old = true; ///< else the result means nothing
};

/// Acts for each lane in turn, lowest first. Returns the old words, and zero in the other lanes.
vir::Int emit_atomic(vir::Builder& b, isa::AtomicOp op, const AtomicOperands& operands);

/// The same for memory that no other core uses. The offsets must be good in every lane.
vir::Int emit_private_atomic(vir::Builder& b, isa::AtomicOp op, const AtomicOperands& operands);

} // namespace mygpu::device::shader
