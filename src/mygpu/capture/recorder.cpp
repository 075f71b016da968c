// SPDX-License-Identifier: MIT
// Works out what has changed.
#include "mygpu/capture/recorder.h"

#include <algorithm>

namespace mygpu::capture {
namespace {

constexpr size_t kMaxData_B = kMaxRecord_B / 2;

/// Where a job writes what differs from run to run: times, and counts of the device's own effort.
std::vector<AddressRange> find_unrepeatable(const decode::Memory& memory, uint64_t stream_address)
{
    std::vector<AddressRange> places;
    decode::PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        if (const auto stamp = packet->as<spec::WriteTimestamp>()) {
            places.push_back({stamp->destination, 8});
        } else if (const auto counter = packet->as<spec::SetCounter>()) {
            if (counter->counter >= spec::Counter::FragmentInvocations)
                places.push_back({counter->address, 8});
        } else if (const auto query = packet->as<spec::WriteQuery>(); query && !places.empty()) {
            places.push_back({query->destination, query->type >= spec::ResultType::I64 ? 8U : 4U});
        }
    }
    return places;
}

} // namespace

void Recorder::begin_job(const decode::Memory& memory, const JobRecord& job,
                         std::span<const AddressRange> written)
{
    record_mappings(memory);
    written_.assign(written.begin(), written.end());
    copy_shared_pages(memory);
    for (const auto& [address, region] : memory.regions()) {
        Replayed& replayed = replayed_[address];
        record_commits(region, replayed);
        if (!region.off_limits)
            record_changes(region, replayed.pages);
    }
    unrepeatable_ = find_unrepeatable(memory, job.stream_address);
    file_.write(RecordType::Job, bytes_of(job));
    file_.commit();
}

void Recorder::end_job(const decode::Memory& memory, const drm_mygpu_fault& fault)
{
    std::vector<MappingHash> hashes;
    faulted_ = fault.kind != DRM_MYGPU_FAULT_NONE;
    if (!faulted_) {
        for (const AddressRange& place : unrepeatable_) {
            if (const auto bytes = memory.from(place.address); bytes.size() >= place.size_B)
                file_.write(RecordType::Data, bytes_of(place.address), bytes.first(place.size_B));
        }
        for (const AddressRange& extent : written_)
            absorb(memory, extent);
        for (const auto& [address, replayed] : replayed_)
            hashes.push_back({address, replayed.pages.combined()});
    }
    file_.write(RecordType::Outcome, bytes_of(fault), std::as_bytes(std::span(hashes)));
    file_.commit();
}

void Recorder::record_mappings(const decode::Memory& memory)
{
    if (memory.regions().size() > kMaxMappings)
        throw Error("the program has too many buffers");
    std::erase_if(replayed_, [&](const auto& entry) {
        const AddressRange extent{entry.first, entry.second.size_B};
        const auto region = memory.regions().find(extent.address);
        const bool gone = faulted_ || region == memory.regions().end() ||
                          region->second.bytes.size() != extent.size_B ||
                          region->second.residency.empty() == entry.second.sparse;
        if (gone)
            file_.write(RecordType::Unmap, bytes_of(extent));
        return gone;
    });
    for (const auto& [address, region] : memory.regions()) {
        const bool sparse = !region.residency.empty();
        if (replayed_.try_emplace(address, Replayed{region.bytes.size(), sparse}).second)
            file_.write(sparse ? RecordType::MapSparse : RecordType::Map,
                        bytes_of(AddressRange{address, region.bytes.size()}));
    }
}

void Recorder::record_commits(const decode::MappedRange& region, Replayed& replayed)
{
    std::vector<ByteRun> committed = committed_runs(region);
    for (const ByteRun& run : without(replayed.committed, committed)) {
        file_.write(RecordType::Uncommit, bytes_of(AddressRange{region.address + run.offset_B, run.size_B}));
        replayed.pages.set_to_zeros(run);
    }
    for (const ByteRun& run : without(committed, replayed.committed))
        file_.write(RecordType::Commit, bytes_of(AddressRange{region.address + run.offset_B, run.size_B}));
    replayed.committed = std::move(committed);
}

void Recorder::copy_shared_pages(const decode::Memory& memory)
{
    shared_pages_.clear();
    for (const AddressRange& extent : written_) {
        for (const uint64_t edge : {extent.address, extent.address + extent.size_B}) {
            const uint64_t page = edge - edge % kPage_B;
            if (const auto bytes = memory.from(page); edge != page && !bytes.empty())
                std::ranges::copy(bytes.first(kPage_B), shared_pages_[page].begin());
        }
    }
}

void Recorder::record_changes(const decode::MappedRange& region, PageHashes& pages)
{
    const std::vector<ByteRun> touched = runs_with_data(region, {0, region.bytes.size()});
    // An untouched page can differ too, if it has taken the place of one that was freed.
    for (const ByteRun& part : without(pages.runs(), touched))
        record_changes(region, part, pages);
    for (const ByteRun& part : touched)
        record_changes(region, part, pages);
}

void Recorder::record_changes(const decode::MappedRange& region, ByteRun part, PageHashes& pages)
{
    // Another thread may be writing, so what is stored and hashed is one and the same copy.
    std::vector<std::byte> run;
    const auto end_run = [&](uint64_t end_B) {
        const uint64_t address = region.address + end_B - run.size();
        if (!run.empty())
            file_.write(RecordType::Data, bytes_of(address), run);
        run.clear();
    };
    for (uint64_t offset_B = part.offset_B; offset_B < part.end_B(); offset_B += kPage_B) {
        const auto copy = shared_pages_.find(region.address + offset_B);
        const std::span<const std::byte> bytes =
            copy != shared_pages_.end() ? copy->second : region.bytes.subspan(offset_B, kPage_B);
        const bool changed = !pages.matches(offset_B, bytes);
        if (!changed || run.size() == kMaxData_B)
            end_run(offset_B);
        if (changed) {
            run.insert(run.end(), bytes.begin(), bytes.end());
            pages.set(offset_B, std::span(run).last(kPage_B));
        }
    }
    end_run(part.end_B());
}

void Recorder::absorb(const decode::Memory& memory, const AddressRange& extent)
{
    if (extent.size_B == 0 || memory.from(extent.address).size() < extent.size_B)
        return;
    const decode::MappedRange& region = *memory.find(extent.address);
    PageHashes& pages = replayed_.at(region.address).pages;
    const ByteRun all{extent.address - region.address, extent.size_B};
    const auto absorb_part_of_page = [&](uint64_t begin_B, uint64_t end_B) {
        if (begin_B == end_B)
            return;
        const uint64_t page_B = begin_B - begin_B % kPage_B;
        Page& page = shared_pages_.at(region.address + page_B);
        std::ranges::copy(region.bytes.subspan(begin_B, end_B - begin_B), &page[begin_B - page_B]);
        pages.set(page_B, page);
    };
    const uint64_t whole_begin_B = std::min((all.offset_B + kPage_B - 1) / kPage_B * kPage_B, all.end_B());
    const uint64_t whole_end_B = std::max(all.end_B() / kPage_B * kPage_B, whole_begin_B);
    absorb_part_of_page(all.offset_B, whole_begin_B);
    absorb_part_of_page(whole_end_B, all.end_B());
    for (const ByteRun& run : runs_with_data(region, {whole_begin_B, whole_end_B - whole_begin_B})) {
        for (uint64_t offset_B = run.offset_B; offset_B < run.end_B(); offset_B += kPage_B)
            pages.set(offset_B, region.bytes.subspan(offset_B, kPage_B));
    }
}

} // namespace mygpu::capture
