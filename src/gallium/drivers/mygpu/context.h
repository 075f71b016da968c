// SPDX-License-Identifier: MIT
// The pipe_context: bound state, and the batches that it is recorded into.
#pragma once

#include <memory>

#include "pipe/p_context.h"

#include "gallium/drivers/mygpu/guarded.h"
#include "gallium/drivers/mygpu/scheduler.h"
#include "gallium/drivers/mygpu/screen.h"

struct blitter_context;

namespace mygpu::driver {

struct BoundState;
struct BlitState;
class Recorder;

class Context : public pipe_context {
public:
    Context(Screen& owner, void* frontend_data);
    ~Context();
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    [[nodiscard]] winsys::Winsys& winsys() const { return screen_of(screen).winsys(); }
    /// Call after replacing a resource's storage.
    void rebind(const Resource& resource);

    Scheduler batches;
    const std::unique_ptr<BoundState> state;
    pipe_device_reset_callback reset_callback{};
    bool reset_reported = false;

    /// Created by selection/, for the first draw in selection or feedback mode.
    std::shared_ptr<Recorder> recorder;

    /// Defined and created by blit/. It is destroyed first, while the context still works.
    std::shared_ptr<BlitState> blits;
};

inline Context& context_of(pipe_context* context)
{
    return *static_cast<Context*>(context);
}

pipe_context* create_context(pipe_screen* screen, void* frontend_data, unsigned flags);

void init_clear_functions(Context& context);
void init_draw_functions(Context& context);
void init_fence_functions(Context& context);
void init_query_functions(Context& context);

/// Which state an operation of u_blitter changes, beside the pipeline and the framebuffer.
struct BlitterUse {
    bool textures = true;          ///< false for clears
    bool render_condition = false; ///< true if the operation obeys it
};
/// Call before each operation of u_blitter, which restores the state and suspends queries by itself.
void save_state_for_blitter(Context& context, blitter_context* blitter, BlitterUse use);

/// Transfer packets ignore the render condition: while there is one, draw, or ask render_condition_passes.
bool has_render_condition(const Context& context);
/// Waits for the query if it must. True if there is no condition.
bool render_condition_passes(Context& context);

} // namespace mygpu::driver
