// SPDX-License-Identifier: MIT
// Deals tiles out to the cores in long runs.
//
// Neighbouring tiles share cache lines' prefetch streams, textures and vertices, so each core works through a
// share of its own from the front, and only then helps the others from the back of theirs.
//
// The shares lie across the image as the CPUs lie in the machine. A core claims the one at its CPU's place,
// and helps the nearest first. So a part of the image stays, from frame to frame, with CPUs that share a
// cache and a memory node.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace mygpu::device::pass {

class Shares {
public:
    /// Deals out the tiles below `count` among the seats of a task.
    void deal(uint32_t count, uint32_t seats);
    std::optional<uint32_t> take(uint32_t seat);
    /// Whether any tile is left. Call it after take().
    bool find_more(uint32_t seat);

private:
    struct alignas(8) Range {
        uint32_t begin = 0, end = 0;
    };
    struct alignas(64) Share {
        Range left;
        bool claimed = false;

        [[nodiscard]] bool empty();
        std::optional<uint32_t> take(bool from_front);
    };
    struct alignas(64) Seat {
        std::optional<uint32_t> home;
        uint32_t emptied = 0; ///< how many shares it has seen the end of
    };

    uint32_t claim_home();
    Share& current(const Seat& seat);

    std::vector<Share> shares_;
    std::vector<Seat> seats_;
};

} // namespace mygpu::device::pass
