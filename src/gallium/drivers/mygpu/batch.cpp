// SPDX-License-Identifier: MIT
// A job that is being recorded: one pass, or transfers and dispatches.
#include "gallium/drivers/mygpu/batch.h"

#include <atomic>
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
            size_B += use.storage->buffer->bytes().size();
    }
    return size_B;
}

} // namespace

void Batch::begin()
{
    static std::atomic<uint64_t> next_stamp{3};
    write_stamp_ = next_stamp.fetch_add(2, std::memory_order_relaxed);
    begin_stream();
}

void Batch::begin_pass(const pipe_framebuffer_state& framebuffer, const SampleLocations& locations)
{
    pass.emplace(framebuffer, locations);
    for (uint32_t i = 0; i < spec::kAttachments; i++) {
        if ((pass->attachments() & 1U << i) != 0)
            writes(resource_of(pass->surface(i)->texture));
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
    release_chunks();
    fence_.reset();
    counter_slots = open_groups = 0;
    used_B_ = orphans_B_ = counted_at_B_ = 0;
}

void Batch::add_use(const StorageRef& storage, Access access)
{
    scheduler_.submit_conflicts(*storage, access, this);
    const size_t known = uses_.all().size();
    const Access strongest = uses_.add(storage, access);
    storage->stamp.store(strongest == Access::Write ? write_stamp_ : write_stamp_ - 1,
                         std::memory_order_relaxed);

    if (uses_.all().size() != known) {
        scheduler_.claim(*storage);
        used_B_ += storage->buffer->bytes().size();
    }
    // The interval grows with the batch, so that counting takes linear time in all.
    if (used_B_ - counted_at_B_ >= kOrphanCountInterval_B + counted_at_B_ / 8) {
        orphans_B_ = orphaned_size_B(uses_);
        counted_at_B_ = used_B_;
    }
}

} // namespace mygpu::driver
