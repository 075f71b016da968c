// SPDX-License-Identifier: MIT
// Decodes S3TC and RGTC, whose blocks are two endpoints and an index for each texel, in vector IR.
#pragma once

#include "mygpu/device/format/element.h"

namespace mygpu::device::texture {

bool has_palette_blocks(spec::DataLayout layout);

/// Either `words` holds each lane's own block, or `shared` holds a block in each quad and `first_word` says
/// at which lane each lane's block begins.
struct PaletteBlocks {
    format::Words words;
    vir::Int shared, first_word;
};

/// Texel 4y + x of each lane's block, in the decoded format.
vir::Int decode_palette_texel(const spec::Format& format, const PaletteBlocks& blocks, vir::Int texel);

} // namespace mygpu::device::texture
