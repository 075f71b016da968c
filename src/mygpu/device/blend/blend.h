// SPDX-License-Identifier: MIT
// Blending, logic operations and write masks, in vector IR.
#pragma once

#include "mygpu/device/format/element.h"
#include "mygpu/spec/state.h"

namespace mygpu::device::blend {

/// False if the new element does not depend on the old one, so that it hides whatever was drawn before.
bool reads_destination(const spec::Format& format, const spec::BlendTarget& target);
bool writes_anything(const spec::Format& format, const spec::BlendTarget& target);

struct Inputs {
    format::Channels source;
    format::Channels second_source;
    format::Words destination; ///< given only if reads_destination()
    vir::Scalar constant;      ///< the address of four constant, unclamped floats
};

/// The element to store.
format::Words blend(vir::Builder& b, const spec::Format& format, const spec::BlendTarget& target,
                    const Inputs& inputs);

} // namespace mygpu::device::blend
