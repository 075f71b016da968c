// SPDX-License-Identifier: MIT
// A context's batches: which are pending, when each is submitted, and when its memory is free again.
#include "gallium/drivers/mygpu/scheduler.h"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <functional>
#include <new>
#include <stdexcept>

#include "util/os_time.h"

#include "gallium/drivers/mygpu/report.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

constexpr size_t kMaxPending = 8;
constexpr size_t kMaxInFlight = 32;
/// Once the jobs in flight hold this much memory, only enough to keep the device busy may queue up.
constexpr size_t kHeavyLoad_B = 64 << 20;
constexpr size_t kMaxHeavyInFlight = 3;

std::atomic<uint64_t> next_queue_id{Storage::kNoQueue + 1};

} // namespace

Scheduler::Scheduler(winsys::Winsys& winsys)
    : lock(std::make_shared<SchedulerLock>(*this)), winsys_(winsys), queue_(winsys.create_queue()),
      queue_id_(next_queue_id++), watched_(winsys.info().watched), chunks_(winsys)
{
    if (!queue_)
        throw std::runtime_error("the device has no queue to spare");
    // With these capacities, moving a batch from list to list cannot fail.
    pending_.reserve(kMaxPending);
    in_flight_.reserve(kMaxInFlight + 1);
    spare_.reserve(kMaxPending + kMaxInFlight + 2);
}

Scheduler::~Scheduler()
{
    {
        const std::scoped_lock held(lock->mutex);
        submit_all();
        lock->scheduler = nullptr;
    }
    if (last_fence_)
        last_fence_->wait(winsys::kWaitForever);
}

std::unique_ptr<Batch> Scheduler::begin_batch()
{
    if (spare_.empty())
        spare_.push_back(std::make_unique<Batch>(*this, chunks_));
    std::unique_ptr<Batch> batch = std::move(spare_.back());
    spare_.pop_back();
    batch->begin();
    return batch;
}

Batch& Scheduler::open_batch(const pipe_framebuffer_state* framebuffer, const SampleLocations& locations)
{
    retire();
    if (pending_.size() == kMaxPending)
        submit(*pending_.front());
    std::unique_ptr<Batch> batch = begin_batch();
    in_frame_ = true;
    for (const JobCounter& counter : job_counters) {
        batch->use(counter.storage, Access::Write);
        batch->emit(counter.packet);
    }
    if (framebuffer != nullptr)
        batch->begin_pass(*framebuffer, locations);
    assert(pending_.size() < kMaxPending);
    return *pending_.emplace_back(std::move(batch));
}

Batch& Scheduler::transfers()
{
    if (transfers_ != nullptr && transfers_->footprint_B() >= kMaxBatchSize_B)
        submit(*transfers_);
    if (transfers_ == nullptr)
        transfers_ = &open_batch(nullptr, std::nullopt);
    if (watched_) [[unlikely]]
        labels.emit_groups_and_markers(*transfers_, transfers_->labels);
    return *transfers_;
}

Batch& Scheduler::enter_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations)
{
    current_ = nullptr;
    const auto found = std::find_if(pending_.begin(), pending_.end(), [&](const auto& batch) {
        return batch->pass && batch->pass->renders_to(framebuffer);
    });
    if (found != pending_.end()) {
        Batch& batch = **found;
        if (batch.footprint_B() >= kMaxBatchSize_B) {
            report_slow_path("a pass is split, as its batch holds %zu KiB", batch.footprint_B() >> 10);
        } else if (batch.pass->accepts_draws(locations)) {
            current_ = &batch;
            return batch;
        }
        submit(batch);
    }
    current_ = &open_batch(&framebuffer, locations);
    return *current_;
}

void Scheduler::leave_pass() noexcept
{
    if (debug::enabled(debug::Flag::NoReorder))
        submit_all();
    current_ = nullptr;
}

/// The device can then draw the first part of a long pass while the program is still issuing the rest. But
/// the second part must load its tiles again, and hides nothing of the first, so this waits for enough draws
/// to outweigh that. A multisampled pass stays whole for the sake of its resolve, and a stream that is being
/// shown must not depend on timing.
void Scheduler::offer_to_idle_device(const pipe_framebuffer_state& framebuffer) noexcept
{
    constexpr uint32_t kFewestDraws = 1024;
    constexpr uint32_t kPixelsPerDraw = 4096;
    const uint32_t pixels = uint32_t{framebuffer.width} * framebuffer.height;
    if (current_ == nullptr || watched_ || winsys_.info().cores < 2 || framebuffer.samples > 1 ||
        draws_since_submit_ < kFewestDraws + pixels / kPixelsPerDraw)
        return;
    if (!last_fence_ || last_fence_->wait(0))
        submit(*current_);
}

