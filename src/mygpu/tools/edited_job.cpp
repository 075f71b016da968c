// SPDX-License-Identifier: MIT
// Builds and runs edited streams.
#include "mygpu/tools/edited_job.h"

#include "mygpu/embedded/address_space.h"
#include "mygpu/host/host_memory.h"
#include "mygpu/tools/arguments.h"

namespace mygpu::tools {

device::Mapping EditedJob::allocate(uint64_t size_B)
{
    constexpr uint64_t kAlignment_B = 4096;
    const auto memory =
        size_B <= embedded::max_buffer_size_B() ? host::HostMemory::allocate(size_B) : nullptr;
    if (!memory)
        throw Error("there is no memory for " + std::to_string(size_B) + " bytes");
    mappings_.push_back({embedded::kAddressEnd + allocated_B_, memory->bytes(), true, memory});
    allocated_B_ += (size_B / kAlignment_B + 1) * kAlignment_B;
    return mappings_.back();
}

uint64_t EditedJob::upload(std::span<const uint32_t> words)
{
    const device::Mapping mapping = allocate(words.size_bytes());
    std::ranges::copy(std::as_bytes(words), mapping.bytes.begin());
    return mapping.address;
}

void EditedJob::copy(const decode::Packet& packet)
{
    const size_t count = packet.payload.size() / 4;
    origins_[stream_.size()] = packet.address;
    stream_.push_back(static_cast<uint32_t>(packet.opcode) | count << 16);
    stream_.resize(stream_.size() + count);
    std::ranges::copy(packet.payload, std::as_writable_bytes(std::span(stream_).last(count)).begin());
}

void EditedJob::copy_through(const StreamIndex& index, size_t last)
{
    const StreamIndex::Pass* pass = index.pass_at(last);
    for (size_t place = 0; place <= last; ++place) {
        if (!pass || place != pass->begin) {
            copy(index.packets[place]);
            continue;
        }
        spec::Pass storing = pass->descriptor;
        for (spec::Attachment& attachment : storing.attachments) {
            if (attachment.store == spec::StoreOp::DontCare)
                attachment.store = spec::StoreOp::Store;
        }
        origins_[stream_.size()] = index.packets[place].address;
        emit(spec::BeginPass{upload(spec::pack(storing))});
    }
    if (pass && last != pass->end)
        emit(spec::EndPass{});
}

std::optional<device::Fault> EditedJob::run(device::Device& device, std::span<uint64_t> tile_times_ns)
{
    emit(spec::End{});
    const uint64_t address = upload(stream_);
    const device::MemoryMap memory(mappings_);
    auto fault =
        device.execute({.memory = &memory, .stream_address = address, .tile_times_ns = tile_times_ns});
    if (fault) {
        const auto origin = origins_.find((fault->packet_address - address) / sizeof(uint32_t));
        fault->packet_address = origin != origins_.end() ? origin->second : 0;
    }
    return fault;
}

} // namespace mygpu::tools
