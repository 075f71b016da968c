// SPDX-License-Identifier: MIT
// Draws one tile at a time: loads, then each draw in its bin, then resolves and stores.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "mygpu/device/pass/shared_shading.h"
#include "mygpu/device/pass/tile_attachment.h"
#include "mygpu/device/raster/bins.h"
#include "mygpu/device/raster/farthest_depths.h"
#include "mygpu/device/raster/fragment_queue.h"
#include "mygpu/device/raster/warp_packer.h"

namespace mygpu::device::pass {

/// What all the tiles of a round share.
struct TileWork {
    const JobContext& job;
    const Attachments& attachments;
    const raster::Bins& bins;
    Round round;
    std::span<const CounterSink> counters; ///< for what belongs to no draw
    bool has_few_tiles = false;            ///< for the number of cores
};

/// One for each core.
class TileRenderer {
public:
    explicit TileRenderer(const raster::Kernels& kernels) : kernels_(kernels) {}

    void render(const TileWork& work, Core& core, uint32_t column, uint32_t row, uint32_t layer);

private:
    void clear(const spec::Clear& packet);
    void cover(const raster::Draw& draw, std::span<const raster::Primitive* const> primitives);
    void shade_queue();
    void shade(const raster::FragmentQueue::Run& run);
    /// Loads the depth and stencil that the tests need.
    void prepare_tests(const raster::DepthStencilTests& tests, raster::TileImage& depth,
                       raster::TileImage& stencil);

    const raster::Kernels& kernels_;
    const TileWork* work_ = nullptr;
    Core* core_ = nullptr;
    raster::TilePlace place_;
    raster::Box area_;
    std::array<TileAttachment, spec::kAttachments> attachments_;
    raster::BinContents bin_;
    raster::FarthestDepths farthest_;
    raster::FragmentQueue queue_;
    raster::WarpPacker packer_;
    SharedShading shared_shading_;
};

} // namespace mygpu::device::pass
