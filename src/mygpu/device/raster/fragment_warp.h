// SPDX-License-Identifier: MIT
// One warp of a fragment routine, in vector IR: where its pixels are, and what its primitives hold.
// This is all that differs between the two shapes of warp.
#pragma once

#include <array>

#include "mygpu/device/format/element.h"
#include "mygpu/device/raster/fragments.h"
#include "mygpu/device/shader/fields.h"
#include "mygpu/device/vir/builder.h"

namespace mygpu::device::raster {

class FragmentWarp {
public:
    /// `entries` is the address of the warp's Fragments. A block's primitive is passed in, so that whatever
    /// depends on it alone is worked out once for all its blocks.
    FragmentWarp(vir::Builder& b, WarpShape shape, vir::Scalar entries, vir::Scalar block_primitive);

    [[nodiscard]] vir::Scalar entries() const { return entries_; }
    [[nodiscard]] vir::Mask pixels() const;
    /// Whole numbers.
    [[nodiscard]] vir::Float x() const;
    [[nodiscard]] vir::Float y() const;
    [[nodiscard]] vir::Float x_in_block() const;
    [[nodiscard]] vir::Float y_in_block() const;

    /// A word of each lane's Primitive, or of the Shape after it.
    [[nodiscard]] vir::Int primitive_word(size_t offset_B) const;
    [[nodiscard]] vir::Float primitive_float(size_t offset_B) const
    {
        return as_float(primitive_word(offset_B));
    }
    [[nodiscard]] vir::Int vertex_word(uint32_t vertex, size_t offset_B) const;
    /// A float of a vertex, less that of vertex 0.
    [[nodiscard]] vir::Float vertex_difference(uint32_t vertex, size_t offset_B) const;

    [[nodiscard]] format::Words load_elements(uint32_t attachment, uint32_t element_B,
                                              vir::Scalar sample) const;
    void store_elements(uint32_t attachment, uint32_t element_B, vir::Scalar sample,
                        const format::Words& words, vir::Mask lanes) const;

private:
    using Quads = std::array<vir::Scalar, 4>;

    /// For a block, the word itself; for quads, the four words around it, which pick() then chooses from.
    [[nodiscard]] vir::Int load_around(const Quads& records, size_t offset_B) const;
    [[nodiscard]] vir::Int pick(vir::Int around, size_t offset_B) const;
    [[nodiscard]] Quads vertices(uint32_t vertex) const;
    [[nodiscard]] vir::Int entry_word(size_t offset_B) const { return pick(entry_words(offset_B), offset_B); }
    [[nodiscard]] vir::Int entry_words(size_t offset_B) const;
    [[nodiscard]] shader::Fields image(uint32_t attachment) const;
    [[nodiscard]] vir::Scalar plane(uint32_t attachment, vir::Scalar sample) const;
    [[nodiscard]] Quads offsets(uint32_t attachment, uint32_t element_B) const;

    vir::Builder& b_;
    bool block_;
    vir::Scalar entries_;
    Quads primitives_; ///< a block uses the first
};

} // namespace mygpu::device::raster
