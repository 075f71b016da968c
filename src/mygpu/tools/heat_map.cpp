// SPDX-License-Identifier: MIT
// Counts fragments by blending ones into a float attachment.
#include "mygpu/tools/heat_map.h"

#include <cmath>
#include <map>
#include <numeric>

#include "mygpu/isa/assembly.h"
#include "mygpu/tools/edited_job.h"

namespace mygpu::tools {
namespace {

using namespace spec;

/// One element of the counting attachment.
struct Counts {
    float fragments;
    float instructions;
};

uint32_t count_instructions(const StreamIndex& index, uint64_t shader_address)
{
    const Shader shader = index.read<Shader>(shader_address).value_or(Shader{});
    const auto bytes = index.memory.from(shader.code);
    std::vector<uint32_t> code(std::min<size_t>(shader.code_size_B, bytes.size()) / 4);
    std::copy_n(bytes.begin(), code.size() * 4, std::as_writable_bytes(std::span(code)).begin());
    uint32_t count = 0;
    isa::Instruction instruction;
    for (std::span<const uint32_t> rest = code; !rest.empty() && !isa::decode(rest, instruction);)
        ++count;
    return count;
}

uint64_t upload_counting_shader(EditedJob& job, uint32_t instructions)
{
    isa::SyntaxError error;
    const auto code = isa::assemble("store_output 1.0, location=0, component=0\nstore_output " +
                                        std::to_string(instructions) + ".0, location=0, component=1\nend\n",
                                    error)
                          .value();
    return job.upload(
        pack(Shader{job.upload(code), static_cast<uint32_t>(code.size() * 4), Stage::Fragment}));
}

/// The pass with its colour attachments replaced. Multisampled counts are averaged as they are stored.
Pass counting_pass(Pass pass, uint64_t counts_address)
{
    const uint32_t row_B = pass.width * sizeof(Counts);
    std::fill_n(pass.attachments.begin(), kColorAttachments, Attachment{});
    pass.attachments[0] = {.surface = {.address = counts_address,
                                       .format = {DataLayout::X32Y32,
                                                  NumberType::Float,
                                                  {Channel::X, Channel::Y, Channel::Zero, Channel::One}},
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
    add.targets[0] = {.write_mask = 3, .enable = true, .color_dst = BlendFactor::One};
    uint64_t fragment_shader = 0;
    std::map<uint64_t, uint64_t> replacements;
    for (size_t place = 0; place <= pass.end; ++place) {
        const decode::Packet& packet = index.packets[place];
        if (const auto set = packet.as<SetShader>(); set && set->stage == Stage::Fragment)
            fragment_shader = set->shader;
        if (place == pass.begin) {
            job.emit(BeginPass{job.upload(pack(counting_pass(pass.descriptor, counts_address)))});
            continue;
        }
        if (place > pass.begin && packet.is_draw()) {
            uint64_t& replacement = replacements[fragment_shader];
            if (replacement == 0)
                replacement = upload_counting_shader(job, count_instructions(index, fragment_shader));
            job.emit(SetShader{Stage::Fragment, replacement});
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

/// Sums the counts over square cells.
HeatMap make_map(const StreamIndex::Pass& pass, std::span<const Counts> counts, float Counts::*member,
                 uint32_t cell_px)
{
    HeatMap map{Picture(pass.descriptor.width, pass.descriptor.height)};
    const size_t width = map.picture.width;
    const size_t columns = (width + cell_px - 1) / cell_px;
    const auto cell_of = [&](size_t pixel) {
        return pixel / width / cell_px * columns + pixel % width / cell_px;
    };
    std::vector<double> cells(cell_of(counts.size() - 1) + 1);
    for (size_t pixel = 0; pixel < counts.size(); ++pixel)
        cells[cell_of(pixel)] += counts[pixel].*member;
    map.peak = std::ranges::max(cells);
    map.mean = std::reduce(cells.begin(), cells.end()) / static_cast<double>(cells.size());
    for (size_t pixel = 0; pixel < counts.size(); ++pixel)
        map.picture.pixels[pixel] = heat_color(map.peak > 0 ? cells[cell_of(pixel)] / map.peak : 0);
    if (pass.bottom_up)
        map.picture.flip();
    return map;
}

} // namespace

std::optional<PassHeat> measure_heat(device::Device& device, const device::MemoryMap& memory,
                                     const StreamIndex& index, const StreamIndex::Pass& pass)
{
    const size_t pixels = size_t{pass.descriptor.width} * pass.descriptor.height;
    if (pixels == 0 || std::max(pass.descriptor.width, pass.descriptor.height) > kMaxImageSize_px)
        return std::nullopt;
    EditedJob job(memory);
    const device::Mapping target = job.allocate(pixels * sizeof(Counts));
    write_counting_stream(job, index, pass, target.address);
    if (job.run(device))
        return std::nullopt;
    const std::span counts(reinterpret_cast<const Counts*>(target.bytes.data()), pixels);
    return PassHeat{make_map(pass, counts, &Counts::fragments, 1),
                    make_map(pass, counts, &Counts::instructions, kTileSize_px)};
}

} // namespace mygpu::tools
