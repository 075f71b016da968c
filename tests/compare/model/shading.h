// SPDX-License-Identifier: MIT
// The model of what shaders compute, of which gl/shaders.cpp is the GLSL. All of it is integer arithmetic.
//
// The invocations of a stage form a grid: the instances for vertices, and the area for fragments or a
// dispatch. At its position in that grid, an invocation computes
//
//     the step's colour + its gradient (not in a vertex) + what this stage or the vertex has read
//
// It reads the texel or word of `from` at its position, which wraps around. It writes the texel or word of
// `to` at its position if there is one, so no two write the same; an atomic addition wraps around.
#pragma once

#include "tests/compare/model/memory.h"

namespace mygpu::compare {

class Shading {
public:
    Shading(Memory& memory, const Step& step);

    /// What the vertices of an instance have read.
    Texel vertex_input(Vec instance) const;
    Texel vertex_value(const Texel& input) const;
    /// The value of a fragment or of a compute shader's invocation.
    Texel value(Vec position, const Texel& vertex_input) const;

    /// Does the step's image or storage write, if it belongs to this stage.
    void write(Stage stage, Vec position, const Texel& value, Truth happens) const;
    /// Writes the low byte of each channel to a word of `to`.
    void write_word(int index, const Texel& value, Truth happens) const;

private:
    Vec grid(Stage stage) const;
    Texel read(Stage stage, Vec position) const;
    void add_to_word(int index, const Texel& value, Truth happens) const;

    const Step& step_;
    const Surface from_;
    const Surface to_;
    const bool reads_stencil_;
};

} // namespace mygpu::compare
