// SPDX-License-Identifier: MIT
// Which steps GL accepts without an error, and the model can follow.
#pragma once

#include "tests/compare/program/inventory.h"

namespace mygpu::compare {

/// Buffers are bound at multiples of this, which GL allows everywhere. It is also the uniform block's size.
inline constexpr int kBindingAlignment_B = 256;
inline constexpr int kPointGrid_px = 16;

/// Says nothing of the order between steps: see hazards.h.
bool is_valid(const Inventory& inventory, const Step& step);

} // namespace mygpu::compare
