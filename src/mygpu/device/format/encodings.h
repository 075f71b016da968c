// SPDX-License-Identifier: MIT
// The number encodings that are more than a scale: sRGB, unsigned small floats and shared exponents.
#pragma once

#include <array>

#include "mygpu/device/vir/values.h"

namespace mygpu::device::format {

/// Of a code from 0 to 255. The relative error is about 1e-4; 0 and 1 are exact.
vir::Float decode_srgb(vir::Int code);
/// Of a value from 0 to 1: the code before rounding, within 0.04 of the true one.
vir::Float encode_srgb(vir::Float linear);

/// Unsigned floats of 10 or 11 bits: halves without a sign and with a shorter mantissa.
vir::Float decode_small_float(vir::Int field, uint32_t bits);
vir::Int encode_small_float(vir::Float value, uint32_t bits);

std::array<vir::Float, 3> decode_shared_exponent(vir::Int word);
vir::Int encode_shared_exponent(const std::array<vir::Float, 3>& values);

} // namespace mygpu::device::format
