// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/tile_task.h"

#include <algorithm>

namespace mygpu::device::pass {
namespace {

/// In vector instructions for each block: what a tile costs besides its shaders.
constexpr uint64_t kTileCost = 24;
/// Tiles that cost less than this in all, if they were covered once, are done before a thread would wake.
constexpr uint64_t kSmallCost = 1024;

} // namespace

TileTask::TileTask(const TileWork& work, const Load& load)
    : Operation(TaskKind::Tiles), work_(work), kernels_(raster::kernels_for(work.job.routines.path()))
{
    const uint32_t tiles = find_busy_tiles();
    const uint32_t cores = work.job.cores.size();
    width = std::clamp(tiles, 1U, cores);
    small = !load.much_geometry && tiles * (kTileCost + load.shader_cost) < kSmallCost;
    work_.has_few_tiles = tiles < 4 * cores;
    shares_.deal(tiles, width);
}

uint32_t TileTask::find_busy_tiles()
{
    const raster::Bins& bins = work_.bins;
    const uint32_t tiles = bins.columns() * bins.rows() * work_.attachments.target.layers;
    if (work_.attachments.act_on_every_tile(work_.round))
        return tiles;
    // Layers beyond those of the bins share them.
    busy_tiles_.reserve(bins.used().size());
    for (const uint32_t bin : bins.used()) {
        for (uint32_t tile = bin; tile < tiles; tile += bins.size())
            busy_tiles_.push_back(tile);
    }
    std::ranges::sort(busy_tiles_);
    return busy_tiles_.size();
}

bool TileTask::run_part(Core& core, uint32_t seat)
{
    if (const std::optional<uint32_t> index = shares_.take(seat))
        draw(core, busy_tiles_.empty() ? *index : busy_tiles_[*index]);
    return shares_.find_more(seat);
}

void TileTask::draw(Core& core, uint32_t index)
{
    const uint32_t columns = work_.bins.columns();
    const uint32_t tiles_in_layer = columns * work_.bins.rows();
    const uint32_t tile = index % tiles_in_layer;
    const std::span<uint64_t> times_ns = work_.job.tile_times_ns;
    const bool timed = tile < times_ns.size();
    const uint64_t start_ns = timed ? timestamp_ns() : 0;
    core.local<TileRenderer>(kernels_).render(work_, core, tile % columns, tile / columns,
                                              index / tiles_in_layer);
    if (timed) [[unlikely]]
        std::atomic_ref(times_ns[tile]) += timestamp_ns() - start_ns;
}

} // namespace mygpu::device::pass
