// SPDX-License-Identifier: MIT
// As bytes, a job is its choice, then each block's extent, size and contents.
#include "mygpu/fuzz/job_image.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <utility>

#include "mygpu/decode/packet_reader.h"
#include "mygpu/layout/miptree.h"

namespace mygpu::fuzz {
namespace {

using decode::FieldKind;
using decode::Pointee;
using Visit = std::function<void(const Site&)>;

/// Of a buffer or image, this much goes into a seed.
constexpr size_t kKeptData_B = 192;

void walk_struct(const JobImage& job, size_t block, size_t offset_B, const decode::StructInfo& type,
                 const Visit& visit)
{
    if (block >= job.blocks.size() || offset_B + type.size_B > job.blocks[block].bytes.size())
        return;
    for (const decode::FieldInfo& field : type.fields) {
        for (const uint32_t start : field.starts) {
            if (field.kind == FieldKind::Struct) {
                walk_struct(job, block, offset_B + start / 8, *field.type, visit);
                continue;
            }
            const Site site{block, offset_B, &type, &field, start};
            visit(site);
            const uint64_t entries =
                field.pointee == Pointee::Struct ? std::min<uint64_t>(job.length_of(site), 16) : 0;
            for (uint64_t i = 0; i < entries; ++i)
                walk_struct(job, JobImage::block_at(job.get(site)), i * field.type->size_B, *field.type,
                            visit);
        }
    }
}

/// How much memory an address of plain data stands for.
uint64_t extent_of(const JobImage& job, const Site& site)
{
    const std::string_view name = site.field->name;
    if (std::string_view(site.type->name) == spec::Surface::kName) {
        const auto* bytes = reinterpret_cast<const std::byte*>(&job.blocks[site.block].bytes[site.offset_B]);
        const spec::Surface s = spec::unpack<spec::Surface>(bytes).value_or(spec::Surface{});
        const uint64_t tiles =
            uint64_t{layout::tiles_across(s.width)} * layout::tiles_across(s.height) * s.layers;
        const uint64_t rows = s.tiling == spec::Tiling::Tiled ? (s.height + 3) / 4 : s.height;
        return name == "metadata" ? tiles * spec::TileMetadata::kSize_B
                                  : uint64_t{s.layers - 1} * s.layer_stride_B +
                                        (uint64_t{s.sample_stride_B} << s.samples_log2) - s.sample_stride_B +
                                        rows * s.row_stride_B;
    }
    for (const decode::FieldInfo& field : site.type->fields) {
        if (field.name == std::string(name) + "_size_B" ||
            (std::string_view(field.name) == "size_B" && name != "cursor"))
            return job.get(site.beside(field));
    }
    return 128;
}

} // namespace

uint32_t MemoryBlock::mapped_B() const
{
    const auto used_B = static_cast<uint32_t>(extent_B != 0 ? extent_B : std::max<size_t>(bytes.size(), 1));
    return (used_B + kPage_B - 1) / kPage_B * kPage_B;
}

void MemoryBlock::fill(std::span<uint8_t> mapping) const
{
    std::memset(mapping.data(), 0, mapping.size());
    const std::span<uint8_t> rest = mapping.subspan(start_B());
    size_t filled_B = std::min(bytes.size(), rest.size());
    std::copy_n(bytes.begin(), filled_B, rest.begin());
    for (; extent_B != 0 && filled_B != 0 && filled_B < rest.size(); filled_B *= 2)
        std::memcpy(&rest[filled_B], rest.data(), std::min(filled_B, rest.size() - filled_B));
}

JobImage JobImage::parse(Input input)
{
    const auto take = [&](size_t size_B) {
        const Input taken = input.first(std::min(size_B, input.size()));
        input = input.subspan(taken.size());
        return taken;
    };
    const auto take_word = [&] {
        const std::vector<uint32_t> word = words_of(take(4));
        return word.empty() ? 0 : word[0] % (MemoryBlock::kMaxSize_B + 1);
    };
    JobImage job{take_word()};
    do {
        const uint32_t extent_B = take_word();
        const Input bytes = take(take_word());
        job.blocks.push_back({job.blocks.empty() ? 0 : extent_B, {bytes.begin(), bytes.end()}});
    } while (!input.empty() && job.blocks.size() < kMaxBlocks);
    return job;
}

Bytes JobImage::serialise() const
{
    Bytes result;
    append(result, std::array{choice});
    for (const MemoryBlock& block : blocks) {
        append(result, std::array{block.extent_B, static_cast<uint32_t>(block.bytes.size())});
        append(result, block.bytes);
    }
    return result;
}

JobImage JobImage::gather(const decode::Memory& memory, uint64_t stream_address)
{
    JobImage job{.blocks = {{}}};
    decode::PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        if (packet->opcode == spec::PacketOpcode::Jump || packet->opcode == spec::PacketOpcode::End)
            continue;
        const size_t header = static_cast<size_t>(packet->opcode) | packet->payload.size() / 4 << 16;
        append(job.blocks[0].bytes, std::array{static_cast<uint32_t>(header)});
        append(job.blocks[0].bytes, packet->payload);
    }
    append(job.blocks[0].bytes, spec::pack_packet(spec::End{}));

