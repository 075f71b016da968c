// SPDX-License-Identifier: MIT
// What our patches to Mesa's GL frontend ask of the driver, where Gallium has no way to ask it. This is C.
#pragma once

#include "pipe/p_state.h"

#ifdef __cplusplus
extern "C" {
#endif

struct mygpu_window_vertex {
    float position[4]; // x, y and z in GL's window coordinates, and the clip coordinate w
    float color[4];
    float texcoord[4];
};

// Takes the place of rasterisation in GL's selection and feedback modes. The driver copies what it points to.
struct mygpu_primitive_sink {
    // Gets each point, line and triangle that is left after clipping and culling, in order.
    void (*take)(void* user, const struct mygpu_window_vertex* vertices, unsigned count, bool resets_stipple);
    void* user;

    const struct pipe_rasterizer_state* rasterizer;
    const struct pipe_viewport_state* viewport;
    unsigned flipped_height_px; // of a framebuffer whose row 0 is at the top; otherwise 0
    bool only_depth_range;      // primitives may be left out, or become points, if the range of depths stays
    bool flat_colors;
    bool two_sided_colors;
    // For shaders that write none. If they are null, `take` gets only positions.
    const float* color;
    const float* texcoord;
};

// Rows of pixels in client memory or in a buffer.
struct mygpu_pixel_rows {
    enum pipe_format format;
    struct pipe_resource* buffer;
    uintptr_t start; // an offset in the buffer, or an address if that is null
    size_t stride_B;
    size_t layer_stride_B;
    bool flipped; // the first is the box's last row
};

struct mygpu_hooks {
    // Until it is set to null again, draws go to the sink. Their primitives arrive during this or a later
    // call.
    void (*set_primitive_sink)(struct pipe_context* context, const struct mygpu_primitive_sink* sink);
    // Calls `function` with a copy of the words, once the primitives of all the draws so far have arrived.
    void (*after_primitives)(struct pipe_context* context,
                             void (*function)(void* user, const uint32_t* words), void* user,
                             const uint32_t* words, unsigned count);
    // Makes all that the two above still owe arrive now.
    void (*finish_primitives)(struct pipe_context* context);

    // These move a box of an image, seen in `format`, without a draw or a staging image. They do nothing and
    // return false if they know no such way between the two formats.
    bool (*read_pixels)(struct pipe_context* context, struct pipe_resource* image, enum pipe_format format,
                        unsigned level, const struct pipe_box* box, const struct mygpu_pixel_rows* rows);
    bool (*write_pixels)(struct pipe_context* context, struct pipe_resource* image, enum pipe_format format,
                         unsigned level, const struct pipe_box* box, const struct mygpu_pixel_rows* rows);
};

// It is weak so that a Mesa without mygpu links too.
__attribute__((weak)) const struct mygpu_hooks* mygpu_find_hooks(const struct pipe_context* context);

#ifdef __cplusplus
}
#else
// Null for a context of another driver.
static inline const struct mygpu_hooks* mygpu_hooks_of(const struct pipe_context* context)
{
    return mygpu_find_hooks ? mygpu_find_hooks(context) : NULL;
}
#endif
