// SPDX-License-Identifier: MIT
#include "mygpu/device/texture/decoded_textures.h"

#include <algorithm>
#include <cstring>

#include "mygpu/debug/flags.h"
#include "mygpu/device/tasks/accesses.h"
#include "mygpu/device/texture/block_decoders.h"
#include "mygpu/device/texture/compression.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/device/texture/palette_blocks.h"
#include "mygpu/layout/sizes.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::device::texture {

using layout::divide_up;

namespace {

constexpr size_t kMaxEntries = 256;
/// Textures that take turns must not push each other out, so one keeps its place for this many rounds.
constexpr uint64_t kRoundsProtected = 256;
/// One that goes unused for this many has probably been deleted.
constexpr uint64_t kRoundsKept = 4096;
constexpr uint32_t kLongestWait = 1 << 16;

TextureKey decoded_key(const TextureKey& key)
{
    TextureState state = state_of(key);
    state.format = decoded_format(state.format);
    if (state.format.layout == spec::DataLayout::X16Y16Z16)
        state.format.layout = spec::DataLayout::X16Y16Z16W16;
    state.tiling = spec::Tiling::Tiled;
    return key_of(state);
}

bool same_blocks(const BoundTexture& a, const BoundTexture& b)
{
    return a.data == b.data && a.key == b.key && a.size == b.size && a.offset_B == b.offset_B &&
           a.row_stride_B == b.row_stride_B && a.layer_stride_B == b.layer_stride_B;
}

/// Turns a compressed texture into a tiled, decoded one with no data. Returns the size that it needs.
size_t lay_out_decoded(BoundTexture& texture)
{
    texture.key = decoded_key(texture.key);
    texture.data = nullptr;
    const size_t element_B = shape_of(state_of(texture.key).format.layout).size_B;
    size_t size_B = 0;
    for (uint32_t level = 0; level < texture.levels; ++level) {
        const size_t row_B = divide_up(texture.size[0][level], 4) * element_B * kLanes;
        const size_t layer_B = row_B * divide_up(texture.size[1][level], 4);
        texture.offset_B[level] = static_cast<uint32_t>(size_B);
        texture.row_stride_B[level] = static_cast<uint32_t>(row_B);
        texture.layer_stride_B[level] = static_cast<uint32_t>(layer_B);
        size_B += layer_B * texture.size[2][level];
    }
    return size_B + kReadSlack_B;
}

/// One layer of one level.
struct PlaneDecoder {
    TextureState state;
    uint32_t width, height;
    const std::byte* blocks;
    uint32_t block_stride_B;
    std::byte* texels;
    uint32_t texel_stride_B;
    uint32_t texel_B;

    void decode_row(uint32_t row) const
    {
        const spec::ElementShape shape = shape_of(state.format.layout);
        const size_t words = divide_up(texel_B, 4);
        const uint32_t top = row * shape.height_px;
        std::array<uint32_t, kMaxDecodedWords> decoded{};
        for (uint32_t column = 0, left = 0; left < width; ++column, left += shape.width_px) {
            std::array<uint64_t, 2> bits{};
            std::memcpy(bits.data(),
                        blocks + (state.tiling == spec::Tiling::Tiled
                                      ? layout::tiled_offset_B(column, row, block_stride_B, shape.size_B)
                                      : size_t{row} * block_stride_B + size_t{column} * shape.size_B),
                        shape.size_B);
            decode_block(state.format.layout, state.format.number, bits, decoded.data());
            for (uint32_t y = 0; y < shape.height_px && top + y < height; ++y) {
                for (uint32_t x = 0; x < shape.width_px && left + x < width; ++x)
                    std::memcpy(texels + layout::tiled_offset_B(left + x, top + y, texel_stride_B, texel_B),
                                &decoded[(y * shape.width_px + x) * words], texel_B);
            }
        }
    }
};

} // namespace

