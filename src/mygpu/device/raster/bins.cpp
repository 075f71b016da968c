// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/bins.h"

#include <algorithm>
#include <cassert>
#include <functional>
#include <utility>

#include "mygpu/device/raster/kernels.h"

namespace mygpu::device::raster {
namespace {

/// As many as one layer of the largest pass has.
constexpr uint32_t kMaxBins = 1 << 16;

/// A draw's first block in a bin is one cache line, as most draws put little into most tiles. Later ones
/// grow.
constexpr uint16_t kFirstCapacity = 4;
constexpr uint16_t kMaxCapacity = 124;

/// A tile's shelf doubles in size each time that it is full, between these.
constexpr uint32_t kFirstShelf_B = 2 * sizeof(ShapedPrimitive);
constexpr uint32_t kLargestShelf_B = 16 * sizeof(ShapedPrimitive);

constexpr size_t kKeep_B = size_t{8} << 20;

} // namespace

void Bins::reset(const Target& target)
{
    columns_ = (target.area.max_x + kTile_px) / kTile_px;
    rows_ = (target.area.max_y + kTile_px) / kTile_px;
    layers_ = std::min(target.layers, kMaxBins / std::max(columns_ * rows_, 1U));
    clear();
    if (heads_.size() < size()) {
        used_.resize(size());
        heads_.resize(size());
    }
}

void Bins::clear()
{
    for (const uint32_t bin : used())
        heads_[bin] = nullptr;
    used_count_ = 0;
}

void Bins::push(uint32_t bin, BinBlock& block)
{
    // Nothing follows the links until every core has finished binning.
    block.next = std::atomic_ref(heads_[bin]).exchange(&block, std::memory_order_relaxed);
    if (block.next == nullptr)
        used_[std::atomic_ref(used_count_).fetch_add(1, std::memory_order_relaxed)] = bin;
}

void Bins::collect(uint32_t bin, BinContents& contents) const
{
    std::vector<const BinBlock*>& blocks = contents.blocks;
    blocks.clear();
    contents.parts.clear();
    size_t count = 0;
    for (const BinBlock* block = heads_[bin]; block != nullptr; block = block->next) {
        blocks.push_back(block);
        count += block->count;
        __builtin_prefetch(block->draw);
    }
    if (blocks.empty())
        return;
    std::reverse(blocks.begin(), blocks.end());
    const auto earlier = [](const BinBlock* a, const BinBlock* b) {
        return a->item != b->item ? a->item < b->item : a->serial < b->serial;
    };
    if (!std::is_sorted(blocks.begin(), blocks.end(), earlier))
        std::sort(blocks.begin(), blocks.end(), earlier);
    // One core bins each item, so no two blocks have the same place in the order.
    assert(std::adjacent_find(blocks.begin(), blocks.end(), std::not_fn(earlier)) == blocks.end());

    if (contents.primitives.size() < count + kCoverageLookahead)
        contents.primitives.resize(count + kCoverageLookahead);
    size_t end = 0;
    for (const BinBlock* block : blocks) {
        assert(block->count <= block->capacity);
        if (contents.parts.empty() || contents.parts.back().draw != block->draw)
            contents.parts.push_back({block->draw, end});
        std::copy_n(block->primitives(), block->count, &contents.primitives[end]);
        contents.parts.back().end = end += block->count;
    }
    for (size_t i = 0; i < std::min(count, kCoverageLookahead); ++i)
        prefetch(contents.primitives[i]);
}

Bins Bins::take_up_to(uint64_t item)
{
    const Bins all = *this;
    clear();
    Bins earlier = *this;
    for (const uint32_t bin : all.used()) {
        for (BinBlock* next = all.heads_[bin]; next != nullptr;) {
            BinBlock& block = *std::exchange(next, next->next);
            (block.item <= item ? earlier : *this).push(bin, block);
        }
    }
    return earlier;
}

void BinWriter::begin_item(Bins& bins, uint64_t item)
{
    for (const uint32_t bin : touched_)
        open_[bin] = nullptr;
    touched_.clear();
    if (open_.size() < bins.size())
        open_.resize(bins.size());
    bins_ = &bins;
    item_ = item;
    serial_ = 0;
}

void BinWriter::renew(Shelf& shelf)
{
    const uint32_t size_B = std::clamp(2 * shelf.size_B, kFirstShelf_B, kLargestShelf_B);
    shelf = {allocate_bytes(size_B), size_B, size_B};
    const uintptr_t end = reinterpret_cast<uintptr_t>(shelf.next) + size_B;
    if (unfetched_ < end || unfetched_ > end + 2 * kLargestShelf_B)
        unfetched_ = end + kLargestShelf_B / 2;
}

BinBlock& BinWriter::open_block(uint32_t bin)
{
    assert(bin < bins_->size() && draw_ != nullptr);
    const BinBlock* previous = open_[bin];
    if (previous == nullptr)
        touched_.push_back(bin);
    const bool grow = previous != nullptr && previous->draw == draw_;
    const auto capacity = static_cast<uint16_t>(
        grow ? std::min<int>(previous->capacity * 4 + 12, kMaxCapacity) : kFirstCapacity);
    std::byte* memory = blocks_.allocate(sizeof(BinBlock) + capacity * sizeof(void*));
    open_[bin] = new (memory) BinBlock{nullptr, draw_, item_, serial_++, 0, capacity};
    bins_->push(bin, *open_[bin]);
    return *open_[bin];
}

void BinWriter::add_to_many(const Primitive& primitive)
{
    const Box box = primitive.box();
    const Box tiles = {box.min_x / kTile_px, box.min_y / kTile_px, box.max_x / kTile_px,
                       box.max_y / kTile_px};
    const bool test_edges = (primitive.flags & kWideEdges) != 0;
    for (int32_t row = tiles.min_y; row <= tiles.max_y; ++row) {
        for (int32_t column = tiles.min_x; column <= tiles.max_x; ++column) {
            // Each edge is tried at the tile's corner that is furthest inside it, and a pixel beyond for
            // samples.
            bool outside = false;
            for (uint32_t k = 0; test_edges && k < 3; ++k) {
                const int64_t x = column * kTile_px - box.min_x + (primitive.a[k] > 0 ? kTile_px : -1);
                const int64_t y = row * kTile_px - box.min_y + (primitive.b[k] > 0 ? kTile_px : -1);
                outside |= primitive.a[k] * x + primitive.b[k] * y + primitive.c(k) < 0;
            }
            if (!outside)
                append(bins_->index(column, row, primitive.layer()), primitive);
        }
    }
}

void BinWriter::add_everywhere(const Box& box)
{
    for (uint32_t layer = 0; layer < bins_->layers(); ++layer) {
        for (int32_t row = box.min_y / kTile_px; row <= box.max_y / kTile_px; ++row) {
            for (int32_t column = box.min_x / kTile_px; column <= box.max_x / kTile_px; ++column)
                open_block(bins_->index(column, row, layer));
        }
    }
}

void BinWriter::reset()
{
    if (records_.used_B() != 0)
        shelves_ = {};
    for (Arena* arena : {&records_, &vertices_, &blocks_})
        arena->reset(kKeep_B);
}

} // namespace mygpu::device::raster
