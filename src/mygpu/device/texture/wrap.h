// SPDX-License-Identifier: MIT
// Turns one coordinate into the one or two texels that it falls on, by a wrap mode.
#pragma once

#include "mygpu/device/texture/texture_unit.h"

namespace mygpu::device::texture {

/// How the distance from the first texel to the second is given.
enum class Weights : uint8_t {
    None,  ///< there is only the nearest texel
    Byte,  ///< in 256ths, in the low byte
    Float, ///< from 0 to 1
    Gather ///< not at all: both texels are wanted as they are
};

struct AxisInput {
    spec::Wrap wrap{};
    Weights weights{};
    bool unnormalized = false;
    bool power_of_two = false; ///< the size is
    vir::Float coordinate, size_256ths;
    vir::Int size;
    vir::Int offset;  ///< in texels, if valid
    vir::Mask linear; ///< if valid, the other lanes get their nearest texel first, and a weight of zero
};

struct Axis {
    std::array<vir::Int, 2> texel;    ///< always in range
    std::array<vir::Mask, 2> outside; ///< the lanes that take the border instead; invalid if none can
    vir::Int weight;
    vir::Mask wraps; ///< as in a Footprint
};

Axis wrap_axis(vir::Builder& b, const AxisInput& input);

} // namespace mygpu::device::texture
