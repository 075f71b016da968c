// SPDX-License-Identifier: MIT
// Rates a step by how likely it is to show a fault of order, so that the generator can take the best of a
// few.
//
// Such a fault needs two steps close together that reach the same memory in different ways, and a result that
// lasts until it is checked. Steps that are chosen blindly seldom meet, and soon draw over each other.
#pragma once

#include <deque>

#include "tests/compare/program/accesses.h"

namespace mygpu::compare {

class Interest {
public:
    /// The step must be valid.
    int rate(const Inventory& inventory, const Step& step) const;
    /// Call before the inventory follows a step that was taken.
    void follow(const Inventory& inventory, const Step& step);

private:
    struct Use {
        Access access;
        int context;
    };

    std::deque<Use> recent_;
    std::deque<Access> results_; ///< what steps wrote from something that they had read
};

} // namespace mygpu::compare
