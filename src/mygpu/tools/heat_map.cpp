// SPDX-License-Identifier: MIT
// Counts fragments by blending ones into a float attachment, and has the device time its tiles.
#include "mygpu/tools/heat_map.h"

#include <cmath>
#include <numeric>

#include "mygpu/isa/assembly.h"
#include "mygpu/tools/edited_job.h"

namespace mygpu::tools {
namespace {

using namespace spec;

/// The first run also compiles, and any may lose its CPU, so each tile's least time is taken.
constexpr int kTimedRuns = 4;
/// So that a pass with no overdraw does not look hot.
constexpr double kLeastWhiteOverdraw = 4;

uint64_t upload_counting_shader(EditedJob& job)
{
    isa::SyntaxError error;
    const auto code = isa::assemble("store_output 1.0, location=0, component=0\nend\n", error).value();
    return job.upload(
        pack(Shader{job.upload(code), static_cast<uint32_t>(code.size() * 4), Stage::Fragment}));
}

/// The pass with its colour attachments replaced. Multisampled counts are averaged as they are stored.
Pass counting_pass(Pass pass, uint64_t counts_address)
{
    const uint32_t row_B = pass.width * sizeof(float);
    std::fill_n(pass.attachments.begin(), kColorAttachments, Attachment{});
    pass.attachments[0] = {.surface = {.address = counts_address,
                                       .format = {DataLayout::X32,
                                                  NumberType::Float,
                                                  {Channel::X, Channel::Zero, Channel::Zero, Channel::One}},
                                       .width = pass.width,
                                       .height = pass.height,
                                       .layers = 1,
                                       .row_stride_B = row_B,
                                       .layer_stride_B = row_B * pass.height},
                           .load = LoadOp::Clear};
    return pass;
}

void write_counting_stream(EditedJob& job, const StreamIndex& index, const StreamIndex::Pass& pass,
                           uint64_t counts_address)
{
    SetBlend add;
    add.targets[0] = {.write_mask = 1, .enable = true, .color_dst = BlendFactor::One};
    const uint64_t counting_shader = upload_counting_shader(job);
    for (size_t place = 0; place <= pass.end; ++place) {
        const decode::Packet& packet = index.packets[place];
        if (place == pass.begin) {
            job.emit(BeginPass{job.upload(pack(counting_pass(pass.descriptor, counts_address)))});
            continue;
        }
        if (place > pass.begin && packet.is_draw()) {
            job.emit(SetShader{Stage::Fragment, counting_shader});
            job.emit(add);
        }
        const auto clear = packet.as<Clear>();
        if (place < pass.begin || !clear || clear->attachment >= kColorAttachments)
            job.copy(packet);
    }
}

/// Black, purple, orange, white: lightness rises all the way.
Picture::Pixel heat_color(double fraction)
{
    constexpr double kStops[][3] = {{0, 0, 0}, {110, 30, 130}, {245, 125, 20}, {255, 255, 230}};
    const double position = std::clamp(fraction, 0., 1.) * 3;
    const size_t stop = std::min(static_cast<size_t>(position), size_t{2});
    const auto mix = [&](int channel) {
        return static_cast<uint8_t>(std::lerp(kStops[stop][channel], kStops[stop + 1][channel],
                                              position - static_cast<double>(stop)));
    };
    return {mix(0), mix(1), mix(2), 255};
}

/// Each value is that of a square cell, and they come row by row.
HeatMap make_map(const StreamIndex::Pass& pass, std::span<const float> cells, uint32_t cell_px,
                 double least_white)
{
    HeatMap map{Picture(pass.descriptor.width, pass.descriptor.height)};
    map.peak = std::ranges::max(cells);
    map.white = std::max(map.peak, least_white);
    map.sum = std::accumulate(cells.begin(), cells.end(), 0.);
    map.mean = map.sum / static_cast<double>(cells.size());
    const size_t columns = (map.picture.width + cell_px - 1) / cell_px;
    for (uint32_t y = 0; y < map.picture.height; ++y) {
        for (uint32_t x = 0; x < map.picture.width; ++x) {
            const double value = cells[y / cell_px * columns + x / cell_px];
            map.picture.at(x, y) = heat_color(value > 0 ? value / map.white : 0);
        }
    }
    if (pass.bottom_up)
        map.picture.flip();
    return map;
}

/// Zero if the pass is too large to be valid.
size_t count_cells(const Pass& pass, uint32_t cell_px)
{
    if (std::max(pass.width, pass.height) > kMaxImageSize_px)
        return 0;
    return size_t{(pass.width + cell_px - 1) / cell_px} * ((pass.height + cell_px - 1) / cell_px);
}

} // namespace

std::optional<HeatMap> measure_overdraw(device::Device& device, const Checkpoint& start,
                                        const StreamIndex& index, const StreamIndex::Pass& pass)
{
    const size_t pixels = count_cells(pass.descriptor, 1);
    if (pixels == 0)
        return std::nullopt;
    start.restore();
    EditedJob job(start.memory());
    const device::Mapping target = job.allocate(pixels * sizeof(float));
    write_counting_stream(job, index, pass, target.address);
    if (job.run(device))
        return std::nullopt;
    return make_map(pass, {reinterpret_cast<const float*>(target.bytes.data()), pixels}, 1,
                    kLeastWhiteOverdraw);
}

std::optional<HeatMap> measure_tile_cost(device::Device& device, const Checkpoint& start,
                                         const StreamIndex& index, const StreamIndex::Pass& pass)
{
    std::vector<uint64_t> times_ns(count_cells(pass.descriptor, kTileSize_px));
    std::vector<float> least_us(times_ns.size(), INFINITY);
    if (times_ns.empty())
        return std::nullopt;
    for (int run = 0; run < kTimedRuns; ++run) {
        start.restore();
        EditedJob job(start.memory());
        for (const decode::Packet& packet : std::span(index.packets).first(pass.end + 1))
            job.copy(packet);
        if (job.run(device, times_ns))
            return std::nullopt;
        for (size_t tile = 0; tile < times_ns.size(); ++tile)
            least_us[tile] = std::min(least_us[tile], static_cast<float>(times_ns[tile]) / 1000);
    }
    return make_map(pass, least_us, kTileSize_px, 0);
}

} // namespace mygpu::tools
