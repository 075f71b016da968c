// SPDX-License-Identifier: MIT
// Applies records to memory.
#include "mygpu/capture/player.h"

#include "mygpu/host/host_memory.h"

namespace mygpu::capture {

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

decode::Memory Player::memory()
{
    decode::Memory memory;
    for (const device::Mapping& mapping : address_space_.snapshot()->mappings())
        memory.add({mapping.address, mapping.bytes, mapping.owner});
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
            map(head_of<AddressRange>(record->bytes));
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

void Player::map(const AddressRange& extent)
{
    if (!embedded::is_bindable(extent.address, extent.size_B))
        file_.reject("the capture is corrupted: a buffer is outside the address space");
    mapped_B_ += extent.size_B;
    if (extent.size_B > embedded::kMaxBufferSize_B || mapped_B_ > kMaxMapped_B || ++mappings_ > kMaxMappings)
        file_.reject("the capture's buffers are past the limit");
    const auto memory = host::HostMemory::allocate(extent.size_B);
    if (!memory)
        file_.reject("there is no memory for a buffer of " + std::to_string(extent.size_B) + " bytes");
    if (!address_space_.map({extent.address, memory->bytes(), true, memory}))
        file_.reject("the capture is corrupted: two buffers overlap");
}

void Player::write(std::span<const std::byte> record)
{
    const auto address = head_of<uint64_t>(record);
    const std::span<const std::byte> data = record.subspan(sizeof address);
    const device::Mapping* mapping = address_space_.snapshot()->find(address);
    if (!mapping || data.size() > mapping->bytes.size() - (address - mapping->address))
        file_.reject("the capture is corrupted: it writes outside its buffers");
    std::ranges::copy(data, &mapping->bytes[address - mapping->address]);
}

} // namespace mygpu::capture
