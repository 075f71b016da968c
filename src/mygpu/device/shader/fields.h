// SPDX-License-Identifier: MIT
// Reads the fields of a host structure in vector IR.
#pragma once

#include <cstddef>
#include <cstdint>

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::shader {

/// A structure that stays constant while the routine runs. Fields are named by their offsetof.
struct Fields {
    vir::Scalar base;

    [[nodiscard]] vir::Scalar address(size_t offset_B) const { return base + static_cast<int64_t>(offset_B); }
    /// A pointer, or 64 bits.
    [[nodiscard]] vir::Scalar scalar(size_t offset_B) const
    {
        return base.builder->load_scalar(address(offset_B), 8, vir::Access::Constant);
    }
    /// 32 bits, in every lane.
    [[nodiscard]] vir::Int word(size_t offset_B) const
    {
        return base.builder->load_splat(address(offset_B), vir::Access::Constant);
    }
    /// 32 bits for each lane.
    [[nodiscard]] vir::Int row(size_t offset_B) const
    {
        return base.builder->load(address(offset_B), vir::Access::Constant);
    }
};

} // namespace mygpu::device::shader
