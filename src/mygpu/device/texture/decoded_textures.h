// SPDX-License-Identifier: MIT
// A cache of whole decoded textures, for the formats whose blocks take host code to decode.
//
// A frame samples far more blocks than a core's cache of them holds, and would decode each one again. So a
// texture that has stayed the same for a few rounds is decoded once, and then sampled like a plain one, with
// the same results. The device cannot see the host write to memory; instead it keeps a copy of the blocks,
// and compares that once in each round that binds them.
#pragma once

#include <list>
#include <vector>

#include "mygpu/device/cores.h"
#include "mygpu/device/texture/texture_unit.h"

namespace mygpu::device::texture {

/// Belongs to the command processor.
class DecodedTextures {
public:
    static constexpr size_t kBudget_B = size_t{48} << 20;
    /// A texture is decoded in the round that is this many after the first with its present contents.
    /// One that changes after that waits longer the next time.
    static constexpr uint32_t kRoundsUnchanged = 2;

    /// Memory may have changed, and what was bound is in use only by the few tasks that are outstanding.
    void next_round();
    /// Points a texture that has just been bound at its decoded texels, if it has any.
    void substitute(Cores& cores, size_t size_B, BoundTexture& texture);

private:
    struct Entry {
        BoundTexture source;  ///< its `data` only tells entries apart
        BoundTexture decoded; ///< with no data until it has been decoded
        size_t decoded_B = 0;
        std::vector<std::byte> blocks;
        ScratchBuffer texels;
        uint64_t last_round = 0;
        uint32_t rounds_unchanged = 0;
        uint32_t rounds_to_wait = kRoundsUnchanged;

        [[nodiscard]] size_t cost_B() const { return blocks.size() + decoded_B; }
        void compare_and_decode(Cores& cores);
    };

    Entry* find_or_add(size_t size_B, const BoundTexture& texture);
    /// Drops the entries that the last `rounds` rounds have not used, until no more than `goal_B` is taken.
    void evict(uint64_t rounds, size_t goal_B);

    std::list<Entry> entries_; ///< the most recently used first
    size_t used_B_ = 0;
    uint64_t round_ = 1;
};

} // namespace mygpu::device::texture
