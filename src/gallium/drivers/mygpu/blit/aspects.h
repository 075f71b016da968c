// SPDX-License-Identifier: MIT
// What a blit asks for, in the terms that decide whether it needs a shader.
#pragma once

#include "gallium/drivers/mygpu/resource/resource.h"

namespace mygpu::driver {

struct AspectList {
    std::array<Aspect, 2> aspects{};
    size_t count = 0;

    [[nodiscard]] const Aspect* begin() const { return aspects.data(); }
    [[nodiscard]] const Aspect* end() const { return aspects.data() + count; }
};

/// Those in its mask that both of its images have.
AspectList written_aspects(const pipe_blit_info& info);

/// False if a blit blends, swizzles, or picks channels, samples or windows.
bool replaces_pixels(const pipe_blit_info& info);

/// How the bits of a source element become those of a destination element.
enum class Match : uint8_t { None, Same, RedBlueSwapped };
Match match_formats(const pipe_blit_info& info, Aspect aspect);

} // namespace mygpu::driver
