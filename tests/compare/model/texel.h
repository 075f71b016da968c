// SPDX-License-Identifier: MIT
// Values that know how exact they are. Each has a slack: a driver's value may differ from it by that much.
#pragma once

#include "tests/compare/program/step.h"

namespace mygpu::compare {

/// The slack of a value that GL does not define.
inline constexpr uint8_t kUndefined = 255;

/// A byte of memory. Only one that is a whole channel has a slack between 0 and kUndefined.
struct Cell {
    uint8_t value = 0;
    uint8_t slack = kUndefined;
};

/// The integer in a channel; for a float, its count of 256ths. Any other float is taken as undefined.
struct Channel {
    uint32_t value = 0;
    int slack = 0;

    bool operator==(const Channel&) const = default;
};

using Texel = std::array<Channel, 4>;

/// Missing channels are 0, and a missing alpha is 1.
Texel decode(const Format& format, const Cell* cells);
/// Keeps the bits of each value that fit.
void encode(const Format& format, const Texel& texel, Cell* cells);

/// The bits of a shader's result that a format keeps.
Texel masked(const Format& format, Texel texel);
/// As GL converts between two formats of one kind. A normalised value may be rounded either way.
Texel convert(const Format& from, const Format& to, Texel texel);
/// The mean, within 2 for channels of 8 bits. Any other channel is undefined unless all agree.
Texel mean(const Format& format, std::span<const Texel> texels);

/// A step's colour and gradient at a position. Each byte of the colour fills a whole channel.
Texel pattern(const Step& step, Vec position);
/// What an upload, a fill or a clear writes there. Its depth is even, and so unlike that of most draws.
Texel pattern(const Step& step, const Format& format, Vec position);

} // namespace mygpu::compare
