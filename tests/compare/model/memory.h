// SPDX-License-Identifier: MIT
// The contents of the model's objects.
#pragma once

#include "tests/compare/model/texel.h"
#include "tests/compare/program/inventory.h"

namespace mygpu::compare {

/// Whether something happens. What may or may not be written becomes undefined.
enum class Truth { No, Maybe, Yes };

inline Truth both(Truth a, Truth b)
{
    return std::min(a, b);
}

inline Truth truth(bool condition)
{
    return condition ? Truth::Yes : Truth::No;
}

inline Truth opposite(Truth a)
{
    return a == Truth::Maybe ? a : truth(a == Truth::No);
}

inline constexpr int kDepthChannel = 1;
inline constexpr int kStencilChannel = 2;

/// The mask of channels that a clear or a blit writes in a depth format.
inline int aspects_of(const Step& step)
{
    return (step.depth_write ? kDepthChannel : 0) | (step.writes_stencil() ? kStencilChannel : 0);
}

/// One level of an object, in that object's format and coordinates.
struct Surface {
    const Format* format = nullptr;
    Cell* cells = nullptr;
    Vec size;
    int samples = 1;
    int texel_B = 1;

    Cell* at(Vec position, int sample = 0) const
    {
        return cells + (ptrdiff_t{index_in(size, position)} * samples + sample) * texel_B;
    }
    Texel load(Vec position, int sample = 0) const { return decode(*format, at(position, sample)); }
    /// Writes the channels that have a bit in the mask.
    void store(Vec position, int sample, const Texel& texel, Truth happens = Truth::Yes, int mask = 15) const;
    void make_undefined(const Box& box) const;
};

class Memory {
public:
    /// Follows a step that may create an object, whose contents are then undefined.
    void apply(const Step& step);
    /// The place's level; a surface with no cells for no place.
    Surface surface(const Place& place);

    const Inventory& inventory() const { return inventory_; }

private:
    Inventory inventory_;
    std::vector<std::vector<std::vector<Cell>>> cells_; ///< by memory and level
};

} // namespace mygpu::compare
