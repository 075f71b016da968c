// SPDX-License-Identifier: MIT
// A context's batches: which are pending, when each is submitted, and when its memory is free again.
//
// Pending batches never depend on each other: a use that conflicts with another batch submits that one at
// once. They can therefore be submitted in any order. A pending write of another context is submitted too:
// see scheduler_lock.h.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "gallium/drivers/mygpu/batch.h"
#include "gallium/winsys/mygpu/winsys.h"

namespace mygpu::driver {

class Scheduler {
public:
    explicit Scheduler(winsys::Winsys& winsys);
    ~Scheduler();
    Scheduler(const Scheduler&) = delete;
    Scheduler& operator=(const Scheduler&) = delete;

    /// The batch for packets outside a pass. It is good until the next call to the scheduler or the context.
    Batch& transfers();

    /// The batch that the last draw went to, or null if it cannot take another.
    [[nodiscard]] Batch* current_pass() const
    {
        return current_ != nullptr && current_->footprint_B() < kMaxBatchSize_B ? current_ : nullptr;
    }
    /// Makes a pending batch for the framebuffer, or a new one, current.
    Batch& enter_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations);
    void leave_pass() noexcept;
    /// Call after each draw. The current pass may be submitted, to keep an idle device busy.
    void count_draw(const pipe_framebuffer_state& framebuffer) noexcept
    {
        if (++draws_since_submit_ % kDrawsBetweenOffers == 0) [[unlikely]]
            offer_to_idle_device(framebuffer);
    }
    /// The current pass, or else the newest pending batch. If there is none or it is full, one for transfers.
    Batch& latest();
    /// Submits a job that expands every tile of an image's storage. It runs in order, and even after the
    /// context's own jobs have been lost, as other contexts will take the expansion as done.
    void expand(const StorageRef& storage);
    /// Changes pages of a sparse storage, after every use of it so far and before every later one.
    void bind_pages(const StorageRef& storage, const winsys::PageBind& bind);
    /// Labels the end of a frame, unless nothing was recorded since the last.
    void end_frame() noexcept;
    /// Tells each pending pass of one of the program's barriers.
    void for_each_pass(void (RenderPass::*barrier)());

    /// Call for a batch's first use of a storage.
    void claim(Storage& storage) const;
    /// The same for a resource's present storage, which no other context will then move behind our back.
    [[nodiscard]] StorageRef claim(const Resource& resource) const;
    /// Submits the batches that must run before one that is about to make an access.
    void make_way_for(const Batch& batch, Storage& storage, Access access);
    void submit_writes_of_others(Storage& storage);
    /// Whether no other context has used the storage, so that none is likely to be reading its address now.
    [[nodiscard]] bool is_only_user(const Storage& storage) const;

    /// Whether an access by the CPU would have to wait, for any context's batches or jobs.
    [[nodiscard]] bool is_busy(Storage& storage, Access access) const;
    /// Whether a batch of this context that is not submitted yet conflicts with the access.
    [[nodiscard]] bool is_pending(const Storage& storage, Access access) const;
    /// Submits what conflicts with an access by the CPU, and waits for it. `reason` is for MESA_DEBUG=perf.
    /// False if the context has lost a job, so that the device may not have done what it was asked to.
    bool wait_until_idle(Storage& storage, Access access, const char* reason);
    void submit_conflicts(const Storage& storage, Access access, const Batch* except = nullptr) noexcept;
    void submit_all() noexcept;
    /// The same, for a caller that is about to wait: the jobs may run on its thread.
    void submit_all_to_wait() noexcept;
    /// Submits the pending passes that have the resource as an attachment.
    void submit_passes_to(const Resource& resource) noexcept;

    /// Has a pending pass write the resolved `source` to `target`, a surface of `destination`, as it stores
    /// each tile. False, and nothing is done, unless a pending pass covers all of exactly that source.
    bool fold_resolve(const spec::Surface& source, Resource& destination, const spec::Surface& target);
    /// The resource's contents are undefined from now on, so pending passes need not store them.
    void invalidate(const Resource& resource);

    /// Makes all that is submitted from now on wait for the fence.
    void wait_on_device(winsys::FenceRef fence);
    /// The end of everything submitted so far, or null if nothing was.
    [[nodiscard]] const winsys::FenceRef& last_fence() const { return last_fence_; }
    /// A job that found no memory resets nothing: it raises GL_OUT_OF_MEMORY, and a new queue takes over.
    winsys::ResetStatus check_queue();
    /// Frees what finished jobs held.
    void retire() noexcept;

    /// Counters that every batch sets before its first packet, since they count more than draws.
    struct JobCounter {
        spec::SetCounter packet;
        StorageRef storage;
    };
    std::vector<JobCounter> job_counters;
    Labels labels;
    const std::shared_ptr<SchedulerLock> lock;

private:
    static constexpr size_t kMaxBatchSize_B = 8 << 20;
    static constexpr uint32_t kDrawsBetweenOffers = 64;

    Batch& open_batch(const pipe_framebuffer_state* framebuffer, const SampleLocations& locations);
    std::unique_ptr<Batch> begin_batch();
    void submit(const Batch& batch) noexcept;
    void run(std::unique_ptr<Batch> job, winsys::Queue& queue) noexcept;
    void recycle(std::unique_ptr<Batch> batch) noexcept;
    template <typename Predicate>
    void submit_if(Predicate predicate) noexcept;
    /// Whether no pending batch conflicts with one that is not among them.
    [[nodiscard]] bool is_independent(const Batch& batch) const;
    void send_to_queue(Batch& batch, winsys::Queue& queue);
    void throttle() noexcept;
    void offer_to_idle_device(const pipe_framebuffer_state& framebuffer) noexcept;

    winsys::Winsys& winsys_;
    std::unique_ptr<winsys::Queue> queue_;
    std::unique_ptr<winsys::Queue> upkeep_queue_; ///< made when it is first needed
    uint64_t queue_id_;
    const bool watched_;
    ChunkPool chunks_;
    std::vector<std::unique_ptr<Batch>> pending_; ///< oldest first, as is in_flight_
    std::vector<std::unique_ptr<Batch>> in_flight_;
    std::vector<std::unique_ptr<Batch>> spare_;
    /// Storage in which a job has just compressed tiles, although another context has ended its compression.
    std::vector<StorageRef> to_expand_;
    Batch* current_ = nullptr;
    Batch* transfers_ = nullptr;
    Batch* binds_ = nullptr;
    uint32_t draws_since_submit_ = 0;
    bool will_wait_ = false;
    bool in_frame_ = false;
    winsys::FenceRef last_fence_;
    std::vector<winsys::FenceRef> wait_for_;
};

} // namespace mygpu::driver
