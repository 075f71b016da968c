// SPDX-License-Identifier: MIT
// Works out what has changed.
#include "mygpu/capture/recorder.h"

#include <algorithm>

namespace mygpu::capture {
namespace {

constexpr size_t kPage_B = DRM_MYGPU_PAGE_SIZE;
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
    for (const auto& [address, region] : memory.regions())
        record_changes(region, replayed_[address]);
    unrepeatable_ = find_unrepeatable(memory, job.stream_address);
    file_.write(RecordType::Job, bytes_of(job));
    file_.commit();
}

void Recorder::end_job(const decode::Memory& memory, const drm_mygpu_fault& fault)
{
    std::vector<MappingHash> hashes;
    if (fault.kind != DRM_MYGPU_FAULT_NONE) {
        // How far the job got is a matter of chance, so all memory is stored anew for the next.
        for (auto& [address, page_hashes] : replayed_)
            std::ranges::fill(page_hashes, 0);
    } else {
        for (const AddressRange& place : unrepeatable_) {
            if (const auto bytes = memory.from(place.address); bytes.size() >= place.size_B)
                file_.write(RecordType::Data, bytes_of(place.address), bytes.first(place.size_B));
        }
        for (const AddressRange& extent : written_)
            absorb(memory, extent);
        for (const auto& [address, page_hashes] : replayed_)
            hashes.push_back({address, hash(std::as_bytes(std::span(page_hashes)))});
    }
    file_.write(RecordType::Outcome, bytes_of(fault), std::as_bytes(std::span(hashes)));
    file_.commit();
}

void Recorder::record_mappings(const decode::Memory& memory)
{
    if (memory.regions().size() > kMaxMappings)
        throw Error("the program has too many buffers");
    std::erase_if(replayed_, [&](const auto& entry) {
        const AddressRange extent{entry.first, entry.second.size() * kPage_B};
        const auto region = memory.regions().find(extent.address);
        const bool gone = region == memory.regions().end() || region->second.bytes.size() != extent.size_B;
        if (gone)
            file_.write(RecordType::Unmap, bytes_of(extent));
        return gone;
    });
    static const uint64_t zeros_hash = hash(std::array<std::byte, kPage_B>{});
    for (const auto& [address, region] : memory.regions()) {
        if (replayed_.try_emplace(address, region.bytes.size() / kPage_B, zeros_hash).second)
            file_.write(RecordType::Map, bytes_of(AddressRange{address, region.bytes.size()}));
    }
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

void Recorder::record_changes(const decode::MappedRange& region, std::vector<uint64_t>& page_hashes)
{
    // Another thread may be writing, so what is stored and hashed is one and the same copy.
    std::vector<std::byte> run;
    const auto end_run = [&](size_t end_page) {
        const uint64_t address = region.address + end_page * kPage_B - run.size();
        if (!run.empty())
            file_.write(RecordType::Data, bytes_of(address), run);
        run.clear();
    };
    for (size_t page = 0; page < page_hashes.size(); ++page) {
        const auto copy = shared_pages_.find(region.address + page * kPage_B);
        const std::span<const std::byte> bytes =
            copy != shared_pages_.end() ? copy->second : region.bytes.subspan(page * kPage_B, kPage_B);
        const bool changed = hash(bytes) != page_hashes[page];
        if (!changed || run.size() == kMaxData_B)
            end_run(page);
        if (changed) {
            run.insert(run.end(), bytes.begin(), bytes.end());
            page_hashes[page] = hash(std::span(run).last(kPage_B));
        }
    }
    end_run(page_hashes.size());
}

void Recorder::absorb(const decode::Memory& memory, const AddressRange& extent)
{
    std::span<const std::byte> rest = memory.from(extent.address);
    if (rest.size() < extent.size_B || rest.empty())
        return;
    auto& [start, page_hashes] = *std::prev(replayed_.upper_bound(extent.address));
    rest = rest.first(extent.size_B);
    for (uint64_t address = extent.address; !rest.empty();) {
        const size_t offset_B = address % kPage_B;
        const auto part = rest.first(std::min(rest.size(), kPage_B - offset_B));
        uint64_t& page_hash = page_hashes[(address - start) / kPage_B];
        if (part.size() == kPage_B) {
            page_hash = hash(part);
        } else {
            Page& page = shared_pages_.at(address - offset_B);
            std::ranges::copy(part, page.begin() + offset_B);
            page_hash = hash(page);
        }
        address += part.size();
        rest = rest.subspan(part.size());
    }
}

} // namespace mygpu::capture
