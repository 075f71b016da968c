// SPDX-License-Identifier: MIT
// For each tile, the primitives that may touch it.
//
// Cores bin numbered work items side by side. Each fills blocks of its own and pushes them onto the tile's
// list in any order; sorting a tile's blocks by item brings back the order of the draws.
#pragma once

#include <array>
#include <atomic>
#include <cassert>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "mygpu/device/arena.h"
#include "mygpu/device/raster/primitive.h"

namespace mygpu::device::raster {

struct Draw;

/// Primitives of one draw in one tile. A clear has a block with none.
struct BinBlock {
    BinBlock* next;
    const Draw* draw;
    uint64_t item;
    uint32_t serial; ///< orders the blocks of one item
    uint16_t count;
    uint16_t capacity;

    [[nodiscard]] const Primitive** primitives() { return reinterpret_cast<const Primitive**>(this + 1); }
    [[nodiscard]] const Primitive* const* primitives() const
    {
        return reinterpret_cast<const Primitive* const*>(this + 1);
    }
};

/// What is in one bin, in the order of drawing.
struct BinContents {
    struct Part {
        const Draw* draw = nullptr;
        size_t begin = 0, end = 0; ///< in `primitives`
    };

    std::vector<Part> parts;
    std::vector<const Primitive*> primitives; ///< and then kCoverageLookahead more, which mean nothing
    std::vector<const BinBlock*> blocks;
};

class Bins {
public:
    /// Sizes and empties them.
    void reset(const Target& target);
    /// Empties them, once every tile has been drawn.
    void clear();

    [[nodiscard]] uint32_t size() const { return columns_ * rows_ * layers_; }
    [[nodiscard]] uint32_t columns() const { return columns_; }
    [[nodiscard]] uint32_t rows() const { return rows_; }
    /// If a pass has very many tiles, this is less than its layers, and several layers share a bin.
    [[nodiscard]] uint32_t layers() const { return layers_; }
    [[nodiscard]] uint32_t index(uint32_t column, uint32_t row, uint32_t layer) const
    {
        assert(column < columns_ && row < rows_);
        return ((layer < layers_ ? layer : layer % layers_) * rows_ + row) * columns_ + column;
    }

    /// The bins that are not empty, in no order.
    [[nodiscard]] std::span<const uint32_t> used() const { return {used_.data(), used_count_}; }
    void push(uint32_t bin, BinBlock& block);
    void collect(uint32_t bin, BinContents& contents) const;
    /// Moves the blocks of an item, and of those before it, to bins of their own.
    Bins take_up_to(uint64_t item);

private:
    uint32_t columns_ = 0, rows_ = 0, layers_ = 0;
    std::vector<BinBlock*> heads_;
    /// With this list, a round costs what is drawn in it, however many tiles the pass has.
    std::vector<uint32_t> used_;
    uint32_t used_count_ = 0;
};

/// One core's way into the bins, and the memory for what it puts there.
class BinWriter {
public:
    void begin_item(Bins& bins, uint64_t item);
    void set_draw(const Draw& draw) { draw_ = &draw; }

    /// Memory for a Primitive or a ShapedPrimitive whose box starts at a pixel. Those of one tile lie
    /// together, so that however they are strewn over the picture, the tile reads whole runs of cache lines
    /// and few pages.
    template <typename Record>
    [[gnu::always_inline]] Record* allocate(uint32_t x, uint32_t y)
    {
        Shelf& shelf = shelves_[(y / kTile_px * bins_->columns() + x / kTile_px) % kShelves];
        if (shelf.left_B < sizeof(Record))
            renew(shelf);
        shelf.left_B -= sizeof(Record);
        // The next shelves' memory is fetched as fast as these fill. Another core may have read it in the
        // last round, and must give it up.
#pragma GCC unroll 3
        for (size_t offset_B = 0; offset_B < sizeof(Record); offset_B += 64)
            __builtin_prefetch(reinterpret_cast<const void*>(unfetched_ + offset_B), 1);
        unfetched_ += sizeof(Record);
        return reinterpret_cast<Record*>(std::exchange(shelf.next, shelf.next + sizeof(Record)));
    }
    std::byte* allocate_bytes(size_t size_B)
    {
        return records_.allocate(size_B, 16);
    }
    Arena& vertices()
    {
        return vertices_;
    }

    void add(const Primitive& primitive, const Box& box, uint32_t layer)
    {
        assert(!box.empty() && box == primitive.box() && layer == primitive.layer());
        if (((box.min_x ^ box.max_x) | (box.min_y ^ box.max_y)) < kTile_px)
            append(bins_->index(static_cast<uint32_t>(box.min_x) / kTile_px,
                                static_cast<uint32_t>(box.min_y) / kTile_px, layer),
                   primitive);
        else
            add_to_many(primitive);
    }
    /// Puts the draw, with no primitives, into every bin that the box touches.
    void add_everywhere(const Box& box);

    [[nodiscard]] size_t used_B() const
    {
        return records_.used_B() + vertices_.used_B() + blocks_.used_B();
    }
    /// Forgets everything that was binned.
    void reset();

private:
    /// The free memory for the records of a tile. In a large picture, tiles share these.
    struct Shelf {
        std::byte* next = nullptr;
        uint32_t left_B = 0;
        uint32_t size_B = 0;
    };
    static constexpr size_t kShelves = 512;

    void renew(Shelf& shelf);
    void append(uint32_t bin, const Primitive& primitive)
    {
        BinBlock* block = open_[bin];
        if (block == nullptr || block->count == block->capacity || block->draw != draw_)
            block = &open_block(bin);
        block->primitives()[block->count++] = &primitive;
    }
    void add_to_many(const Primitive& primitive);
    BinBlock& open_block(uint32_t bin);

    Bins* bins_ = nullptr;
    const Draw* draw_ = nullptr;
    uint64_t item_ = 0;
    uint32_t serial_ = 0;
    std::vector<BinBlock*> open_;   ///< for each bin, the block that this item is filling
    std::vector<uint32_t> touched_; ///< the bins that have one
    Arena records_, vertices_, blocks_;
    std::array<Shelf, kShelves> shelves_;
    uintptr_t unfetched_ = 0; ///< an address a little beyond the last shelf
};

} // namespace mygpu::device::raster
