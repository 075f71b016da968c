// SPDX-License-Identifier: MIT
// Where Mesa's varying slots lie among the device's locations.
#pragma once

#include <cstdint>

namespace mygpu::compiler {

struct Place {
    uint32_t location = 0;
    uint32_t component = 0; ///< of the slot's first
    uint32_t width = 4;     ///< the components that the slot has; none if the device has no use for it
    bool patch = false;
};

/// For a gl_varying_slot.
Place place_of_varying(uint32_t slot);

/// For a gl_frag_result.
Place place_of_fragment_output(uint32_t result, bool second_source);

} // namespace mygpu::compiler
