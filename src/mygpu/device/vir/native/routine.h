// SPDX-License-Identifier: MIT
// Makes encoded instructions into a routine that can run.
#pragma once

#include <memory>

#include "mygpu/device/vir/native/listing.h"

namespace mygpu::device::vir::native {

/// Both entries of a routine's code take these. `locals` lies within `frame`, after the spills, and
/// `constants` is the start of the encoding. The last two are for CPUs whose offsets reach only a short way.
using Entry = Outcome (*)(const void* argument, std::byte* locals, std::byte* frame, uintptr_t constants);

/// Whether load_routine wants the encoding's text.
bool prints_code();

/// Returns null if the host gives no executable memory.
std::unique_ptr<Routine> load_routine(const Encoding& encoding, uint32_t spills_B, uint32_t locals_B,
                                      const char* name);

} // namespace mygpu::device::vir::native
