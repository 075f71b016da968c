// SPDX-License-Identifier: MIT
// The blend equation of one channel, reduced to what it means for one attachment's format.
#pragma once

#include "mygpu/spec/formats.h"
#include "mygpu/spec/state.h"

namespace mygpu::device::blend {

inline constexpr uint32_t kAlpha = 3;

enum class FactorInput : uint8_t { One, Source, SecondSource, Destination, Constant, AlphaSaturate };

/// One channel of an operand, or one minus that.
struct Factor {
    FactorInput operand = FactorInput::One;
    uint32_t channel = 0;
    bool inverted = false;

    [[nodiscard]] bool is_one() const { return operand == FactorInput::One && !inverted; }
    [[nodiscard]] bool is_zero() const { return operand == FactorInput::One && inverted; }
    [[nodiscard]] Factor inverse() const { return {operand, channel, !inverted}; }
    bool operator==(const Factor&) const = default;
};

/// The default replaces the destination with the source.
struct Equation {
    spec::BlendOp op = spec::BlendOp::Add;
    Factor source;
    Factor destination = Factor{}.inverse();

    [[nodiscard]] bool reads_destination() const;
    bool operator==(const Equation&) const = default;
};

/// For red, green, blue or alpha.
Equation equation_of(const spec::Format& format, const spec::BlendTarget& target, uint32_t channel);

} // namespace mygpu::device::blend
