// SPDX-License-Identifier: MIT
// What windows of every size need to know of the lanes of a quad, in vector IR.
#pragma once

#include "mygpu/device/format/blocks.h"
#include "mygpu/device/texture/image.h"

namespace mygpu::device::texture {

using format::lanes_of;

inline vir::Int first_of_quad(vir::Int value)
{
    return swizzle_quad(value, 0, 0, 0, 0);
}

inline PerLanePlane first_of_quad(PerLanePlane plane)
{
    for (vir::Int* value : {&plane.level, &plane.offset_B}) {
        if (value->valid())
            *value = first_of_quad(*value);
    }
    return plane;
}

inline vir::Int least_of_quad(vir::Int coordinate)
{
    coordinate = min_unsigned(coordinate, swizzle_quad(coordinate, 1, 0, 3, 2));
    return min_unsigned(coordinate, swizzle_quad(coordinate, 2, 3, 0, 1));
}

} // namespace mygpu::device::texture
