// SPDX-License-Identifier: MIT
// The model of clears, draws and dispatches.
#pragma once

#include "tests/compare/model/memory.h"

namespace mygpu::compare {

struct Count {
    uint32_t least = 0;
    uint32_t most = 0;

    void add(Truth happens)
    {
        least += happens == Truth::Yes;
        most += happens != Truth::No;
    }
    Truth any() const { return least == 0 && most != 0 ? Truth::Maybe : truth(least != 0); }
};

struct DrawCounts {
    Count samples;
    Count primitives;
};

void clear(Memory& memory, const Step& step, Truth happens);
DrawCounts draw(Memory& memory, const Step& step, Truth happens);
void dispatch(Memory& memory, const Step& step, Truth happens);

} // namespace mygpu::compare
