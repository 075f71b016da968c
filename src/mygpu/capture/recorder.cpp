// SPDX-License-Identifier: MIT
// Works out what has changed.
#include "mygpu/capture/recorder.h"

#include <utility>

namespace mygpu::capture {
namespace {

constexpr size_t kPage_B = DRM_MYGPU_PAGE_SIZE;
constexpr size_t kMaxData_B = kMaxRecord_B / 2;

/// Where a job writes what differs from run to run: times, and counts of the device's own effort.
std::vector<Extent> find_unrepeatable(const decode::Memory& memory, uint64_t stream_address)
{
    std::vector<Extent> places;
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

void Recorder::begin_job(const decode::Memory& memory, const Job& job)
{
    record_mappings(memory);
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
        for (const Extent& place : unrepeatable_) {
            if (const auto bytes = memory.from(place.address); bytes.size() >= place.size_B)
                file_.write(RecordType::Data, bytes_of(place.address), bytes.first(place.size_B));
        }
        for (const auto& [address, region] : memory.regions()) {
            std::vector<uint64_t>& page_hashes = replayed_[address];
            for (size_t page = 0; page < page_hashes.size(); ++page)
                page_hashes[page] = hash(region.bytes.subspan(page * kPage_B, kPage_B));
            hashes.push_back({address, hash(std::as_bytes(std::span(page_hashes)))});
        }
    }
    file_.write(RecordType::Outcome, bytes_of(fault), std::as_bytes(std::span(hashes)));
    file_.commit();
}

void Recorder::record_mappings(const decode::Memory& memory)
{
    if (memory.regions().size() > kMaxMappings)
        throw Error("the program has too many buffers");
    std::erase_if(replayed_, [&](const auto& entry) {
        const Extent extent{entry.first, entry.second.size() * kPage_B};
        const auto region = memory.regions().find(extent.address);
        const bool gone = region == memory.regions().end() || region->second.bytes.size() != extent.size_B;
        if (gone)
            file_.write(RecordType::Unmap, bytes_of(extent));
        return gone;
    });
    static const uint64_t zeros_hash = hash(std::array<std::byte, kPage_B>{});
    for (const auto& [address, region] : memory.regions()) {
        if (replayed_.try_emplace(address, region.bytes.size() / kPage_B, zeros_hash).second)
            file_.write(RecordType::Map, bytes_of(Extent{address, region.bytes.size()}));
    }
}

void Recorder::record_changes(const decode::Region& region, std::vector<uint64_t>& page_hashes)
{
    Extent run;
    const auto end_run = [&] {
        if (run.size_B != 0)
            file_.write(RecordType::Data, bytes_of(run.address),
                        region.bytes.subspan(run.address - region.address, run.size_B));
        run = {};
    };
    for (size_t page = 0; page < page_hashes.size(); ++page) {
        const uint64_t now = hash(region.bytes.subspan(page * kPage_B, kPage_B));
        const bool changed = std::exchange(page_hashes[page], now) != now;
        if (!changed || run.size_B == kMaxData_B)
            end_run();
        if (changed && run.size_B == 0)
            run.address = region.address + page * kPage_B;
        run.size_B += changed ? kPage_B : 0;
    }
    end_run();
}

} // namespace mygpu::capture
