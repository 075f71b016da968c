// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/stipple_origins.h"

#include <cmath>
#include <vector>

#include "mygpu/device/raster/setup.h"

namespace mygpu::device::pass {
namespace {

constexpr uint64_t kFewestChunks = 8;
/// Beyond this, the origins would fill the arena.
constexpr uint64_t kMostChunks = 1 << 17;

struct Advance {
    bool restarts = false;
    double position = 0; ///< at its end, if it began at zero
};

/// Takes lines through setup with a pattern that has no dashes, so that nothing is binned.
class Measurer final : public geometry::PrimitiveSink {
public:
    Advance measure(const raster::Draw& draw, const raster::RasterState& blank, uint64_t chunk, Core& core)
    {
        context_.state = &blank;
        context_.layout = draw.geometry->layout;
        context_.stipple_position = 0;
        restarts_ = false;
        geometry::FrontEnd::run_chunk(*draw.geometry, chunk, core, *this);
        return {restarts_, context_.stipple_position};
    }

    std::byte* allocate_vertices(size_t size_B) override { return vertices_.get(size_B + 64); }

    void accept(const geometry::Primitives& lines) override
    {
        for (uint32_t i = 0; i < lines.count; ++i) {
            restarts_ |= (lines.flags[i] & geometry::kStartsStrip) != 0;
            raster::set_up_line(context_, lines, i);
        }
    }

private:
    raster::SetupContext context_;
    ScratchBuffer vertices_;
    bool restarts_ = false;
};

} // namespace

std::span<const double> find_stipple_origins(const JobContext& job, const raster::Draw& draw)
{
    const uint64_t chunks = draw.geometry->chunks;
    if (job.cores.size() == 1 || chunks < kFewestChunks || chunks > kMostChunks)
        return {};
    raster::RasterState blank = *draw.raster;
    blank.rasterizer.line_stipple_pattern = 0;
    std::vector<Advance> advances(chunks);
    job.cores.for_each(chunks, [&](Core& core, uint64_t chunk) {
        advances[chunk] = core.local<Measurer>().measure(draw, blank, chunk, core);
    });

    const double period = 16.0 * (blank.rasterizer.line_stipple_factor + 1);
    const std::span<double> origins = job.arena.make_array<double>(chunks);
    for (uint64_t chunk = 1; chunk < chunks; ++chunk) {
        const Advance& before = advances[chunk - 1];
        origins[chunk] = std::fmod((before.restarts ? 0 : origins[chunk - 1]) + before.position, period);
    }
    return origins;
}

} // namespace mygpu::device::pass
