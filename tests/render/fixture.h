// SPDX-License-Identifier: MIT
// The base of rendering tests: a fresh context, a black target, and assertions about its pixels.
#pragma once

#include "harness/objects.h"

#include <gtest/gtest.h>

#include <functional>

namespace mygpu::harness {

inline constexpr Color kBlack = {0, 0, 0};
inline constexpr Color kWhite = {255, 255, 255};
inline constexpr Color kRed = {255, 0, 0};
inline constexpr Color kGreen = {0, 255, 0};
inline constexpr Color kBlue = {0, 0, 255};

std::ostream& operator<<(std::ostream& stream, Color color);

using Painter = std::function<Color(int x, int y)>;

/// Whether every channel of every pixel is within `tolerance` of what `expected` gives for it.
testing::AssertionResult matches(const Image& image, const Painter& expected, int tolerance = 0);

class RenderTest : public testing::Test {
protected:
    /// Several of the device's tiles across, so that their seams are tested.
    static constexpr int kSize = 256;

    explicit RenderTest(Api api = {});
    void TearDown() override;

    testing::AssertionResult shows(const Painter& expected, int tolerance = 0) const;
    testing::AssertionResult shows(Color everywhere, int tolerance = 0) const;

    /// Uses a fragment shader, which may read `varying vec2 uv`: 0 to 1 across the viewport. The source
    /// has no #version line: it is GLSL 1.20, or ES 1.00 at high precision.
    void use_fragment_shader(const std::string& source) const;

    /// Uses a program that draws in one colour.
    void use_color(Color color) const;

    const Api api_;
    const Context context_;
    const Target target_;
};

/// The clip-space coordinate of a position in the target's pixels.
constexpr float clip(float pixels)
{
    return pixels / 128 - 1;
}

} // namespace mygpu::harness
