// SPDX-License-Identifier: MIT
// Any job ends or faults, stays inside its mappings and their committed pages, and stops soon after it is
// cancelled.
#include <sys/mman.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "mygpu/device/device.h"
#include "mygpu/device/vir/tests/executors.h"
#include "mygpu/fuzz/job_image.h"

namespace mygpu::fuzz {
namespace {

/// A sanitizer does not see generated code, so each block ends at a page that can only be read, and that is
/// followed by a wide gap.
class GuardedMemory {
public:
    GuardedMemory()
        : start_(static_cast<uint8_t*>(mmap(nullptr, JobImage::kMaxBlocks * kSpacing_B, PROT_NONE,
                                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)))
    {
        for (size_t block = 0; block < JobImage::kMaxBlocks; ++block) {
            const std::span<uint8_t> all = last_bytes(block, MemoryBlock::kMaxSize_B);
            if (mprotect(all.data(), all.size(), PROT_READ | PROT_WRITE) != 0 ||
                mprotect(all.data() + all.size(), MemoryBlock::kPage_B, PROT_READ) != 0)
                report_finding("there is no address space for the job's memory");
        }
    }

    [[nodiscard]] std::span<uint8_t> last_bytes(size_t block, size_t size_B) const
    {
        return {start_ + block * kSpacing_B + kSpacing_B / 2 - size_B, size_B};
    }

private:
    static constexpr size_t kSpacing_B = size_t{64} << 20;
    uint8_t* start_;
};

/// Cancels a job that it has seen running twice. A stream may rightly ask for hours of work.
class Canceller {
public:
    const std::atomic<bool>* begin_job()
    {
        ++jobs_;
        cancelled_ = false;
        return &cancelled_;
    }

private:
    void watch(const std::stop_token& stop)
    {
        for (uint64_t seen = 0; !stop.stop_requested();
             std::this_thread::sleep_for(std::chrono::milliseconds(100))) {
            if (std::exchange(seen, jobs_) == jobs_)
                cancelled_ = true;
        }
    }

    std::atomic<uint64_t> jobs_{0};
    std::atomic<bool> cancelled_{false};
    std::jthread thread_{[this](const std::stop_token& stop) { watch(stop); }};
};

/// Devices are kept from job to job, as in a program. The slow interpreter gets one job in sixteen.
device::Device& device_for(uint32_t choice)
{
    static const std::vector<device::VectorPath> paths = device::vir::host_paths();
    static std::array<std::optional<device::Device>, 3> devices;
    const size_t index = choice % 16 == 15 ? 0 : paths.size() - 1 - choice % 2 % paths.size();
    if (!devices[index])
        devices[index].emplace(device::Config{.path = paths[index]});
    return *devices[index];
}

/// Pads a block to whole sparse pages, of which every other one is committed.
device::Mapping map_sparsely(const MemoryBlock& block, size_t index, const GuardedMemory& host,
                             uint32_t choice)
{
    constexpr size_t kPage_B = device::kSparsePage_B;
    static std::array<std::array<uint8_t, MemoryBlock::kMaxSize_B / kPage_B + 4>, JobImage::kMaxBlocks>
        tables;
    const size_t pages = (block.mapped_B() + kPage_B - 1) / kPage_B;
    const std::span<uint8_t> bytes = host.last_bytes(index, pages * kPage_B);
    block.fill(bytes.first(block.mapped_B()));
    for (size_t page = 0; page < pages; ++page) {
        tables[index][page] = (choice + index + page) % 2;
        if (tables[index][page] == 0)
            std::ranges::fill(bytes.subspan(page * kPage_B, kPage_B), 0);
    }
    return {.address = JobImage::mapping_address(index),
            .bytes = std::as_writable_bytes(bytes),
            .residency = tables[index].data()};
}

void check_uncommitted_pages(const device::MemoryMap& memory)
{
    for (const device::Mapping& mapping : memory.mappings()) {
        memory.residency(mapping.address)
            .for_each_run(0, mapping.bytes.size(), [&](size_t offset_B, size_t size_B, bool committed) {
                if (!committed && std::ranges::any_of(mapping.bytes.subspan(offset_B, size_B),
                                                      [](std::byte byte) { return byte != std::byte{}; }))
                    report_finding("an uncommitted page was written");
            });
    }
}

} // namespace

bool run_commands(Input input)
{
    constexpr size_t kMaxMapped_B = 16 << 20;
    static const GuardedMemory host;
    static Canceller canceller;
    const JobImage job = JobImage::parse(input);
    std::vector<device::Mapping> mappings;
    size_t mapped_B = 0;
    for (const MemoryBlock& block : job.blocks) {
        if ((mapped_B += block.mapped_B()) > kMaxMapped_B)
            return false;
        if (block.extent_B != 0 && job.choice >= JobImage::kFirstSparseChoice) {
            mappings.push_back(map_sparsely(block, mappings.size(), host, job.choice));
            continue;
        }
        const std::span<uint8_t> bytes = host.last_bytes(mappings.size(), block.mapped_B());
        block.fill(bytes);
        mappings.push_back({JobImage::mapping_address(mappings.size()), std::as_writable_bytes(bytes)});
    }
    const device::MemoryMap memory(std::move(mappings));
    const auto fault = device_for(job.choice).execute({&memory, job.address_of(0), canceller.begin_job()});
    check_uncommitted_pages(memory);
    return !fault || fault->kind == device::FaultKind::Cancelled;
}

} // namespace mygpu::fuzz
