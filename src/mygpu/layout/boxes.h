// SPDX-License-Identifier: MIT
// Copies, fills and expands boxes of surfaces, through their compression.
#pragma once

#include "mygpu/layout/mapped_surface.h"
#include "mygpu/layout/planes.h"

namespace mygpu::layout {

/// X and y in elements, then layers.
using Coordinates = std::array<uint32_t, 3>;

struct ElementBox {
    Coordinates origin{};
    Coordinates extent{};
};

/// A band is the part of a box in one row of tiles of one layer. No two bands share a tile, so threads may
/// write the bands of a box at the same time.
uint32_t band_count(const ElementBox& box);
ElementBox band(const ElementBox& box, uint32_t index);

/// The surfaces have one element size and sample count, and hold their boxes.
struct BoxCopy {
    MappedSurface destination;
    ElementBox box; ///< in the destination
    MappedSurface source;
    Coordinates source_origin{};
    Conversion conversion{};

    /// Never reads the memory of a solid tile, and leaves tiles that it covers with one value solid.
    void run_band(uint32_t index) const;
    void run() const;
};

/// Touches only the metadata of tiles that the box covers.
void fill_box(const MappedSurface& surface, const ElementBox& box, const Element& value);
/// Makes every tile that the box touches plain.
void expand_box(const MappedSurface& surface, const ElementBox& box);

} // namespace mygpu::layout
