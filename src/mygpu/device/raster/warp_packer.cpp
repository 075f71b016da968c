// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/warp_packer.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "mygpu/device/raster/fragment_routine.h"

namespace mygpu::device::raster {
namespace {

constexpr uint32_t count_quads(uint32_t mask)
{
    mask |= mask >> 1;
    mask |= mask >> 2;
    return ((mask & 0x1111) * 0x1111 >> 12) & 15;
}

/// A Fragments, as two registers.
struct Halves {
    const Primitive* primitive;
    uint64_t place; ///< x, y, mask, element and row
};
constexpr uint32_t kMaskShift = 32;

/// What to add to a block's place to get that of one of its quads.
constexpr uint64_t to_quad(uint64_t quad)
{
    return (quad & 1) * 2 | (quad & 2) << 16 | quad * 4 << 48;
}

} // namespace

void WarpPacker::shade(const JobContext& job, Core& core, const Draw& draw, std::span<const Fragments> blocks,
                       const uint16_t* sample_masks)
{
    job_ = &job;
    core_ = &core;
    samples_ = draw.raster->samples;
    blocks_.size = quads_.size = 0;
    arguments_.draw = &draw;
    arguments_.bindings = &draw.bindings;
    arguments_.blend_color = draw.fragment->blend_color.data();
    arguments_.samples_passed = 0;
    for (uint32_t s = 0; s < samples_; ++s) {
        arguments_.sample_x[s] = static_cast<float>(draw.raster->sample_x[s]) / 16;
        arguments_.sample_y[s] = static_cast<float>(draw.raster->sample_y[s]) / 16;
    }

    // Once hidden samples are gone, no two fragments of a draw that hides share a sample, so any order will
    // do.
    if (samples_ > 1)
        draw.fragment->hides ? pack<false, true>(blocks, sample_masks)
                             : pack<true, true>(blocks, sample_masks);
    else
        draw.fragment->hides ? pack<false, false>(blocks, nullptr) : pack<true, false>(blocks, nullptr);
    flush();

    if (!draw.counters.empty()) {
        for (const Fragments& block : blocks)
            core.count(spec::Counter::FragmentInvocations, std::popcount(block.mask));
        core.count(spec::Counter::SamplesPassed, arguments_.samples_passed);
    }
}

template <bool kOrdered, bool kMultisampled>
void WarpPacker::pack(std::span<const Fragments> blocks, const uint16_t* sample_masks)
{
    const bool reads_pixels = arguments_.draw->fragment->reads_pixels;
    for (const Fragments& block : blocks) {
        const uint16_t* masks = sample_masks;
        if constexpr (kMultisampled)
            sample_masks += samples_;
        const bool overlaps = kOrdered && (in_quads_[block.block()] & block.mask) != 0;

        if (count_quads(block.mask) >= 3) {
            if (overlaps || blocks_.size == kCapacity)
                flush();
            if constexpr (kMultisampled)
                std::copy_n(masks, samples_, &blocks_.masks[size_t{blocks_.size} * samples_]);
            blocks_.entries[blocks_.size++] = block;
            continue;
        }

        if (overlaps && reads_pixels && open_warp_overlaps(block))
            pad_open_warp();
        if (quads_.size >= kCapacity)
            flush();
        add_quads<kMultisampled>(block, masks);
        if constexpr (kOrdered) {
            in_quads_[block.block()] |= block.mask;
            any_in_quads_ = true;
        }
    }
}

/// Writes all four, and keeps those with pixels, to spare the branches.
template <bool kMultisampled>
void WarpPacker::add_quads(const Fragments& block, const uint16_t* sample_masks)
{
    const auto whole = std::bit_cast<Halves>(block);
    const uint64_t place = whole.place & ~(uint64_t{UINT16_MAX} << kMaskShift);
    const uint32_t mask = block.mask;
    uint32_t size = quads_.size;
#pragma GCC unroll 4
    for (uint32_t quad = 0; quad < 4; ++quad) {
        const uint64_t pixels = (mask >> (4 * quad)) & 15;
        const Halves entry = {whole.primitive, place + to_quad(quad) + (pixels << kMaskShift)};
        std::memcpy(static_cast<void*>(&quads_.entries[size]), &entry, sizeof entry);
        if (kMultisampled && pixels != 0) {
            uint16_t* const warp_masks = &quads_.masks[size_t{size} / 4 * samples_];
            const uint32_t shift = size % 4 * 4;
            for (uint32_t s = 0; s < samples_; ++s)
                warp_masks[s] = (warp_masks[s] & ((1U << shift) - 1)) | ((sample_masks[s] >> (4 * quad)) & 15)
                                                                            << shift;
        }
        size += pixels != 0 ? 1 : 0;
    }
    quads_.size = size;
}

bool WarpPacker::open_warp_overlaps(const Fragments& block) const
{
    return std::any_of(&quads_.entries[quads_.size & ~3U], &quads_.entries[quads_.size],
                       [&](const Fragments& quad) {
                           return quad.block() == block.block() &&
                                  ((quad.mask << (quad.element % kLanes)) & block.mask) != 0;
                       });
}

void WarpPacker::pad_open_warp()
{
    for (; quads_.size % 4 != 0; ++quads_.size) {
        quads_.entries[quads_.size] = quads_.entries[quads_.size - 1];
        quads_.entries[quads_.size].mask = 0;
    }
}

void WarpPacker::run(List& list, WarpShape shape)
{
    if (list.size == 0)
        return;
    core_->count(spec::Counter::FragmentWarps, list.size / entries_in_warp(shape));
    list.entries[std::exchange(list.size, 0)].primitive = nullptr;
    arguments_.warps = list.entries.data();
    arguments_.sample_masks = list.masks.data();
    core_->run(fragment_routine(job_->routines, *arguments_.draw->fragment, shape), &arguments_);
}

void WarpPacker::flush()
{
    run(blocks_, WarpShape::Block);
    pad_open_warp();
    run(quads_, WarpShape::Quads);
    if (std::exchange(any_in_quads_, false))
        in_quads_ = {};
}

} // namespace mygpu::device::raster
