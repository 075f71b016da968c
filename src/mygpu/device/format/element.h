// SPDX-License-Identifier: MIT
// Converts between the bits of an uncompressed element and a shader's four channels, in vector IR.
#pragma once

#include <array>
#include <optional>

#include "mygpu/device/vir/builder.h"
#include "mygpu/spec/formats.h"

namespace mygpu::device::format {

/// Red, green, blue and alpha: integers for Uint and Sint, else the bits of floats.
using Channels = std::array<vir::Int, 4>;
/// An element's bytes, low word first, in as many words as it has.
using Words = std::array<vir::Int, 4>;

/// Whether unpack and pack know the format. They raise BadDescriptor if not.
bool is_plain(const spec::Format& format);
bool is_integer(const spec::Format& format);

/// The width of each stored channel, X first; zero for those that the layout lacks, and for compressed
/// layouts.
std::array<uint32_t, 4> channel_bits(spec::DataLayout layout);
/// The 32-bit words that an element takes.
uint32_t word_count(spec::DataLayout layout);
/// True if every stored channel is an unsigned normalised byte.
bool is_unorm8(const spec::Format& format);
/// Which of red, green, blue and alpha is written to a stored channel, if any is.
std::optional<uint32_t> source_of(const spec::Format& format, uint32_t stored);

/// Ignores whatever follows the element in its last word.
Channels unpack(vir::Builder& b, const spec::Format& format, const Words& words);
/// Clamps and rounds. Whatever follows the element in its last word is zero.
Words pack(vir::Builder& b, const spec::Format& format, const Channels& channels);

/// The two halves of unpack. Stored channels that the layout lacks are invalid, and swizzle to zero.
Channels unpack_stored(const spec::Format& format, const Words& words);
Channels swizzle(vir::Builder& b, const std::array<spec::Channel, 4>& from, const Channels& channels,
                 bool integer);

/// `(word & mask) * scale`, for a mask below 2^23.
vir::Float scale_field(vir::Int word, uint32_t mask, float scale);

/// Limits a value to the range that a stored channel can hold. Signed floats are left alone.
vir::Int clamp_to_range(const spec::Format& format, uint32_t stored, vir::Int value);

} // namespace mygpu::device::format