Batch& Scheduler::latest()
{
    if (!pending_.empty() && (current_ != nullptr || pending_.back().get() != binds_)) {
        Batch& batch = current_ != nullptr ? *current_ : *pending_.back();
        if (batch.footprint_B() < kMaxBatchSize_B)
            return batch;
        submit(batch);
    }
    return transfers();
}

void Scheduler::expand(const StorageRef& storage)
{
    // Pending batches that only read go on seeing the same pixels, so they need not be submitted.
    if (!upkeep_queue_ || upkeep_queue_->reset_status() != winsys::ResetStatus::None)
        upkeep_queue_ = winsys_.create_queue();
    std::unique_ptr<Batch> batch = begin_batch();
    batch->uses_.add(storage, Access::Write, UseSet::kEverything);
    for (const spec::Surface& level : storage->compressible_levels)
        batch->emit(spec::ExpandImage{level});
    // All of a context's queues count as one, whose jobs end in order.
    wait_for_.reserve(wait_for_.size() + 1);
    if (last_fence_)
        wait_for_.push_back(last_fence_);
    run(std::move(batch), upkeep_queue_ ? *upkeep_queue_ : *queue_);
    if (last_fence_)
        wait_for_.push_back(last_fence_);
}

void Scheduler::bind_pages(const StorageRef& storage, const winsys::PageBind& bind)
{
    // As throttle() allows.
    constexpr size_t kMaxJobs = kHeavyLoad_B / ChunkPool::kChunkSize_B;
    in_flight_.reserve(kMaxJobs + 1);
    spare_.reserve(kMaxPending + kMaxJobs + 2);

    if (binds_ != nullptr && binds_->binds_.size() == winsys::kMaxPageBinds)
        submit(*binds_);
    if (binds_ == nullptr)
        binds_ = &open_batch(nullptr, std::nullopt);
    std::vector<winsys::PageBind>& binds = binds_->binds_;
    binds_->use(storage, Access::Write);
    // Unmapped addresses lie between any two buffers, so pages that touch belong to the same one.
    if (!binds.empty() && binds.back().commit == bind.commit &&
        binds.back().address + binds.back().size_B == bind.address)
        binds.back().size_B += bind.size_B;
    else
        binds.push_back(bind);
}

void Scheduler::end_frame() noexcept
{
    if (!in_frame_)
        return;
    try {
        (pending_.empty() ? transfers() : *pending_.back())
            .emit(spec::Label{.kind = spec::LabelKind::FrameEnd});
    } catch (const std::exception& cause) {
        report_dropped_call(cause);
    }
    in_frame_ = false;
}

void Scheduler::for_each_pass(void (RenderPass::*barrier)())
{
    for (const auto& batch : pending_) {
        if (batch->pass)
            std::invoke(barrier, *batch->pass);
    }
}

void Scheduler::claim(Storage& storage) const
{
    uint64_t user = storage.user;
    if (user == queue_id_ || user == Storage::kManyQueues)
        return;
    if (user != Storage::kNoQueue || !storage.user.compare_exchange_strong(user, queue_id_))
        storage.user = Storage::kManyQueues;
}

StorageRef Scheduler::claim(const Resource& resource) const
{
    const StorageSlot::Held held = resource.storage.hold();
    claim(*held.storage);
    return held.storage;
}

void Scheduler::make_way_for(const Batch& batch, Storage& storage, Access access)
{
    submit_writes_of_others(storage);
    submit_conflicts(storage, access, &batch);
    if (access == Access::Write)
        storage.jobs.add_pending_writer(lock);
}

void Scheduler::submit_writes_of_others(Storage& storage)
{
    if (is_only_user(storage))
        return;
    for (const std::shared_ptr<SchedulerLock>& writer : storage.jobs.pending_writers_but(*lock)) {
        const auto held = lock->acquire(*writer);
        if (!held)
            continue;
        if (writer->scheduler != nullptr)
            writer->scheduler->submit_conflicts(storage, Access::Read);
        storage.jobs.remove_pending_writer(*writer);
    }
}

