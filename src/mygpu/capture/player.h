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

/// A mapping of a replay, as tools read it.
decode::MappedRange range_of(const device::Mapping& mapping);

/// It holds one record at a time. What jobs write is there only if the caller runs them; streams and
/// descriptors can be read either way.
class Player {
public:
    explicit Player(const std::string& path, uint64_t max_mapped_B = kMaxMapped_B);

    /// Nothing at the end of the capture.
    std::optional<JobRecord> next_job();
    /// After the job has run, if at all. Nothing if the program ended before the job did.
    std::optional<JobOutcome> outcome();
    /// How residency has changed between the last two jobs. It has taken effect.
    [[nodiscard]] std::span<const decode::PageBind> binds() const { return binds_; }
    /// Whether a mapping holds what an outcome says that it did.
    [[nodiscard]] bool matches(const MappingHash& expected);

    /// The same memory, for the device and for the decoder.
    std::shared_ptr<const device::MemoryMap> memory_map() { return address_space_.snapshot(); }
    decode::Memory memory();

private:
    std::optional<Record> read_until(RecordType type);
    void map(const AddressRange& extent, bool sparse);
    void commit(const AddressRange& extent, bool committed);
    void write(std::span<const std::byte> record);
    template <typename T>
    T head_of(std::span<const std::byte> record) const;

    RecordReader file_;
    const uint64_t max_mapped_B_;
    embedded::AddressSpace address_space_;
    std::vector<decode::PageBind> binds_;
    uint64_t mappings_ = 0;
    uint64_t mapped_B_ = 0;
    bool in_job_ = false;
};

} // namespace mygpu::capture
