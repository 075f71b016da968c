// SPDX-License-Identifier: MIT
// What a Builder holds.
#pragma once

#include "mygpu/device/vir/ir/variables.h"

namespace mygpu::device::vir {

struct Builder::State {
    Writer writer;
    Variables variables{writer};
    Id argument = writer.place(make(Op::Argument, Type::Scalar));
    Id locals = writer.place(make(Op::Locals, Type::Scalar));
};

} // namespace mygpu::device::vir
