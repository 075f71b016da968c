// SPDX-License-Identifier: MIT
// The GLSL of draws and dispatches. Whatever can be a uniform is one, so that there are few shaders.
#pragma once

#include <string>

#include "tests/compare/gl/objects.h"

namespace mygpu::compare {

/// The programs of one context. They outlive a run, as llvmpipe is slow to compile.
class Shaders {
public:
    /// Uses the program for a draw or a dispatch, and sets its uniforms.
    void use(const Inventory& inventory, const Step& step);

private:
    std::map<std::string, GLuint> programs_; ///< by their macros
};

} // namespace mygpu::compare
