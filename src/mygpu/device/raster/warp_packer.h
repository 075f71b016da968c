// SPDX-License-Identifier: MIT
// Packs one draw's fragments into warps, and runs its routines on them.
//
// A block that is mostly covered is a warp as it is. The quads of the others are gathered, four to a warp,
// from whatever primitives they belong to.
#pragma once

#include <array>
#include <span>

#include "mygpu/device/raster/draw.h"
#include "mygpu/device/raster/kernels.h"

namespace mygpu::device::raster {

class WarpPacker {
public:
    /// The caller fills in the images.
    FragmentArguments& arguments() { return arguments_; }

    /// `sample_masks` is null unless the pass is multisampled.
    void shade(const JobContext& job, Core& core, const Draw& draw, std::span<const Fragments> blocks,
               const uint16_t* sample_masks);

private:
    static constexpr size_t kCapacity = 256;

    struct List {
        alignas(64) std::array<Fragments, 3 * kCapacity + 8> entries; ///< a full list, and two quads for each
                                                                      ///< of as many blocks
        std::array<uint16_t, (kCapacity + 12) * spec::kMaxSamples> masks;
        uint32_t size = 0;
    };

    template <bool kMultisampled>
    void pack_unordered(std::span<const Fragments> blocks, const uint16_t* sample_masks);
    template <bool kMultisampled>
    void pack_ordered(std::span<const Fragments> blocks, const uint16_t* sample_masks);
    template <bool kMultisampled>
    void add_quads(const Fragments& block, const uint16_t* sample_masks);
    [[nodiscard]] bool open_warp_overlaps(const Fragments& block) const;
    void pad_open_warp();
    void run(List& list, WarpShape shape);
    /// Blocks first, then quads.
    void flush();

    const JobContext* job_ = nullptr;
    Core* core_ = nullptr;
    const FragmentState* state_ = nullptr;
    uint32_t samples_ = 1;
    FragmentArguments arguments_;
    List blocks_, quads_;
    BlockMasks in_quads_{}; ///< the pixels that wait in quads_, if order matters
    bool any_in_quads_ = false;
};

} // namespace mygpu::device::raster
