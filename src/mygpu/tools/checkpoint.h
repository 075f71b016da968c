// SPDX-License-Identifier: MIT
// Lets a tool run parts of a job again and again, from the same memory.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "mygpu/device/memory_map.h"

namespace mygpu::tools {

class Checkpoint {
public:
    explicit Checkpoint(std::shared_ptr<const device::MemoryMap> memory) : memory_(std::move(memory))
    {
        for (const device::Mapping& mapping : memory_->mappings())
            saved_.emplace_back(mapping.bytes.begin(), mapping.bytes.end());
    }

    [[nodiscard]] const device::MemoryMap& memory() const { return *memory_; }

    /// Puts the contents back as they were.
    void restore() const
    {
        for (size_t index = 0; index < saved_.size(); ++index)
            std::ranges::copy(saved_[index], memory_->mappings()[index].bytes.begin());
    }

private:
    std::shared_ptr<const device::MemoryMap> memory_;
    std::vector<std::vector<std::byte>> saved_;
};

} // namespace mygpu::tools