    std::map<std::pair<uint64_t, uint64_t>, size_t> known;
    std::map<std::pair<size_t, size_t>, bool> moved;
    job.walk([&](const Site& site) {
        const uint64_t address = job.get(site);
        if (site.field->kind != FieldKind::Address || address == 0 ||
            std::exchange(moved[{site.block, site.offset_B + site.start / 8}], true))
            return;
        const Pointee pointee = site.field->pointee;
        const bool is_data = pointee == Pointee::Data;
        const uint64_t size_B = std::min<uint64_t>(
            is_data ? extent_of(job, site)
                    : job.length_of(site) * (pointee == Pointee::Struct ? site.field->type->size_B : 1),
            MemoryBlock::kMaxSize_B);
        const auto [entry, is_new] = known.emplace(std::pair(address, size_B), job.blocks.size());
        if (is_new) {
            const Input all = as_input(memory.from(address));
            Input kept = all.first(std::min({all.size(), size_B, is_data ? kKeptData_B : size_B}));
            if (is_data && std::ranges::all_of(kept, [](uint8_t byte) { return byte == 0; }))
                kept = {};
            job.blocks.push_back({static_cast<uint32_t>(is_data ? size_B : 0), {kept.begin(), kept.end()}});
        }
        job.set(site, job.address_of(entry->second));
    });
    return job;
}

std::vector<size_t> JobImage::packet_offsets() const
{
    const std::vector<uint32_t> words = words_of(blocks[0].bytes);
    std::vector<size_t> offsets = {0};
    for (size_t next = 0; next < words.size() && next + (words[next] >> 16) < words.size();) {
        next += 1 + (words[next] >> 16);
        offsets.push_back(4 * next);
    }
    return offsets;
}

void JobImage::walk(const Visit& visit) const
{
    const std::vector<size_t> offsets = packet_offsets();
    for (const size_t offset_B : std::span(offsets).first(offsets.size() - 1)) {
        const Bytes& stream = blocks[0].bytes;
        if (const decode::StructInfo* type =
                decode::find_packet(stream[offset_B] | stream[offset_B + 1] << 8))
            walk_struct(*this, 0, offset_B + 4, *type, visit);
    }
}

uint64_t JobImage::get(const Site& site) const
{
    uint64_t value = 0;
    std::memcpy(&value, &blocks[site.block].bytes[site.offset_B + site.start / 32 * 4],
                site.field->bits > 32 ? 8 : 4);
    return value >> site.start % 32 & UINT64_MAX >> (64 - site.field->bits);
}

void JobImage::set(const Site& site, uint64_t value)
{
    uint8_t* const place = &blocks[site.block].bytes[site.offset_B + site.start / 32 * 4];
    const size_t size_B = site.field->bits > 32 ? 8 : 4;
    const uint64_t mask = UINT64_MAX >> (64 - site.field->bits) << site.start % 32;
    uint64_t word = 0;
    std::memcpy(&word, place, size_B);
    word = (word & ~mask) | (value << site.start % 32 & mask);
    std::memcpy(place, &word, size_B);
}

uint64_t JobImage::length_of(const Site& address) const
{
    const int length = address.field->length_field;
    return length < 0 ? 1 : get(address.beside(address.type->fields[length]));
}

} // namespace mygpu::fuzz
