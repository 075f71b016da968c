// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/shares.h"

#include <algorithm>

namespace mygpu::device::pass {

std::optional<uint32_t> Shares::Share::take(bool from_front)
{
    const std::atomic_ref range(left);
    for (Range seen = range.load(std::memory_order_relaxed); seen.begin != seen.end;) {
        const Range rest = from_front ? Range{seen.begin + 1, seen.end} : Range{seen.begin, seen.end - 1};
        if (range.compare_exchange_weak(seen, rest, std::memory_order_relaxed))
            return from_front ? seen.begin : rest.end;
    }
    return std::nullopt;
}

void Shares::for_each(Cores& cores, uint32_t count, FunctionRef<void(Core&, uint32_t)> work)
{
    const uint64_t width = std::min(count, cores.size());
    shares_.resize(width);
    for (uint64_t i = 0; i < width; ++i)
        shares_[i].left = {static_cast<uint32_t>(count * i / width),
                           static_cast<uint32_t>(count * (i + 1) / width)};
    cores.run(width, [&](Core& core) {
        for (uint64_t i = 0; i < width; ++i) {
            while (const std::optional<uint32_t> index = shares_[(core.index() + i) % width].take(i == 0)) {
                core.check();
                work(core, *index);
            }
        }
    });
}

} // namespace mygpu::device::pass
