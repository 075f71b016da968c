// SPDX-License-Identifier: MIT
// A texture of random bytes in GPU memory, laid out without the device's help.
#pragma once

#include <algorithm>
#include <random>

#include "mygpu/device/format/tests/warp_function.h"
#include "mygpu/device/texture/keys.h"
#include "mygpu/layout/tiling.h"

namespace mygpu::device::texture {

class TestTexture {
public:
    static constexpr uint64_t kAddress = 0x100000;
    static constexpr uint32_t kTable_B = 256;

    /// Takes the format, target, tiling, sizes, levels and samples from `shape`.
    TestTexture(const spec::Texture& shape, std::mt19937& random)
        : descriptor(shape), shape_(shape_of(shape.format.layout))
    {
        const auto up = [](uint32_t value, uint32_t unit) { return (value + unit - 1) / unit; };
        const uint32_t tile = shape.tiling == spec::Tiling::Tiled ? 4 : 1;
        for (uint32_t level = 0; level < shape.level_count; ++level) {
            const uint32_t row_B =
                up(up(size(0, level), shape_.width_px), tile) * tile * tile * shape_.size_B;
            const uint32_t layer_B = row_B * up(up(size(1, level), shape_.height_px), tile);
            levels_.push_back({descriptor.size_B, row_B, layer_B, layer_B * size(2, level)});
            descriptor.size_B += levels_.back().sample_stride_B << shape.samples_log2;
        }
        bytes_.resize(kTable_B + descriptor.size_B + kReadSlack_B);
        for (std::byte& byte : bytes_)
            byte = static_cast<std::byte>(random());
        std::memcpy(bytes_.data(), levels_.data(), levels_.size() * sizeof(spec::Level));
        descriptor.levels = kAddress;
        descriptor.address = kAddress + kTable_B;
        descriptor.swizzle = {spec::Channel::X, spec::Channel::Y, spec::Channel::Z, spec::Channel::W};
        bind();
    }

    void bind()
    {
        const MemoryMap memory(
            {{.address = kAddress, .bytes = std::span(bytes_).first(bytes_.size() - kReadSlack_B)}});
        bind_texture(memory, descriptor, false, bound);
    }

    /// Has code reach it as it would a texture of many gibibytes.
    void make_wide()
    {
        TextureState state = state_of(bound.key);
        state.wide = true;
        bound.key = key_of(state);
    }

    [[nodiscard]] TextureRef ref(vir::Builder& b) const
    {
        return {bound.key, b.constant_scalar(reinterpret_cast<int64_t>(&bound)),
                static_cast<isa::Target>(static_cast<int>(descriptor.target) - 1)};
    }

    [[nodiscard]] int size(uint32_t axis, uint32_t level) const
    {
        const bool shrinks = axis < 2 || descriptor.target == spec::TextureTarget::Image3D;
        return static_cast<int>(std::max(
            std::array{descriptor.width, descriptor.height, descriptor.depth}[axis] >> (shrinks ? level : 0),
            1U));
    }

    /// The element that holds a texel.
    [[nodiscard]] const uint8_t* element(uint32_t level, uint32_t x, uint32_t y, uint32_t layer,
                                         uint32_t sample = 0) const
    {
        const spec::Level& at = levels_[level];
        x /= shape_.width_px;
        y /= shape_.height_px;
        const size_t in_plane = descriptor.tiling == spec::Tiling::Tiled
                                    ? layout::tiled_offset_B(x, y, at.row_stride_B, shape_.size_B)
                                    : y * at.row_stride_B + x * shape_.size_B;
        return reinterpret_cast<const uint8_t*>(&bytes_.at(
            kTable_B + at.offset_B + layer * at.layer_stride_B + sample * at.sample_stride_B + in_plane));
    }

    spec::Texture descriptor;
    BoundTexture bound;

private:
    spec::ElementShape shape_;
    std::vector<spec::Level> levels_;
    std::vector<std::byte> bytes_;
};

} // namespace mygpu::device::texture
