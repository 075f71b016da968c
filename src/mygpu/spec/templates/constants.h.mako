## SPDX-License-Identifier: MIT
// Generated from constants.xml. Do not edit.
#pragma once

#include <cstdint>

namespace mygpu::spec {

% for c in specs[0].constants:
inline constexpr ${'float' if c.type == 'float' else 'uint64_t' if c.value >> 32 else 'uint32_t'} k${c.name} = ${c.value};
% endfor

} // namespace mygpu::spec
