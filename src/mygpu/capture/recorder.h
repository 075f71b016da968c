// SPDX-License-Identifier: MIT
// Writes jobs, and the memory that they start from, to a capture.
#pragma once

#include <map>

#include "mygpu/capture/record_file.h"

namespace mygpu::capture {

/// It finds the CPU's writes by hashing each page before each job, so persistent maps are no special case.
/// What a job writes is not stored, as replay writes it again.
class Recorder {
public:
    explicit Recorder(const std::string& path) : file_(path) {}

    /// The job may write only to `written`. What changes elsewhere while it runs is the work of another
    /// thread, and is stored before the next job.
    void begin_job(const decode::Memory& memory, const JobRecord& job, std::span<const AddressRange> written);
    void end_job(const decode::Memory& memory, const drm_mygpu_fault& fault);

private:
    using Page = std::array<std::byte, DRM_MYGPU_PAGE_SIZE>;

    void record_mappings(const decode::Memory& memory);
    void copy_shared_pages(const decode::Memory& memory);
    void record_changes(const decode::MappedRange& region, std::vector<uint64_t>& page_hashes);
    /// Notes that a replay will come to hold what the extent holds now.
    void absorb(const decode::Memory& memory, const AddressRange& extent);

    RecordWriter file_;
    /// What a replay's memory holds: for each mapping's address, the hash of each page.
    std::map<uint64_t, std::vector<uint64_t>> replayed_;
    std::vector<AddressRange> written_;
    /// By address, what a replay holds in the pages of which the job may write only a part.
    std::map<uint64_t, Page> shared_pages_;
    std::vector<AddressRange> unrepeatable_;
};

} // namespace mygpu::capture
