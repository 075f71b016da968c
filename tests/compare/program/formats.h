// SPDX-License-Identifier: MIT
// The pixel formats that programs use.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace mygpu::compare {

enum class FormatId { Rgba8 }; ///< an index into formats()

enum class Kind { Unorm, Uint, Float, Depth };

/// A float counts 256ths, so that sums of small ones are exact even in 16 bits.
inline constexpr uint32_t kFloatOne = 256;

/// A depth format is modelled as a byte of depth and, if it has stencil, a byte of that.
struct Format {
    std::string_view name;
    Kind kind;
    std::array<int, 4> bits;
    unsigned internal_format; ///< 0 for a layout that only client memory has
    unsigned pixel_format;
    unsigned pixel_type;
    /// Whether it has views and copies in the other such formats of its size.
    bool reinterpretable = true;
    bool blue_first = false;

    int size_B() const { return (bits[0] + bits[1] + bits[2] + bits[3]) / 8; }
    bool is_srgb() const { return name.starts_with("srgb"); }
    /// Whether it can be a shader's image. Its name is then GLSL's.
    bool has_images() const { return reinterpretable && !is_srgb(); }
    bool has_stencil() const { return kind == Kind::Depth && bits[1] != 0; }
    /// The bits of a shader's result that go to a channel.
    uint32_t mask(int channel) const
    {
        return kind == Kind::Float ? kFloatOne - 1 : uint32_t((uint64_t{1} << bits[channel]) - 1);
    }
    /// The integer that stands for 1.
    uint32_t one(int channel) const
    {
        if (kind == Kind::Float)
            return kFloatOne;
        return kind == Kind::Uint || bits[channel] == 0 ? 1 : mask(channel);
    }
};

std::span<const Format> formats();

inline const Format& describe(FormatId id)
{
    return formats()[size_t(id)];
}

/// Whether the bits of one format can be taken as the other's.
bool are_compatible(FormatId a, FormatId b);

} // namespace mygpu::compare
