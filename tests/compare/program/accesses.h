// SPDX-License-Identifier: MIT
// What a step reads and writes, to the texel.
#pragma once

#include "tests/compare/program/inventory.h"

namespace mygpu::compare {

struct Access {
    /// Stands for an object itself, its size and format, which each use reads and its creation writes.
    static constexpr int kDefinition = -1;

    int memory; ///< for a definition, the object's number
    int level;
    Box box;
    Path path;
    bool writes;

    bool conflicts_with(const Access& other) const
    {
        return (writes || other.writes) && memory == other.memory && level == other.level &&
               !box.intersection(other.box).empty();
    }
    /// GL orders all other writes by itself.
    bool is_shader_store() const { return writes && (path == Path::Image || path == Path::Storage); }
};

/// The step must be valid.
std::vector<Access> accesses_of(const Inventory& inventory, const Step& step);

} // namespace mygpu::compare