bool Scheduler::is_only_user(const Storage& storage) const
{
    const uint64_t user = storage.user;
    return user == queue_id_ || user == Storage::kNoQueue;
}

bool Scheduler::is_pending(const Storage& storage, Access access) const
{
    return std::any_of(pending_.begin(), pending_.end(),
                       [&](const auto& batch) { return batch->uses().conflicts_with(storage, access); });
}

bool Scheduler::is_busy(Storage& storage, Access access) const
{
    return is_pending(storage, access) ||
           (!is_only_user(storage) && !storage.jobs.pending_writers_but(*lock).empty()) ||
           !storage.jobs.wait(access, 0) ||
           (storage.shared && !storage.buffer->wait_for_sharers(access == Access::Write, false));
}

bool Scheduler::wait_until_idle(Storage& storage, Access access, const char* reason)
{
    if (!is_busy(storage, access))
        return check_queue() == winsys::ResetStatus::None;
    const int64_t start_ns = os_time_get_nano();
    submit_writes_of_others(storage);
    will_wait_ = true;
    submit_conflicts(storage, access);
    will_wait_ = false;
    storage.jobs.wait(access, winsys::kWaitForever);
    if (storage.shared)
        storage.buffer->wait_for_sharers(access == Access::Write, true);
    report_slow_path("stalled for %.3f ms: %s", static_cast<double>(os_time_get_nano() - start_ns) * 1e-6,
                     reason);
    retire();
    return check_queue() == winsys::ResetStatus::None;
}

template <typename Predicate>
void Scheduler::submit_if(Predicate predicate) noexcept
{
    for (size_t i = 0; i < pending_.size();) {
        if (predicate(*pending_[i]))
            submit(*pending_[i]);
        else
            i++;
    }
}

void Scheduler::submit_conflicts(const Storage& storage, Access access, const Batch* except) noexcept
{
    submit_if(
        [&](const Batch& batch) { return &batch != except && batch.uses().conflicts_with(storage, access); });
}

void Scheduler::submit_all() noexcept
{
    submit_if([](const Batch&) { return true; });
}

void Scheduler::submit_all_to_wait() noexcept
{
    will_wait_ = true;
    submit_all();
    will_wait_ = false;
}

void Scheduler::submit_passes_to(const Resource& resource) noexcept
{
    submit_if([&](const Batch& batch) { return batch.pass && batch.pass->attachments_of(resource) != 0; });
}

bool Scheduler::fold_resolve(const spec::Surface& source, Resource& destination, const spec::Surface& target)
{
    for (const auto& pending : pending_) {
        Batch& batch = *pending;
        const std::optional<uint32_t> attachment =
            batch.pass ? batch.pass->find_resolvable(source) : std::nullopt;
        if (!attachment)
            continue;
        // A finished tile would overwrite what the draws of other tiles have yet to read.
        if (batch.uses().conflicts_with(*destination.storage.get(), Access::Write))
            return false;
        batch.writes(destination, target);
        batch.pass->resolve(*attachment, target);
        // The batch stays pending, since its attachments are often invalidated next.
        if (current_ == &batch)
            current_ = nullptr;
        return true;
    }
    return false;
}

void Scheduler::invalidate(const Resource& resource)
{
    for (const auto& batch : pending_) {
        if (batch->pass)
            batch->pass->invalidate(batch->pass->attachments_of(resource));
    }
}

void Scheduler::wait_on_device(winsys::FenceRef fence)
{
    submit_all();
    transfers(); // so that the next flush has a job to carry the wait
    wait_for_.push_back(std::move(fence));
}

winsys::ResetStatus Scheduler::check_queue()
{
    const winsys::ResetStatus status = queue_->reset_status();
    if (status != winsys::ResetStatus::OutOfMemory)
        return status;
    raise_out_of_memory();
    last_fence_->wait(winsys::kWaitForever); // the two queues count as one, whose jobs end in order
    if (std::unique_ptr<winsys::Queue> fresh = winsys_.create_queue())
        queue_ = std::move(fresh);
    return status;
}

bool Scheduler::is_independent(const Batch& batch) const
{
    return std::ranges::none_of(batch.uses().all(),
                                [&](const UseSet::Use& use) { return is_pending(*use.storage, use.access); });
}

