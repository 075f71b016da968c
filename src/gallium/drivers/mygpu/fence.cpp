// SPDX-License-Identifier: MIT
// Flushes, the fences that they return, and what a failed job means for its context.
#include <atomic>

#include "gallium/drivers/mygpu/context.h"

struct pipe_fence_handle {
    mygpu::winsys::FenceRef job; ///< null if there was nothing to wait for
    std::atomic<uint32_t> references{1};
};

namespace mygpu::driver {
namespace {

void fence_reference(pipe_screen*, pipe_fence_handle** holder, pipe_fence_handle* fence)
{
    if (fence != nullptr)
        fence->references++;
    if (*holder != nullptr && --(*holder)->references == 0)
        delete *holder;
    *holder = fence;
}

bool fence_finish(pipe_screen*, pipe_context* pipe, pipe_fence_handle* fence, uint64_t timeout_ns)
{
    if (fence == nullptr || !fence->job)
        return true;
    const bool signalled = fence->job->wait(timeout_ns);
    if (signalled && pipe != nullptr)
        context_of(pipe).batches.check_queue();
    return signalled;
}

int fence_get_fd(pipe_screen*, pipe_fence_handle* fence)
{
    return fence->job ? fence->job->export_sync_file() : -1;
}

bool is_reset(winsys::ResetStatus status)
{
    return status == winsys::ResetStatus::Guilty || status == winsys::ResetStatus::Innocent;
}

/// OpenGL reports a reset once, and then that it is over.
pipe_reset_status take_reset_status(pipe_context* pipe)
{
    Context& context = context_of(pipe);
    const winsys::ResetStatus status = context.batches.check_queue();
    if (!is_reset(status) || context.reset_reported)
        return PIPE_NO_RESET;
    context.reset_reported = true;
    return status == winsys::ResetStatus::Guilty ? PIPE_GUILTY_CONTEXT_RESET : PIPE_INNOCENT_CONTEXT_RESET;
}

void set_device_reset_callback(pipe_context* pipe, const pipe_device_reset_callback* callback)
{
    context_of(pipe).reset_callback = callback != nullptr ? *callback : pipe_device_reset_callback{};
}

void flush(pipe_context* pipe, pipe_fence_handle** fence, unsigned flags)
{
    Context& context = context_of(pipe);
    Scheduler& batches = context.batches;
    if (batches.labels.has_markers()) [[unlikely]] {
        Batch& last = batches.latest();
        batches.labels.emit_groups_and_markers(last, last.labels);
    }
    if ((flags & PIPE_FLUSH_END_OF_FRAME) != 0)
        batches.end_frame();
    if ((flags & PIPE_FLUSH_FENCE_FD) != 0 && !batches.last_fence())
        batches.transfers(); // only a job has a sync file
    if ((flags & PIPE_FLUSH_HINT_FINISH) != 0) {
        batches.submit_all_to_wait();
        // Waiting here, and not only in fence_finish, lets glFinish report what became of the jobs.
        if (batches.last_fence())
            batches.last_fence()->wait(winsys::kWaitForever);
    } else {
        batches.submit_all();
    }
    batches.retire();
    context.winsys().update_display();
    const bool was_reset = is_reset(batches.check_queue());

    if (fence != nullptr) {
        fence_reference(pipe->screen, fence, nullptr);
        *fence = new pipe_fence_handle{batches.last_fence()};
    }
    if (was_reset && context.reset_callback.reset != nullptr) {
        if (const pipe_reset_status status = take_reset_status(pipe); status != PIPE_NO_RESET)
            context.reset_callback.reset(context.reset_callback.data, status);
    }
}

void create_fence_fd(pipe_context* pipe, pipe_fence_handle** fence, int fd, pipe_fd_type type)
{
    *fence = nullptr;
    if (type != PIPE_FD_TYPE_NATIVE_SYNC)
        return;
    if (winsys::FenceRef imported = context_of(pipe).winsys().import_sync_file(fd))
        *fence = new pipe_fence_handle{std::move(imported)};
}

void fence_server_sync(pipe_context* pipe, pipe_fence_handle* fence)
{
    Scheduler& batches = context_of(pipe).batches;
    if (fence->job && fence->job != batches.last_fence() && !fence->job->wait(0))
        batches.wait_on_device(fence->job);
}

} // namespace

void init_fence_functions(Screen& screen)
{
    screen.fence_reference = fence_reference;
    screen.fence_finish = guarded<fence_finish>;
    screen.fence_get_fd = fence_get_fd;
}

void init_fence_functions(Context& context)
{
    context.flush = guarded<flush>;
    context.create_fence_fd = guarded<create_fence_fd>;
    context.fence_server_sync = guarded<fence_server_sync>;
    context.get_device_reset_status = guarded<take_reset_status>;
    context.set_device_reset_callback = set_device_reset_callback;
}

} // namespace mygpu::driver
