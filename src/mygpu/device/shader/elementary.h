// SPDX-License-Identifier: MIT
// The elementary functions, as polynomials in vector IR. Each gives NaN for NaN.
#pragma once

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::shader {

/// Within 3 ulp, and exact for integers.
vir::Float exp2(vir::Float x);
/// Within 3 ulp outside [0.5, 2] and 2^-22 inside, and exact for powers of two.
vir::Float log2(vir::Float x);
/// 1 whenever y is zero.
vir::Float pow(vir::Float x, vir::Float y);
/// Within 2^-21 for |x| up to 10^4, and never outside [-1, 1].
vir::Float sin(vir::Float x);
vir::Float cos(vir::Float x);

} // namespace mygpu::device::shader
