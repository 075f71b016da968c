// SPDX-License-Identifier: MIT
// A job that is being recorded: one pass, or transfers and dispatches.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "gallium/drivers/mygpu/labels.h"
#include "gallium/drivers/mygpu/render_pass.h"
#include "gallium/drivers/mygpu/resource/resource.h"
#include "gallium/drivers/mygpu/stream.h"
#include "gallium/drivers/mygpu/use_set.h"

namespace mygpu::driver {

class Scheduler;

/// Declare each use before emitting the packet that makes it. A declaration keeps the storage alive until
/// the job ends, and submits the other batches that must run first; never this one.
class Batch : public Stream {
public:
    Batch(Scheduler& scheduler, ChunkPool& pool) : Stream(pool), scheduler_(scheduler) {}

    /// These return the address of the storage that they declare.
    uint64_t reads(const Resource& resource) { return use(resource, Access::Read); }
    uint64_t writes(const Resource& resource) { return use(resource, Access::Write); }
    /// Of a use that is over with the draw's geometry, as that of vertices is, only a span lasts, or nothing.
    uint64_t use(const Resource& resource, Access access, UseSet::Span lasting = UseSet::kEverything)
    {
        // No other storage can have the address of one that the batch holds.
        const uint64_t address = resource.address();
        const uint64_t needed =
            (access == Access::Write ? kWritten : 0) | (lasting.end_B != 0 ? kAllLasts : 0);
        const bool known = (recent_use(address) & (~(kWritten | kAllLasts) | needed)) == (address | needed);
        return known ? address : add_use(resource, access, lasting);
    }
    /// Declares a read, and returns whether the batch also writes the resource.
    bool reads_own_writes(const Resource& resource) { return (recent_use(reads(resource)) & kWritten) != 0; }
    void use(const StorageRef& storage, Access access)
    {
        // While a batch is pending, no other of its context can take up a conflicting use, so a use that it
        // has declared once needs no second look.
        const uint64_t stamp = storage->stamp.load(std::memory_order_relaxed);
        if ((access == Access::Read ? stamp | 1 : stamp) != write_stamp_) [[unlikely]]
            add_use(storage, access);
    }
    /// Whether the pass uses the storage, and may have a CopyBuffer to these bytes of it between two draws.
    [[nodiscard]] bool can_overwrite(const Storage& storage, uint32_t offset_B, uint32_t size_B) const;
    [[nodiscard]] bool is_writing(const Storage& storage) const
    {
        const uint64_t stamp = storage.stamp.load(std::memory_order_relaxed);
        return (stamp | 1) == write_stamp_ ? stamp == write_stamp_
                                           : uses_.conflicts_with(storage, Access::Read);
    }
    /// Emits the Barrier packet that the pass has asked for, if it has.
    void emit_requested_barrier()
    {
        if (pass->barrier_requested()) [[unlikely]] {
            emit(spec::Barrier{});
            pass->barrier_emitted();
        }
    }
    [[nodiscard]] const UseSet& uses() const { return uses_; }

    /// Empty in a batch of transfers and dispatches.
    std::optional<RenderPass> pass;
    /// How many of the device's counter slots the stream has set.
    uint32_t counter_slots = 0;
    /// What the stream has shown so far.
    LabelState labels;

private:
    friend class Scheduler;

    static constexpr uint64_t kWritten = 1;
    static constexpr uint64_t kAllLasts = 2;

    void begin();
    void begin_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations);
    /// Returns the stream's address.
    uint64_t end() noexcept;
    void release() noexcept;
    void add_use(const StorageRef& storage, Access access);
    uint64_t add_use(const Resource& resource, Access access, UseSet::Span lasting);
    void add_use(const StorageRef& storage, Access access, UseSet::Span lasting);
    uint64_t& recent_use(uint64_t address) { return recent_uses_[address / 64 % recent_uses_.size()]; }
    [[nodiscard]] size_t footprint_B() const { return size_B() + orphans_B_; }

    Scheduler& scheduler_;
    UseSet uses_;
    /// Addresses of storage in uses_, with those two flags. They spare most draws the resources' locks.
    std::array<uint64_t, 61> recent_uses_{};
    uint64_t write_stamp_ = 0; ///< odd, and unique in the process; a read's stamp is one less
    size_t used_B_ = 0;        ///< the size of all storage in uses_
    size_t orphans_B_ = 0;     ///< the part of it that only this job keeps alive
    size_t counted_at_B_ = 0;  ///< used_B_ when the orphans were last counted
    Upload pass_descriptor_;
    winsys::FenceRef fence_;
};

} // namespace mygpu::driver
