// SPDX-License-Identifier: MIT
// Applies records to memory.
#include "mygpu/capture/player.h"

#include "mygpu/capture/contents.h"
#include "mygpu/embedded/sparse.h"

namespace mygpu::capture {
namespace {

/// More are applied, but not listed.
constexpr size_t kMaxListedBinds = 1 << 20;

} // namespace

decode::MappedRange range_of(const device::Mapping& mapping)
{
    const size_t entries = mapping.residency ? mapping.bytes.size() / device::kSparsePage_B : 0;
    return {mapping.address, mapping.bytes, mapping.owner, host::Backing::Anonymous,
            std::as_bytes(std::span(mapping.residency, entries))};
}

Player::Player(const std::string& path, uint64_t max_mapped_B)
    : file_(path),
      max_mapped_B_(std::min(max_mapped_B, file_.version() < 2 ? kMaxMappedInVersion1_B : kMaxMapped_B))
{
}

template <typename T>
T Player::head_of(std::span<const std::byte> record) const
{
    if (record.size() < sizeof(T))
        file_.reject("the capture is corrupted: a record is too short");
    T head;
    std::memcpy(&head, record.data(), sizeof head);
    return head;
}

std::optional<JobRecord> Player::next_job()
{
    outcome();
    binds_.clear();
    const auto record = read_until(RecordType::Job);
    in_job_ = record.has_value();
    return record ? std::optional(head_of<JobRecord>(record->bytes)) : std::nullopt;
}

std::optional<JobOutcome> Player::outcome()
{
    const auto record = in_job_ ? read_until(RecordType::Outcome) : std::nullopt;
    in_job_ = false;
    if (!record)
        return std::nullopt;
    JobOutcome outcome{head_of<drm_mygpu_fault>(record->bytes), {}};
    for (auto rest = record->bytes.subspan(sizeof outcome.fault); !rest.empty();
         rest = rest.subspan(sizeof(MappingHash)))
        outcome.hashes.push_back(head_of<MappingHash>(rest));
    return outcome;
}

bool Player::matches(const MappingHash& expected)
{
    const device::Mapping* mapping = address_space_.snapshot()->find(expected.address);
    if (!mapping)
        return false;
    const PageHashes pages(range_of(*mapping));
    return expected.hash ==
           (file_.version() < 2 ? pages.combined_as_in_version_1(mapping->bytes.size()) : pages.combined());
}

decode::Memory Player::memory()
{
    decode::Memory memory;
    for (const device::Mapping& mapping : address_space_.snapshot()->mappings())
        memory.add(range_of(mapping));
    return memory;
}

std::optional<Record> Player::read_until(RecordType type)
{
    while (const auto record = file_.next()) {
        if (record->type == type)
            return record;
        if (record->type == RecordType::Data) {
            write(record->bytes);
        } else if (record->type == RecordType::Map && !in_job_) {
            map(head_of<AddressRange>(record->bytes), false);
        } else if (record->type == RecordType::MapSparse && !in_job_) {
            map(head_of<AddressRange>(record->bytes), true);
        } else if ((record->type == RecordType::Commit || record->type == RecordType::Uncommit) && !in_job_) {
            commit(head_of<AddressRange>(record->bytes), record->type == RecordType::Commit);
        } else if (record->type == RecordType::Unmap && !in_job_) {
            const auto extent = head_of<AddressRange>(record->bytes);
            if (!address_space_.unmap(extent.address, extent.size_B))
                file_.reject("the capture is corrupted: it unmaps what is not mapped");
            --mappings_;
            mapped_B_ -= extent.size_B;
        } else {
            file_.reject("the capture is corrupted: a record is unknown or out of place");
        }
    }
    return std::nullopt;
}

void Player::map(const AddressRange& extent, bool sparse)
{
    if (!embedded::is_bindable(extent.address, extent.size_B))
        file_.reject("the capture is corrupted: a buffer is outside the address space");
    if (sparse && (extent.address | extent.size_B) % device::kSparsePage_B != 0)
        file_.reject("the capture is corrupted: a sparse buffer is not whole pages");
    mapped_B_ += extent.size_B;
    if (extent.size_B > (sparse ? embedded::kMaxSparseSize_B : embedded::max_buffer_size_B()) ||
        mapped_B_ > max_mapped_B_ || ++mappings_ > kMaxMappings)
        file_.reject("the capture's buffers are past the limit");
    const auto memory =
        sparse ? embedded::allocate_sparse(extent.size_B) : host::HostMemory::allocate(extent.size_B);
    if (!memory)
        file_.reject("there is no memory for a buffer of " + std::to_string(extent.size_B) + " bytes");
    if (!address_space_.map(sparse ? embedded::sparse_mapping(extent.address, extent.size_B, memory)
                                   : device::Mapping{extent.address, memory->bytes(), true, memory}))
        file_.reject("the capture is corrupted: two buffers overlap");
}

void Player::commit(const AddressRange& extent, bool committed)
{
    if (!address_space_.snapshot()->commit(extent.address, extent.size_B, committed))
        file_.reject("the capture is corrupted: it commits what is not pages of a sparse buffer");
    if (binds_.size() < kMaxListedBinds)
        binds_.push_back({extent.address, extent.size_B, committed});
}

void Player::write(std::span<const std::byte> record)
{
    const auto address = head_of<uint64_t>(record);
    const std::span<const std::byte> data = record.subspan(sizeof address);
    const device::Mapping* mapping = address_space_.snapshot()->find(address);
    if (!mapping || data.size() > mapping->bytes.size() - (address - mapping->address))
        file_.reject("the capture is corrupted: it writes outside its buffers");
    address_space_.snapshot()->write_bytes(address, data);
}

} // namespace mygpu::capture
