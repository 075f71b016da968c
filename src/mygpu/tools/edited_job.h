// SPDX-License-Identifier: MIT
// A job that a tool puts together from a capture's packets and its own, in memory of its own.
#pragma once

#include <map>

#include "mygpu/device/device.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

class EditedJob {
public:
    explicit EditedJob(const device::MemoryMap& memory)
        : mappings_(memory.mappings().begin(), memory.mappings().end())
    {
    }

    /// Zeros, at an address that no capture uses.
    device::Mapping allocate(uint64_t size_B);
    uint64_t upload(std::span<const uint32_t> words);

    void copy(const decode::Packet& packet);
    template <typename T>
    void emit(const T& packet)
    {
        const auto words = spec::pack_packet(packet);
        stream_.insert(stream_.end(), words.begin(), words.end());
    }

    /// Copies a stream up to and with the packet at `last`. If that is in a pass, the pass ends there, and
    /// stores even the attachments that it would have dropped.
    void copy_through(const StreamIndex& index, size_t last);

    /// Once only. `tile_times_ns` is as in device::Job. A fault has the address that its packet has in the
    /// capture, or none if the tool added that packet.
    std::optional<device::Fault> run(device::Device& device, std::span<uint64_t> tile_times_ns = {});

private:
    std::vector<device::Mapping> mappings_;
    uint64_t allocated_B_ = 0;
    std::vector<uint32_t> stream_;
    std::map<uint64_t, uint64_t> origins_; ///< a packet's address in the capture, by its word in `stream_`
};

} // namespace mygpu::tools
