// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/warp_packer.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "mygpu/device/raster/fragment_routine.h"

namespace mygpu::device::raster {
namespace {

/// With this many of its quads in use, a block is cheaper to shade as it is.
constexpr uint32_t kDenseQuads = 3;

constexpr std::array<uint8_t, 256> kQuadsInByte = [] {
    std::array<uint8_t, 256> counts{};
    for (uint32_t mask = 0; mask < counts.size(); ++mask)
        counts[mask] = ((mask & 15) != 0 ? 1 : 0) + (mask > 15 ? 1 : 0);
    return counts;
}();

constexpr uint32_t count_quads(uint16_t mask)
{
    return kQuadsInByte[mask & 255] + kQuadsInByte[mask >> 8];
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

// Masks are moved four samples at a time. With two samples that runs into the next entry, which is yet to be
// written.

void copy_masks(uint16_t* to, const uint16_t* from, uint32_t samples)
{
    for (uint32_t s = 0; s < samples; s += 4)
        std::memcpy(to + s, from + s, sizeof(uint64_t));
}

/// Puts a block's quad into a slot of a warp, and empties the slots after it.
void add_quad_masks(uint16_t* warp, uint32_t slot, const uint16_t* block, uint32_t quad, uint32_t samples)
{
    constexpr uint64_t kEachSample = 0x0001'0001'0001'0001;
    for (uint32_t s = 0; s < samples; s += 4) {
        uint64_t old = 0;
        uint64_t added = 0;
        std::memcpy(&old, warp + s, sizeof old);
        std::memcpy(&added, block + s, sizeof added);
        const uint64_t merged = (old & ((kEachSample << (4 * slot)) - kEachSample)) |
                                ((added >> (4 * quad)) & (15 * kEachSample)) << (4 * slot);
        std::memcpy(warp + s, &merged, sizeof merged);
    }
}

} // namespace

void WarpPacker::shade(const JobContext& job, Core& core, const Draw& draw, std::span<const Fragments> blocks,
                       const uint16_t* sample_masks)
{
    job_ = &job;
    core_ = &core;
    samples_ = draw.raster->samples;
    blocks_.size = quads_.size = 0;
    state_ = draw.fragment;
    arguments_.late_tests = &state_->late_tests;
    arguments_.viewports = draw.raster->viewports.data();
    arguments_.bindings = &draw.bindings;
    arguments_.blend_color = draw.fragment->blend_color.data();
    arguments_.view = draw.raster->view;
    arguments_.samples_passed = 0;
    for (uint32_t s = 0; s < samples_; ++s) {
        arguments_.sample_x[s] = static_cast<float>(draw.raster->sample_x[s]) / 16;
        arguments_.sample_y[s] = static_cast<float>(draw.raster->sample_y[s]) / 16;
    }

    // Once hidden samples are gone, no two fragments of a draw that hides share a sample, so any order will
    // do.
    if (samples_ > 1)
        draw.fragment->hides ? pack_unordered<true>(blocks, sample_masks)
                             : pack_ordered<true>(blocks, sample_masks);
    else
        draw.fragment->hides ? pack_unordered<false>(blocks, nullptr) : pack_ordered<false>(blocks, nullptr);
    flush();

    if (!draw.counters.empty()) {
        for (const Fragments& block : blocks)
            core.count(spec::Counter::FragmentInvocations, std::popcount(block.mask));
        core.count(spec::Counter::SamplesPassed, arguments_.samples_passed);
    }
}

/// Sorts the blocks into two heaps without a branch, since which heap is next is anybody's guess.
template <bool kMultisampled>
void WarpPacker::pack_unordered(std::span<const Fragments> blocks, const uint16_t* sample_masks)
{
    // Bit n says whether a block with n quads goes to the heap.
    constexpr uint32_t kDense = 0x1f >> kDenseQuads << kDenseQuads;
    constexpr uint32_t kSparse = 0x1e & ~kDense;
    std::array<uint16_t, kCapacity + 1> sparse;
    for (size_t first = 0; first < blocks.size(); first += kCapacity) {
        size_t dense_count = 0;
        size_t sparse_count = 0;
        for (size_t i = first, end = std::min(first + kCapacity, blocks.size()); i != end; ++i) {
            const uint32_t quads = count_quads(blocks[i].mask);
            blocks_.entries[dense_count] = blocks[i];
            if constexpr (kMultisampled)
                copy_masks(&blocks_.masks[dense_count * samples_], sample_masks + i * samples_, samples_);
            sparse[sparse_count] = i;
            dense_count += (kDense >> quads) & 1;
            sparse_count += (kSparse >> quads) & 1;
        }
        blocks_.size = dense_count;
        for (size_t k = 0; k < sparse_count; ++k)
            add_quads<kMultisampled>(blocks[sparse[k]],
                                     kMultisampled ? sample_masks + size_t{sparse[k]} * samples_ : nullptr);
        run(blocks_, WarpShape::Block);
        if (quads_.size >= kCapacity)
            flush();
    }
}

template <bool kMultisampled>
void WarpPacker::pack_ordered(std::span<const Fragments> blocks, const uint16_t* sample_masks)
{
    const bool reads_pixels = state_->reads_pixels;
    for (const Fragments& block : blocks) {
        const uint16_t* masks = sample_masks;
        if constexpr (kMultisampled)
            sample_masks += samples_;
        const bool overlaps = (in_quads_[block.block()] & block.mask) != 0;

        if (block.mask == UINT16_MAX || count_quads(block.mask) >= kDenseQuads) {
            if (overlaps || blocks_.size == kCapacity)
                flush();
            if constexpr (kMultisampled)
                copy_masks(&blocks_.masks[size_t{blocks_.size} * samples_], masks, samples_);
            blocks_.entries[blocks_.size++] = block;
            continue;
        }

        if (overlaps && reads_pixels && open_warp_overlaps(block))
            pad_open_warp();
        if (quads_.size >= kCapacity)
            flush();
        add_quads<kMultisampled>(block, masks);
        in_quads_[block.block()] |= block.mask;
        any_in_quads_ = true;
    }
}

/// Writes all four, and keeps those with pixels, to spare the branches.
template <bool kMultisampled>
[[gnu::always_inline]] inline void WarpPacker::add_quads(const Fragments& block, const uint16_t* sample_masks)
{
    const auto whole = std::bit_cast<Halves>(block);
    const uint64_t place = whole.place & ~(uint64_t{UINT16_MAX} << kMaskShift);
    const uint32_t mask = block.mask;
#pragma GCC unroll 3
    for (const std::byte* vertex : whole.primitive->vertices)
        __builtin_prefetch(vertex + 16);

    size_t size = quads_.size;
#pragma GCC unroll 4
    for (uint32_t quad = 0; quad < 4; ++quad) {
        const uint64_t pixels = (mask >> (4 * quad)) & 15;
        const uint64_t quad_place = place + to_quad(quad) + (pixels << kMaskShift);
        quads_.entries[size].primitive = whole.primitive;
        std::memcpy(reinterpret_cast<std::byte*>(&quads_.entries[size]) + offsetof(Halves, place),
                    &quad_place, sizeof quad_place);
        if constexpr (kMultisampled)
            add_quad_masks(&quads_.masks[size / 4 * samples_], size % 4, sample_masks, quad, samples_);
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
    core_->run(fragment_routine(job_->routines, *state_, shape), &arguments_);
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
