// SPDX-License-Identifier: MIT
// Boxes of texels. A buffer is a row of one-byte texels.
#pragma once

#include <algorithm>

namespace mygpu::compare {

struct Vec {
    int x = 0;
    int y = 0;
    int z = 0; ///< a layer, a cube's face or a slice

    bool operator==(const Vec&) const = default;
    Vec operator+(Vec other) const { return {x + other.x, y + other.y, z + other.z}; }
    Vec operator-(Vec other) const { return {x - other.x, y - other.y, z - other.z}; }
    Vec operator%(Vec other) const { return {x % other.x, y % other.y, z % other.z}; }
    int volume() const { return x * y * z; }
};

inline Vec least(Vec a, Vec b)
{
    return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

inline Vec greatest(Vec a, Vec b)
{
    return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}

/// The number of a position in a grid, counted along the rows.
inline int index_in(Vec size, Vec position)
{
    return position.x + size.x * (position.y + size.y * position.z);
}

struct Box {
    Vec at;
    Vec size = {1, 1, 1};

    bool operator==(const Box&) const = default;
    Vec end() const { return at + size; }
    bool empty() const { return size.x <= 0 || size.y <= 0 || size.z <= 0; }

    Box intersection(const Box& other) const
    {
        const Vec start = greatest(at, other.at);
        return {start, least(end(), other.end()) - start};
    }

    bool contains(const Box& other) const { return !other.empty() && intersection(other) == other; }
};

template <typename Visitor>
void for_each_position(const Box& box, Visitor visit)
{
    const Vec end = box.end();
    for (int z = box.at.z; z < end.z; z++) {
        for (int y = box.at.y; y < end.y; y++) {
            for (int x = box.at.x; x < end.x; x++)
                visit(Vec{x, y, z});
        }
    }
}

} // namespace mygpu::compare
