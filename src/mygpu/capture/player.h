// SPDX-License-Identifier: MIT
// Reads a capture job by job, and keeps the memory that each job starts from.
#pragma once

#include "mygpu/capture/record_file.h"
#include "mygpu/embedded/address_space.h"

namespace mygpu::capture {

struct JobOutcome {
    drm_mygpu_fault fault{};
    std::vector<MappingHash> hashes;
};

/// It holds one record at a time. What jobs write is there only if the caller runs them; streams and
/// descriptors can be read either way.
class Player {
public:
    explicit Player(const std::string& path) : file_(path) {}

    /// Nothing at the end of the capture.
    std::optional<JobRecord> next_job();
    /// After the job has run, if at all. Nothing if the program ended before the job did.
    std::optional<JobOutcome> outcome();

    /// The same memory, for the device and for the decoder.
    std::shared_ptr<const device::MemoryMap> memory_map() { return address_space_.snapshot(); }
    decode::Memory memory();

private:
    std::optional<Record> read_until(RecordType type);
    void map(const AddressRange& extent);
    void write(std::span<const std::byte> record);
    template <typename T>
    T head_of(std::span<const std::byte> record) const;

    RecordReader file_;
    embedded::AddressSpace address_space_;
    uint64_t mappings_ = 0;
    uint64_t mapped_B_ = 0;
    bool in_job_ = false;
};

} // namespace mygpu::capture
