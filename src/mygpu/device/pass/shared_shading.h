// SPDX-License-Identifier: MIT
// Lets several cores shade one costly tile, so that a small target or a hot spot still fills the machine.
//
// The tile's own core has found its fragments. They are sorted by block into a few bands, keeping their order
// within each. No two bands share a pixel, so any core can shade any band.
#pragma once

#include <span>
#include <vector>

#include "mygpu/device/raster/warp_packer.h"

namespace mygpu::device::pass {

class SharedShading {
public:
    /// Into how many bands to cut one draw's fragments, or 1 if they are not worth sharing. `has_few_tiles`
    /// says that other cores may well be idle.
    static uint32_t bands_for(const raster::Draw& draw, size_t blocks, uint32_t cores, bool has_few_tiles);

    /// As WarpPacker::shade, with the images that are in `arguments`. It counts for the draw itself.
    void shade(const JobContext& job, const raster::FragmentArguments& arguments, const raster::Draw& draw,
               std::span<const raster::Fragments> blocks, const uint16_t* sample_masks, uint32_t bands);

private:
    std::vector<raster::Fragments> blocks_;
    std::vector<uint16_t> masks_;
};

} // namespace mygpu::device::pass
