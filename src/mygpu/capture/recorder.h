// SPDX-License-Identifier: MIT
// Records jobs, and the memory that they need.
#pragma once

#include <map>

#include "mygpu/capture/record_file.h"

namespace mygpu::capture {

/// It finds changes by hashing each page before and after each job, so it needs no word from the driver about
/// what was written, and persistent maps are no special case. What a job writes is not stored, as replay
/// writes it again. Nothing else may write to the memory from begin_job() to end_job().
class Recorder {
public:
    explicit Recorder(const std::string& path) : file_(path) {}

    void begin_job(const decode::Memory& memory, const Job& job);
    void end_job(const decode::Memory& memory, const drm_mygpu_fault& fault);

private:
    void record_mappings(const decode::Memory& memory);
    void record_changes(const decode::Region& region, std::vector<uint64_t>& page_hashes);

    RecordWriter file_;
    /// What a replay's memory holds: for each mapping's address, the hash of each page.
    std::map<uint64_t, std::vector<uint64_t>> replayed_;
    std::vector<Extent> unrepeatable_;
};

} // namespace mygpu::capture
