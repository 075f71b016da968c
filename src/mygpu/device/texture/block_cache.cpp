// SPDX-License-Identifier: MIT
// Host functions that decode compressed blocks for generated code, through a cache in each thread.
//
// A block is looked up by its bits and not by its address, so no entry can ever be stale.
#include "mygpu/device/texture/block_cache.h"

#include <bit>
#include <cstring>
#include <memory>
#include <new>
#include <span>

#include "mygpu/device/texture/block_decoders.h"

namespace mygpu::device::texture {

namespace {

struct Tag {
    std::array<uint64_t, 2> bits{};
    uint32_t format_code = 0; ///< zero in an empty entry
    /// Not the default, which would call memcmp.
    bool operator==(const Tag& other) const
    {
        return ((bits[0] ^ other.bits[0]) | (bits[1] ^ other.bits[1]) | (format_code ^ other.format_code)) ==
               0;
    }
};

/// Direct-mapped, with `Words` words of texels in an entry.
template <size_t Words, size_t Entries>
struct Cache {
    std::array<Tag, Entries> tags;
    alignas(64) std::array<std::array<uint32_t, Words>, Entries> texels;
};

/// Decodes the blocks of one format.
class BlockDecoder {
public:
    explicit BlockDecoder(uint64_t format_code)
        : code_(static_cast<uint32_t>(format_code)), format_(std::bit_cast<BlockFormat>(code_))
    {
        if (format_.texels * words_per_texel() <= 16)
            use<16, 1024>();
        else
            use<kMaxDecodedWords, 256>();
    }

    [[nodiscard]] uint32_t words_per_texel() const
    {
        return format_.layout == spec::DataLayout::Bc6 || format_.layout == spec::DataLayout::Bc6Signed ? 2
                                                                                                        : 1;
    }

    /// The texels last until the next call.
    const uint32_t* decode(const std::byte* block)
    {
        Tag tag{.format_code = code_};
        std::memcpy(&tag.bits[0], block, 8);
        if (format_.size_B > 8)
            std::memcpy(&tag.bits[1], block + 8, 8);
        constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
        const size_t index =
            ((tag.bits[0] ^ std::rotl(tag.bits[1], 29)) * kGoldenRatio >> 54) & (tags_.size() - 1);
        uint32_t* texels = texels_ + index * entry_words_;
        if (tags_[index] != tag) {
            decode_block(format_.layout, format_.number, tag.bits, texels);
            tags_[index] = tag;
        }
        return texels;
    }

private:
    /// Without memory for the thread's cache, one entry of our own will do.
    template <size_t Words, size_t Entries>
    void use()
    {
        thread_local std::unique_ptr<Cache<Words, Entries>> cache;
        if (!cache)
            cache.reset(new (std::nothrow) Cache<Words, Entries>);
        tags_ = cache ? std::span<Tag>(cache->tags) : std::span<Tag>(spare_.tags);
        texels_ = cache ? cache->texels[0].data() : spare_.texels[0].data();
        entry_words_ = Words;
    }

    uint32_t code_;
    BlockFormat format_;
    std::span<Tag> tags_;
    uint32_t* texels_ = nullptr;
    size_t entry_words_ = 0;
    Cache<kMaxDecodedWords, 1> spare_;
};

} // namespace

uint64_t decode_texels(uint64_t requests, uint64_t count, uint64_t base, uint64_t format_code) noexcept
{
    BlockDecoder decoder(format_code);
    const size_t words = decoder.words_per_texel();
    const uint32_t* texels = nullptr;
    uint32_t decoded_offset_B = 0;
    // Lane by lane, because the taps of one lane are mostly in one block.
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        for (TexelRequest& request : std::span(reinterpret_cast<TexelRequest*>(requests), count)) {
            if (texels == nullptr || request.block_offset_B[lane] != decoded_offset_B) {
                decoded_offset_B = request.block_offset_B[lane];
                texels = decoder.decode(reinterpret_cast<const std::byte*>(base) + decoded_offset_B);
            }
            const uint32_t* texel = texels + request.texel[lane] * words;
            request.words[0][lane] = texel[0];
            request.words[1][lane] = texel[words - 1];
        }
    }
    return 0;
}

uint64_t decode_window(uint64_t request, uint64_t base, uint64_t format_code, uint64_t) noexcept
{
    BlockDecoder decoder(format_code);
    auto& window = *reinterpret_cast<WindowRequest*>(request);
    for (size_t i = 0; i < 4; ++i) {
        const uint32_t* texels =
            decoder.decode(reinterpret_cast<const std::byte*>(base) + window.block_offset_B[i]);
        std::memcpy(window.texels[i].data(), texels, sizeof(window.texels[i]));
    }
    return 0;
}

} // namespace mygpu::device::texture
