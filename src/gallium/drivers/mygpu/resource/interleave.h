// SPDX-License-Identifier: MIT
// Gallium's maps show depth and stencil interleaved, where the device keeps a plane for each.
#pragma once

#include <cstddef>
#include <cstdint>

#include "util/format/u_formats.h"

namespace mygpu::driver {

/// Whether a format's pixels differ from the elements of its first plane.
bool is_interleaved(pipe_format format);

/// These convert pixels of such a format. Depth has four bytes and stencil one; `stencil` is null if the
/// format has none.
void interleave(pipe_format format, std::byte* pixels, const std::byte* depth, const std::byte* stencil,
                size_t count);
void deinterleave(pipe_format format, const std::byte* pixels, std::byte* depth, std::byte* stencil,
                  size_t count);

} // namespace mygpu::driver
