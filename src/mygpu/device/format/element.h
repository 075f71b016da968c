// SPDX-License-Identifier: MIT
// Converts between the bits of an uncompressed element and a shader's four channels, in vector IR.
#pragma once

#include <array>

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

/// Ignores whatever follows the element in its last word.
Channels unpack(vir::Builder& b, const spec::Format& format, const Words& words);
/// Clamps and rounds.
Words pack(vir::Builder& b, const spec::Format& format, const Channels& channels);

} // namespace mygpu::device::format
