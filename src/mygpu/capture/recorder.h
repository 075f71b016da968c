// SPDX-License-Identifier: MIT
// Writes jobs, and the memory that they start from, to a capture.
#pragma once

#include <map>

#include "mygpu/capture/contents.h"
#include "mygpu/capture/record_file.h"

namespace mygpu::capture {

/// It finds the CPU's writes by hashing each page before each job, so persistent maps are no special case.
/// What a job writes is not stored, as replay writes it again.
class Recorder {
public:
    explicit Recorder(const std::string& path) : file_(path) {}

    /// Its page binds must have taken effect. The job may write only to `written`. What changes elsewhere
    /// while it runs is the work of another thread, and is stored before the next job.
    void begin_job(const decode::Memory& memory, const JobRecord& job, std::span<const AddressRange> written);
    void end_job(const decode::Memory& memory, const drm_mygpu_fault& fault);

private:
    using Page = std::array<std::byte, DRM_MYGPU_PAGE_SIZE>;

    /// What a replay's copy of a mapping holds.
    struct Replayed {
        uint64_t size_B = 0;
        bool sparse = false;
        std::vector<ByteRun> committed;
        PageHashes pages;
    };

    void record_mappings(const decode::Memory& memory);
    void record_commits(const decode::MappedRange& region, Replayed& replayed);
    void copy_shared_pages(const decode::Memory& memory);
    void record_changes(const decode::MappedRange& region, PageHashes& pages);
    void record_changes(const decode::MappedRange& region, ByteRun part, PageHashes& pages);
    /// Notes that a replay will come to hold what the extent holds now.
    void absorb(const decode::Memory& memory, const AddressRange& extent);

    RecordWriter file_;
    std::map<uint64_t, Replayed> replayed_; ///< by address
    /// How far a job gets before it faults is a matter of chance, so all memory is stored anew for the next.
    bool faulted_ = false;
    std::vector<AddressRange> written_;
    /// By address, what a replay holds in the pages of which the job may write only a part.
    std::map<uint64_t, Page> shared_pages_;
    std::vector<AddressRange> unrepeatable_;
};

} // namespace mygpu::capture
