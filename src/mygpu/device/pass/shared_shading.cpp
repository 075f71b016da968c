// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/shared_shading.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "mygpu/device/shader/program.h"

namespace mygpu::device::pass {
namespace {

/// So that the narrowest pixels of two bands are not in one cache line.
constexpr uint32_t kMaxBands = raster::kBlocksInTile / 4;

// These are in vector instructions, of which a core runs some 4,000 in a microsecond.
constexpr uint64_t kBandCost = 50'000;
constexpr uint64_t kWorthIdleCores = 200'000;
/// A tile like this could keep one core busy long after the others have finished.
constexpr uint64_t kWorthBusyCores = 2'000'000;

} // namespace

uint32_t SharedShading::bands_for(const raster::Draw& draw, size_t blocks, uint32_t cores, bool has_few_tiles)
{
    const shader::Usage& usage = draw.fragment->program->usage;
    const uint64_t cost = blocks * usage.cost;
    // The quads of other bands would be packed into other warps, which such a shader could tell.
    if (cores == 1 || usage.sees_whole_warp || cost < (has_few_tiles ? kWorthIdleCores : kWorthBusyCores))
        return 1;
    return std::bit_floor(std::min<uint64_t>({cost / kBandCost, kMaxBands, uint64_t{8} * cores}));
}

void SharedShading::shade(const JobContext& job, const raster::FragmentArguments& arguments,
                          const raster::Draw& draw, std::span<const raster::Fragments> blocks,
                          const uint16_t* sample_masks, uint32_t bands)
{
    const auto band_of = [&](const raster::Fragments& block) {
        return block.block() * bands / raster::kBlocksInTile;
    };
    std::array<uint32_t, kMaxBands + 1> starts{};
    for (const raster::Fragments& block : blocks)
        ++starts[band_of(block) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    const size_t samples = sample_masks != nullptr ? draw.raster->samples : 0;
    blocks_.resize(blocks.size());
    masks_.resize(blocks.size() * samples + spec::kMaxSamples); // the packer reads a little beyond
    std::array<uint32_t, kMaxBands + 1> ends = starts;
    for (size_t from = 0; from < blocks.size(); ++from) {
        const size_t to = ends[band_of(blocks[from])]++;
        blocks_[to] = blocks[from];
        std::copy_n(sample_masks + from * samples, samples, &masks_[to * samples]);
    }

    const auto shade_band = [&](Core& core, uint64_t band) {
        raster::WarpPacker& packer = core.local<raster::WarpPacker>();
        packer.arguments() = arguments;
        core.begin_counting(draw.counters);
        packer.shade(job, core, draw, std::span(blocks_).subspan(starts[band], ends[band] - starts[band]),
                     samples != 0 ? &masks_[starts[band] * samples] : nullptr);
        core.end_counting(draw.counters, spec::Counter::TileTime);
    };
    job.cores.for_each(bands, shade_band, TaskKind::Shading);
}

} // namespace mygpu::device::pass
