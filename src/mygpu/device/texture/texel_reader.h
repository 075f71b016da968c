// SPDX-License-Identifier: MIT
// Reads texels from memory, and decodes those that are block-compressed.
#pragma once

#include "mygpu/device/texture/window.h"

namespace mygpu::device::texture {

/// The words of the elements at `base + offsets_B`, in every lane.
format::Words gather_elements(const TextureImage& image, vir::Scalar base, vir::Int offsets_B,
                              vir::Access access);
/// The same for any `count` words, up to four.
format::Words gather_words(vir::Builder& b, uint32_t count, vir::Scalar base, vir::Int offsets_B,
                           vir::Access access);

/// The words of each texel of the footprint, in the decoded format. All lanes' coordinates must be in range.
/// If the instruction asks for residency, a texel is one float instead: 1 if it is missing, and else 0.
Taps gather_texels(const TextureImage& image, const Footprint& footprint);

/// Which window a read tries before it gathers.
enum class Windows : uint8_t { Best, Warp, None };

/// The same as gather_texels() for those in `lanes`, and faster where they are close together. The way to an
/// address is a long chain of operations, so a read comes in two steps: chains that are started together
/// overlap.
class TexelRead {
public:
    TexelRead(const TextureImage& image, const Footprint& footprint, vir::Mask lanes,
              Windows windows = Windows::Best);

    [[nodiscard]] Taps finish() const;
    /// For a caller who knows that the window fits.
    [[nodiscard]] Taps read_window() const;

private:
    const TextureImage& image_;
    Footprint footprint_;
    std::optional<Sharing> sharing_;
    Window window_;
    vir::Scalar quad_rows_;
    SharedPlane plane_;
    WindowAddresses addresses_;
    std::optional<TexelPicker> picker_;
};

/// Whether elements can be loaded a block at a time, and that is quicker than gathering them.
bool loads_blocks(const TextureImage& image);

} // namespace mygpu::device::texture