void Scheduler::send_to_queue(Batch& batch, winsys::Queue& queue)
{
    const uint64_t stream_address = batch.end();
    std::vector<winsys::BufferRef> shared_reads;
    std::vector<winsys::BufferRef> shared_writes;
    std::vector<winsys::BufferRef> writes;
    std::vector<winsys::BufferRef> user_memory;
    for (const UseSet::Use& use : batch.uses().all()) {
        Storage& storage = *use.storage;
        storage.jobs.collect_conflicts(queue_id_, use.access, wait_for_);
        if (storage.shared)
            (use.access == Access::Write ? shared_writes : shared_reads).push_back(storage.buffer);
        if (watched_ && use.access == Access::Write) [[unlikely]]
            writes.push_back(storage.buffer);
        if (watched_ && storage.buffer->is_user_memory()) [[unlikely]]
            user_memory.push_back(storage.buffer);
    }

    batch.fence_ = queue.submit({
        .stream_address = stream_address,
        .wait_for = wait_for_,
        .shared_reads = shared_reads,
        .shared_writes = shared_writes,
        .will_wait = will_wait_,
        .writes = writes,
        .user_memory = user_memory,
        .binds = batch.binds_,
    });
    if (!batch.fence_)
        throw std::runtime_error("the device refused a job");
    last_fence_ = batch.fence_;
    wait_for_.clear();
    for (const UseSet::Use& use : batch.uses().all()) {
        use.storage->jobs.record(queue_id_, use.access, batch.fence_);
        if (use.access == Access::Write)
            use.storage->jobs.remove_pending_writer(*lock);
        if (!use.compresses)
            continue;
        // In this order: see resource/compression.cpp.
        use.storage->compression->maybe_compressed = true;
        if (use.storage->compression->mode != Compression::Mode::On)
            to_expand_.push_back(use.storage);
    }
}

void Scheduler::submit(const Batch& batch) noexcept
{
    const auto place =
        std::find_if(pending_.begin(), pending_.end(), [&](const auto& b) { return b.get() == &batch; });
    assert(place != pending_.end());
    std::unique_ptr<Batch> job = std::move(*place);
    pending_.erase(place);
    draws_since_submit_ = 0;
    if (current_ == &batch)
        current_ = nullptr;
    if (transfers_ == &batch)
        transfers_ = nullptr;
    if (binds_ == &batch)
        binds_ = nullptr;
    assert(is_independent(*job));
    run(std::move(job), *queue_);

    try {
        for (; !to_expand_.empty(); to_expand_.pop_back())
            expand(to_expand_.back());
    } catch (const std::exception& cause) {
        report_dropped_call(cause);
        raise_out_of_memory();
    }
}

void Scheduler::run(std::unique_ptr<Batch> job, winsys::Queue& queue) noexcept
{
    bool must_wait = debug::enabled(debug::Flag::Sync);
    try {
        send_to_queue(*job, queue);
    } catch (const std::exception& cause) {
        report_dropped_call(cause);
        raise_out_of_memory();
        must_wait = true; // some storage may not know of the job
    }
    if (!job->fence_) {
        recycle(std::move(job));
        return;
    }
    if (must_wait)
        job->fence_->wait(winsys::kWaitForever);
    in_flight_.push_back(std::move(job));
    throttle();
}

void Scheduler::recycle(std::unique_ptr<Batch> batch) noexcept
{
    batch->release();
    spare_.push_back(std::move(batch));
}

void Scheduler::retire() noexcept
{
    auto running = in_flight_.begin();
    for (; running != in_flight_.end() && (*running)->fence_->wait(0); ++running)
        recycle(std::move(*running));
    in_flight_.erase(in_flight_.begin(), running);
}

void Scheduler::throttle() noexcept
{
    if (in_flight_.size() <= kMaxHeavyInFlight)
        return;
    retire();
    size_t held_B = 0;
    size_t light_limit = kMaxInFlight;
    for (const auto& job : in_flight_) {
        held_B += job->size_B() + job->used_B_;
        // Commits must not stall the program, so neither their job counts nor the one that they cut short.
        light_limit += job->binds_.empty() ? 0 : 2;
    }
    const size_t limit = held_B > kHeavyLoad_B ? kMaxHeavyInFlight : light_limit;
    if (in_flight_.size() <= limit)
        return;

    const auto kept = in_flight_.end() - static_cast<ptrdiff_t>(limit);
    kept[-1]->fence_->wait(winsys::kWaitForever);
    std::for_each(in_flight_.begin(), kept, [&](auto& job) { recycle(std::move(job)); });
    in_flight_.erase(in_flight_.begin(), kept);
}

} // namespace mygpu::driver
