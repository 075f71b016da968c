// SPDX-License-Identifier: MIT
// The GL calls of clears, draws and dispatches, in one context.
#pragma once

#include "tests/compare/gl/shaders.h"

namespace mygpu::compare {

class Drawing {
public:
    /// The context must be current, now and at every call.
    explicit Drawing(const Objects& objects);

    void bind_framebuffer(const Step& step);
    void clear(const Step& step);
    void draw(const Step& step);
    void dispatch(const Step& step);

    /// GL shows what another context did to an object only once it is bound again.
    void unbind_all();

private:
    void restore_framebuffer(const Step& step);
    void bind_resources(const Step& step);
    void bind_texture(const Step& step);
    void issue_draw(const Step& step);
    /// Puts a command into the indirect buffer, and returns its offset.
    int store_command(const Step& step, const std::array<int, 4>& words);

    const Objects& objects_;
    Shaders shaders_;
    std::optional<Framebuffer> framebuffer_;
    GLuint buffer_texture_ = 0;
    GLuint commands_ = 0;
    int next_command_ = 0;
    GLuint bound_texture_ = 0;
    int bound_generation_ = 0;
};

} // namespace mygpu::compare
