// SPDX-License-Identifier: MIT
// Decodes S3TC and RGTC, whose blocks are two endpoints and an index for each texel, in vector IR.
#pragma once

#include "mygpu/device/format/element.h"

namespace mygpu::device::texture {

bool has_palette_blocks(spec::DataLayout layout);

/// A block in each lane of `words`. Each lane decodes that of lane `source`, or its own if that is invalid.
struct PaletteBlocks {
    format::Words words;
    vir::Int source;
};

/// Texel 4y + x of each lane's block, in the decoded format.
vir::Int decode_palette_texel(const spec::Format& format, const PaletteBlocks& blocks, vir::Int texel);

} // namespace mygpu::device::texture
