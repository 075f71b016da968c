// SPDX-License-Identifier: MIT
// Lets a tool run parts of a job again and again, from the same memory.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <vector>

#include "mygpu/capture/contents.h"
#include "mygpu/capture/player.h"

namespace mygpu::tools {

/// It neither copies nor writes pages that stay zero, nor reads those that are untouched: a small capture can
/// map more than the host has.
class Checkpoint {
public:
    explicit Checkpoint(std::shared_ptr<const device::MemoryMap> memory) : memory_(std::move(memory))
    {
        for_each_page([this](std::span<const std::byte> page) {
            if (std::memcmp(page.data(), kZeros.data(), page.size()) != 0)
                saved_.push_back({page.data(), {page.begin(), page.end()}});
        });
    }

    [[nodiscard]] const device::MemoryMap& memory() const { return *memory_; }
    [[nodiscard]] size_t saved_pages() const { return saved_.size(); }

    /// Puts the contents back as they were.
    void restore() const
    {
        auto next = saved_.begin();
        for_each_page([&](std::span<std::byte> page) {
            if (next != saved_.end() && next->place == page.data())
                std::ranges::copy((next++)->bytes, page.begin());
            else if (std::memcmp(page.data(), kZeros.data(), page.size()) != 0)
                std::ranges::fill(page, std::byte{0});
        });
    }

private:
    struct SavedPage {
        const std::byte* place;
        std::vector<std::byte> bytes;
    };

    static constexpr std::array<std::byte, 4096> kZeros{};

    template <typename Visit>
    void for_each_page(const Visit& visit) const
    {
        for (const device::Mapping& mapping : memory_->mappings()) {
            for (const host::ByteRun& run :
                 capture::runs_with_data(capture::range_of(mapping), {0, mapping.bytes.size()})) {
                for (size_t start_B = run.offset_B; start_B < run.end_B(); start_B += kZeros.size())
                    visit(mapping.bytes.subspan(start_B, std::min(kZeros.size(), run.end_B() - start_B)));
            }
        }
    }

    std::shared_ptr<const device::MemoryMap> memory_;
    std::vector<SavedPage> saved_; ///< in the order of for_each_page
};

} // namespace mygpu::tools
