// SPDX-License-Identifier: MIT
// Scales up one quantity of a program, to see how its time follows.
#pragma once

#include <array>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

enum class Quantity {
    Draws,       ///< each draw, clear and dispatch is repeated
    Transfers,   ///< so is each upload, download, fill, copy and blit
    BufferSizes, ///< the steps still touch the same bytes of the larger objects
    ImageSizes,
    Layers,
};

struct NamedQuantity {
    Quantity quantity;
    const char* name;
};

inline constexpr std::array kQuantities = {
    NamedQuantity{Quantity::Draws, "draws"},
    NamedQuantity{Quantity::Transfers, "transfers"},
    NamedQuantity{Quantity::BufferSizes, "bytes in buffers"},
    NamedQuantity{Quantity::ImageSizes, "texels in images"},
    NamedQuantity{Quantity::Layers, "layers in arrays"},
};

/// `factor` is a square. The result raises no GL error, but may have races, so the model cannot judge it.
Program grown(const Program& program, Quantity quantity, int factor);

/// Whether a time is so far over another that neither noise nor a fixed cost explains it.
inline bool is_much_longer(double time_ms, double other_ms)
{
    return time_ms > 1.25 * other_ms && time_ms - other_ms > 0.5;
}

} // namespace mygpu::compare
