// SPDX-License-Identifier: MIT
// How primitives pass from one geometry stage to the next.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mygpu/device/vector_path.h"

namespace mygpu::device::geometry {

/// One word for each lane.
using Row = std::array<uint32_t, kLanes>;

constexpr uint32_t whole_warps(uint32_t count)
{
    return (count + kLanes - 1) / kLanes * kLanes;
}

/// Primitives over shaded vertices. Corners are in the order that shaders and transform feedback see, so the
/// provoking vertex is the first or the last.
struct PrimitiveList {
    uint32_t corners = 0; ///< with adjacent vertices; or those of a patch
    uint32_t count = 0;
    /// A row of vertex numbers for each corner, `pitch` apart, filled up to a multiple of 16 with valid ones.
    const uint16_t* numbers = nullptr;
    uint32_t pitch = 0;
    const uint32_t* ids = nullptr;
    const uint8_t* flags = nullptr; ///< for the corners as the rasteriser gets them
    uint32_t stream = 0;

    [[nodiscard]] const uint16_t* corner(uint32_t index) const { return numbers + size_t{index} * pitch; }
};

class Consumer {
public:
    /// Room for the vertices of the next list, with 64 readable bytes after it.
    virtual std::byte* allocate(size_t size_B, uint32_t stream) = 0;
    virtual void consume(const PrimitiveList& list, const std::byte* vertices) = 0;

protected:
    ~Consumer() = default;
};

} // namespace mygpu::device::geometry