void DecodedTextures::Entry::compare_and_decode(Cores& cores)
{
    if (std::memcmp(blocks.data(), source.data, blocks.size()) != 0) {
        std::memcpy(blocks.data(), source.data, blocks.size());
        // A small change in each frame must not cost a whole decoding in each.
        if (std::exchange(decoded.data, nullptr) != nullptr)
            rounds_to_wait = std::min(8 * rounds_to_wait, kLongestWait);
        rounds_unchanged = 0;
        return;
    }
    if (decoded.data != nullptr || ++rounds_unchanged < rounds_to_wait)
        return;

    // Texels beyond the edges are read too, though they get no weight.
    std::byte* const memory = texels.get(decoded_B);
    std::memset(memory, 0, decoded_B);
    const TextureState state = state_of(source.key);
    for (uint32_t level = 0; level < source.levels; ++level) {
        const uint32_t rows = divide_up(source.size[1][level], shape_of(state.format.layout).height_px);
        cores.for_each(uint64_t{rows} * source.size[2][level], [&](Core& /*core*/, uint64_t index) {
            const auto start_B = [&](const BoundTexture& texture) {
                return texture.offset_B[level] + index / rows * texture.layer_stride_B[level];
            };
            PlaneDecoder{state,
                         source.size[0][level],
                         source.size[1][level],
                         blocks.data() + start_B(source),
                         source.row_stride_B[level],
                         memory + start_B(decoded),
                         decoded.row_stride_B[level],
                         shape_of(state_of(decoded.key).format.layout).size_B}
                .decode_row(index % rows);
        });
    }
    decoded.data = decoded.first_plane = memory;
}

void DecodedTextures::next_round()
{
    ++round_;
    evict(kRoundsKept, 0);
}

void DecodedTextures::evict(uint64_t rounds, size_t goal_B)
{
    for (; used_B_ > goal_B && round_ - entries_.back().last_round > rounds; entries_.pop_back())
        used_B_ -= entries_.back().cost_B();
}

DecodedTextures::Entry* DecodedTextures::find_or_add(size_t size_B, const BoundTexture& texture)
{
    const auto found = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
        return entry.blocks.size() == size_B && same_blocks(entry.source, texture);
    });
    if (found != entries_.end()) {
        entries_.splice(entries_.begin(), entries_, found);
        return &*found;
    }

    BoundTexture decoded = texture;
    const size_t decoded_B = lay_out_decoded(decoded);
    const size_t cost_B = size_B + decoded_B;
    if (cost_B > kBudget_B)
        return nullptr;
    evict(kRoundsProtected, entries_.size() == kMaxEntries ? 0 : kBudget_B - cost_B);
    if (used_B_ + cost_B > kBudget_B || entries_.size() == kMaxEntries)
        return nullptr;
    std::vector<std::byte> blocks(texture.data, texture.data + size_B);
    Entry& entry = entries_.emplace_front();
    entry.source = texture;
    entry.decoded = decoded;
    entry.decoded_B = decoded_B;
    entry.blocks = std::move(blocks);
    entry.last_round = round_;
    used_B_ += cost_B;
    return &entry;
}

void DecodedTextures::substitute(Cores& cores, size_t size_B, BoundTexture& texture)
try {
    const spec::DataLayout layout = state_of(texture.key).format.layout;
    if (!is_compressed(layout) || has_palette_blocks(layout) || texture.samples != 1 ||
        state_of(texture.key).wide || debug::enabled(debug::Flag::NoCache))
        return;
    Watch::note_read_now(HostRange::of({texture.data, size_B}));
    Entry* const entry = find_or_add(size_B, texture);
    if (entry == nullptr)
        return;
    if (std::exchange(entry->last_round, round_) != round_)
        entry->compare_and_decode(cores);
    if (entry->decoded.data != nullptr)
        texture = entry->decoded;
} catch (const std::bad_alloc&) {
    // The blocks will do.
}

} // namespace mygpu::device::texture
