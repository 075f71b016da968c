// SPDX-License-Identifier: MIT
// A job that is being recorded: one pass, or transfers and dispatches.
//
// Beside its packets, a batch keeps the set of storage that they use. Say that a pass samples texture T, and
// the program then copies into T. The batch of transfers declares a write of T, which conflicts with the
// pass's read, so the pass is submitted first. Within one pass, a conflict becomes a Barrier packet instead.
#pragma once

#include <array>
#include <cassert>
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
    /// A write by a packet that leaves tiles compressed, if its surface names their metadata.
    void writes(const Resource& image, const spec::Surface& surface);
    /// `lasting` holds the bytes that a pass may still use once its draws' geometry has run. Of a
    /// vertex buffer that is none, and of a fragment shader's uniform buffer its bound range. Any other bytes
    /// may be updated between two draws.
    uint64_t use(const Resource& resource, Access access, UseSet::Span lasting = UseSet::kEverything)
    {
        return declare(resource, {access, Role::None, lasting});
    }
    /// A use by the draws from here on. If earlier draws had the storage in another role, the next draw waits
    /// for them.
    uint64_t bind(const Resource& resource, Role role, UseSet::Span lasting = UseSet::kEverything)
    {
        return declare(resource, {role == Role::Read ? Access::Read : Access::Write, role, lasting});
    }
    /// For the address that a declaration has just returned.
    [[nodiscard]] bool is_written(uint64_t address) { return recent_use(address).written; }

    void use(const StorageRef& storage, Access access)
    {
        // While a batch is pending, no other of its context can take up a conflicting use, so a use that it
        // has declared once needs no second look. The storage's stamp names the batch that declared it
        // last, and says whether for reading or for writing.
        const uint64_t stamp = storage->stamp.load(std::memory_order_relaxed);
        if (stamp != write_stamp() && (stamp != read_stamp_ || access == Access::Write)) [[unlikely]]
            add_use(storage, access);
    }
    /// Whether the pass uses the storage, and may have a CopyBuffer to these bytes of it between two draws.
    [[nodiscard]] bool can_overwrite(const Storage& storage, uint32_t offset_B, uint32_t size_B) const;
    [[nodiscard]] bool is_writing(const Storage& storage) const
    {
        return uses_.conflicts_with(storage, Access::Read);
    }

    /// Call just before a Draw or Clear packet that uses these attachments, once all its other uses are
    /// declared.
    void begin_command(AttachmentUse use)
    {
        assert(pass);
        pass->order(use);
        emit_requested_barrier();
        pass->touch(use);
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

    struct Declaration {
        Access access = Access::Read;
        Role role = Role::None;
        UseSet::Span lasting = UseSet::kEverything;
    };

    /// A summary of one entry of uses_, found by the storage's address. No other storage can have that
    /// address while the batch holds this one.
    struct RecentUse {
        uint64_t address = 0;
        Role role = Role::None;
        bool written = false;
        bool all_lasts = false;

        [[nodiscard]] bool covers(const Declaration& wanted) const
        {
            return (written || wanted.access == Access::Read) &&
                   (wanted.role == role || wanted.role == Role::None) &&
                   (all_lasts || wanted.lasting.empty());
        }
    };

    uint64_t declare(const Resource& resource, const Declaration& declaration)
    {
        const uint64_t address = resource.address();
        const RecentUse& recent = recent_use(address);
        return recent.address == address && recent.covers(declaration) ? address
                                                                       : add_use(resource, declaration);
    }

    void begin();
    void begin_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations);
    /// Returns the stream's address.
    uint64_t end() noexcept;
    void release() noexcept;
    void add_use(const StorageRef& storage, Access access);
    uint64_t add_use(const Resource& resource, const Declaration& declaration);
    UseSet::Use& add_claimed_use(const StorageRef& storage, const Declaration& declaration);
    RecentUse& recent_use(uint64_t address) { return recent_uses_[address / 64 % recent_uses_.size()]; }
    [[nodiscard]] uint64_t write_stamp() const { return read_stamp_ + 1; }
    [[nodiscard]] size_t footprint_B() const { return size_B() + orphans_B_; }

    Scheduler& scheduler_;
    UseSet uses_;
    /// They spare most draws the resources' locks.
    std::array<RecentUse, 61> recent_uses_{};
    uint64_t read_stamp_ = 0; ///< it and the number after it are unique in the process
    size_t used_B_ = 0;       ///< the size of all storage in uses_
    size_t orphans_B_ = 0;    ///< the part of it that only this job keeps alive
    size_t counted_at_B_ = 0; ///< used_B_ when the orphans were last counted
    Upload pass_descriptor_;
    std::vector<winsys::PageBind> binds_; ///< a batch that has any has no work of its own
    winsys::FenceRef fence_;
};

} // namespace mygpu::driver
