// SPDX-License-Identifier: MIT
// Deals tiles out to the cores in long runs.
//
// Neighbouring tiles share cache lines' prefetch streams, textures and vertices, so each core works through a
// share of its own from the front, and only then helps the others from the back of theirs.
#pragma once

#include <vector>

#include "mygpu/device/cores.h"

namespace mygpu::device::pass {

class Shares {
public:
    void for_each(Cores& cores, uint32_t count, FunctionRef<void(Core&, uint32_t)> work);

private:
    struct alignas(8) Range {
        uint32_t begin = 0, end = 0;
    };
    struct alignas(64) Share {
        Range left;

        std::optional<uint32_t> take(bool from_front);
    };

    std::vector<Share> shares_;
};

} // namespace mygpu::device::pass
