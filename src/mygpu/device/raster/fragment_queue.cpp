// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/fragment_queue.h"

#include <algorithm>

#include "mygpu/debug/flags.h"

namespace mygpu::device::raster {
namespace {

/// Some thirty layers of large triangles. A full queue is shaded, and only loses the chance to hide what it
/// held.
constexpr size_t kCapacity = 8192;

/// Without the instruction, which this file cannot count on, this beats a call.
constexpr uint32_t count_lanes(uint32_t mask)
{
    mask -= (mask >> 1) & 0x5555;
    mask = (mask & 0x3333) + ((mask >> 2) & 0x3333);
    mask = (mask + (mask >> 4)) & 0x0f0f;
    return (mask + (mask >> 8)) & 0x1f;
}

} // namespace

void FragmentQueue::reset(uint32_t samples)
{
    samples_ = samples;
    size_ = 0;
    runs_.clear();
    entries_.resize(kCapacity);
    if (samples > 1 && masks_.size() < kCapacity * samples)
        masks_.resize(kCapacity * samples);
}

void FragmentQueue::open(CoverageWork& work)
{
    work.next = entries_.data() + size_;
    work.limit = entries_.data() + (kCapacity - kBlocksInTile - 1);
    work.next_masks = samples_ > 1 ? masks_.data() + size_t{size_} * samples_ : nullptr;
}

void FragmentQueue::close(const CoverageWork& work, const Draw& draw)
{
    const auto end = static_cast<uint32_t>(work.next - entries_.data());
    if (end == size_)
        return;
    if (runs_.empty() || runs_.back().draw != &draw)
        runs_.push_back({&draw, size_});
    runs_.back().end = size_ = end;
}

void FragmentQueue::remove_hidden()
{
    std::fill_n(replaced_.begin(), samples_, BlockMasks{});
    if (debug::enabled(debug::Flag::NoHide)) [[unlikely]]
        return;
    bool any_hides = false;
    for (auto run = runs_.rbegin(); run != runs_.rend(); ++run) {
        const FragmentState& state = *run->draw->fragment;
        if (!state.can_be_hidden) {
            // It may look at what is beneath it, so nothing after it hides anything before it.
            if (std::exchange(any_hides, false))
                std::fill_n(replaced_.begin(), samples_, BlockMasks{});
            continue;
        }
        any_hides |= state.hides;
        if (any_hides && samples_ > 1)
            remove_hidden_samples(*run);
        else if (any_hides)
            remove_hidden_pixels(*run);
    }
}

bool FragmentQueue::reduce_to_first_sample(const Run& run)
{
    for (size_t i = run.begin; i != run.end; ++i) {
        const uint16_t* masks = &masks_[i * samples_];
        if (std::any_of(masks, masks + samples_, [&](uint16_t mask) { return mask != entries_[i].mask; }))
            return false;
    }
    for (size_t i = run.begin; i != run.end; ++i)
        std::fill_n(&masks_[i * samples_ + 1], samples_ - 1, 0);
    return true;
}

void FragmentQueue::remove_hidden_pixels(Run& run)
{
    const uint16_t hides = run.draw->fragment->hides ? UINT16_MAX : 0;
    const bool counting = !run.draw->counters.empty();
    Fragments* const first = &entries_[run.begin];
    for (Fragments* entry = first + (run.end - run.begin); entry-- != first;) {
        uint16_t& replaced = replaced_[0][entry->block()];
        const uint16_t mask = entry->mask;
        if (counting)
            run.hidden += count_lanes(mask & replaced);
        entry->mask = mask & ~replaced;
        replaced |= mask & hides;
    }
}

void FragmentQueue::remove_hidden_samples(Run& run)
{
    const uint16_t hides = run.draw->fragment->hides ? UINT16_MAX : 0;
    for (size_t i = run.end; i-- != run.begin;) {
        Fragments& entry = entries_[i];
        uint16_t left = 0;
        for (size_t s = 0; s < samples_; ++s) {
            uint16_t& replaced = replaced_[s][entry.block()];
            uint16_t& mask = masks_[i * samples_ + s];
            mask &= ~replaced;
            replaced |= mask & hides;
            left |= mask;
        }
        run.hidden += count_lanes(entry.mask & ~left);
        entry.mask = left;
    }
}

} // namespace mygpu::device::raster
