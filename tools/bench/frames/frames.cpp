// SPDX-License-Identifier: MIT
// Lists the scenes of this folder.
#include "bench/frames/frames.h"

#include "bench/frames/parts.h"

namespace mygpu::bench {

std::vector<Scene> real_frames()
{
    return joined({plots(), volumes(), games(), lighting(), interfaces(), computing()});
}

} // namespace mygpu::bench
