// SPDX-License-Identifier: MIT
// Turns a multi-draw of many tiny ranges into one indexed draw.
#pragma once

#include "gallium/drivers/mygpu/draw.h"

namespace mygpu::driver {

/// Fewer ranges are not worth a look.
inline constexpr size_t kMinJoinedRanges = 16;

/// False, and nothing is drawn, if the ranges are long or a shader or query could tell the difference.
bool try_draw_joined(Context& context, const pipe_draw_info& info,
                     std::span<const pipe_draw_start_count_bias> ranges);

} // namespace mygpu::driver
