// SPDX-License-Identifier: MIT
// A job that is being recorded: one pass, or transfers and dispatches.
#include "gallium/drivers/mygpu/batch.h"

#include <atomic>
#include <cassert>
#include <cstring>

#include "gallium/drivers/mygpu/scheduler.h"

namespace mygpu::driver {
namespace {

constexpr size_t kOrphanCountInterval_B = 4 << 20;

size_t orphaned_size_B(const UseSet& uses)
{
    size_t size_B = 0;
    for (const UseSet::Use& use : uses.all()) {
        if (use.storage.use_count() == 1)
            size_B += use.storage->held_B();
    }
    return size_B;
}

} // namespace

void Batch::begin()
{
    assert(uses_.all().empty() && !pass && !fence_);
    static std::atomic<uint64_t> next_stamp{2};
    read_stamp_ = next_stamp.fetch_add(2, std::memory_order_relaxed);
    begin_stream();
}

void Batch::begin_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations)
{
    pass.emplace(framebuffer, locations);
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        if ((pass->attachments() & 1U << i) == 0)
            continue;
        const StorageRef storage = scheduler_.claim(resource_of(pass->surface(i)->texture));
        add_claimed_use(storage, {Access::Write}).compresses =
            storage->compression->mode == Compression::Mode::On;
    }
    pass_descriptor_ = allocate(spec::Pass::kSize_B);
    emit(spec::BeginPass{.pass = pass_descriptor_.address});
}

uint64_t Batch::end() noexcept
{
    const bool in_pass = pass.has_value();
    if (in_pass)
        std::memcpy(pass_descriptor_.bytes, spec::pack(pass->finish()).data(), spec::Pass::kSize_B);
    pass.reset();
    return end_stream(in_pass);
}

void Batch::release() noexcept
{
    pass.reset();
    uses_.clear();
    recent_uses_ = {};
    release_chunks();
    fence_.reset();
    binds_.clear();
    counter_slots = 0;
    labels = {};
    used_B_ = orphans_B_ = counted_at_B_ = 0;
}

void Batch::writes(const Resource& image, const spec::Surface& surface)
{
    add_claimed_use(scheduler_.claim(image), {Access::Write}).compresses |= surface.metadata != 0;
}

uint64_t Batch::add_use(const Resource& resource, const Declaration& declaration)
{
    const UseSet::Use& use = add_claimed_use(scheduler_.claim(resource), declaration);
    const uint64_t address = use.storage->buffer->address();
    recent_use(address) = {address, use.role, use.access == Access::Write,
                           use.lasting.begin_B == 0 && use.lasting.end_B == UINT32_MAX};
    return address;
}

void Batch::add_use(const StorageRef& storage, Access access)
{
    scheduler_.claim(*storage);
    const bool written = add_claimed_use(storage, {access}).access == Access::Write;
    storage->stamp.store(written ? write_stamp() : read_stamp_, std::memory_order_relaxed);
}

bool Batch::can_overwrite(const Storage& storage, uint32_t offset_B, uint32_t size_B) const
{
    const UseSet::Use* use = uses_.find(storage);
    return use != nullptr && (offset_B >= use->lasting.end_B || offset_B + size_B <= use->lasting.begin_B);
}

UseSet::Use& Batch::add_claimed_use(const StorageRef& storage, const Declaration& declaration)
{
    assert(!fence_); // a job that has been submitted takes no more
    const UseSet::Use* earlier = uses_.find(*storage);
    if (earlier == nullptr || earlier->access < declaration.access) {
        scheduler_.make_way_for(*this, *storage, declaration.access);
        // Neither summary must go on saying that this batch only reads.
        storage->stamp.store(0, std::memory_order_relaxed);
        recent_use(storage->buffer->address()) = {};
    }
    UseSet::Use& use = uses_.add(storage, declaration.access, declaration.lasting);
    if (declaration.role != Role::None) {
        if (pass && use.role != Role::None && use.role != declaration.role)
            pass->request_barrier();
        use.role = declaration.role;
    }
    if (earlier != nullptr)
        return use;

    used_B_ += storage->held_B();
    // The interval grows with the batch, so that counting takes linear time in all.
    if (used_B_ - counted_at_B_ >= kOrphanCountInterval_B + counted_at_B_ / 8) {
        orphans_B_ = orphaned_size_B(uses_);
        counted_at_B_ = used_B_;
    }
    return use;
}

} // namespace mygpu::driver
