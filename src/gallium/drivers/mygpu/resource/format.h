// SPDX-License-Identifier: MIT
// Which of Gallium's formats the device has, and for what.
#pragma once

#include "gallium/drivers/mygpu/resource/resource.h"

namespace mygpu::driver {

/// The planes that an image of the format has, or that a view in it shows.
bool has_aspect(pipe_format format, Aspect aspect);
/// Depth, where there is stencil too.
Aspect first_aspect(pipe_format format);
/// The device's form of one aspect of a format that it has.
spec::Format aspect_format(pipe_format format, Aspect aspect);

bool is_format_supported(pipe_screen* screen, pipe_format format, pipe_texture_target target,
                         unsigned samples, unsigned storage_samples, unsigned bind);

} // namespace mygpu::driver
