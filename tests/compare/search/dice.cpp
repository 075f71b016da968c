// SPDX-License-Identifier: MIT
// The generator is SplitMix64.
#include "tests/compare/search/dice.h"

namespace mygpu::compare {

uint32_t Dice::bits()
{
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return uint32_t(mixed >> 32);
}

int Dice::edge(int extent)
{
    constexpr int kTile = 64;
    if (percent(30))
        return one_of({0, extent});
    if (percent(50))
        return between(0, extent);
    const int tile_edge = kTile * between(0, extent / kTile);
    return std::clamp(tile_edge + one_of({-1, 0, 0, 0, 0, 1}), 0, extent);
}

Box Dice::part_of(Vec size)
{
    Box box = {{}, size};
    if (percent(20))
        return box;
    for (int Vec::*axis : {&Vec::x, &Vec::y, &Vec::z}) {
        const int extent = size.*axis;
        const int first = edge(extent);
        const int second = edge(extent);
        if (first == second && percent(70))
            continue;
        box.at.*axis = std::min({first, second, extent - 1});
        box.size.*axis = std::max(std::max(first, second) - box.at.*axis, 1);
    }
    return box;
}

Vec Dice::position_for(Vec box_size, Vec size)
{
    const Vec room = size - box_size;
    return {edge(room.x), edge(room.y), edge(room.z)};
}

} // namespace mygpu::compare
