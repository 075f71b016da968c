// SPDX-License-Identifier: MIT
// Reads and writes shaded vertices in vector IR, for all the geometry stages.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/geometry/front_end.h"
#include "mygpu/device/geometry/primitive_list.h"
#include "mygpu/device/shader/translate.h"

namespace mygpu::device::geometry {

/// The bits of a component that no stage wrote.
uint32_t unwritten(uint32_t location, uint32_t component);

/// A stage that keeps its outputs in variables until it writes a vertex. Outputs that are not in the layout
/// are dropped, and with them the code that computes them.
class OutputsInVariables : public shader::StageIo {
public:
    OutputsInVariables(vir::Builder& b, VertexLayout layout);

    void store_output(const shader::IoAccess& access, vir::Int value, vir::Mask lanes) override;
    /// Writes the vertices of all sixteen lanes, one after another.
    void write_vertices(vir::Scalar address);

protected:
    vir::Builder& b_;
    const VertexLayout layout_;

private:
    std::array<std::array<vir::Variable<vir::Int>, 4>, spec::kLocations> outputs_;
};

/// The offset within a vertex of the location that an access names. The layout holds its whole range.
vir::Int location_offsets(vir::Builder& b, VertexLayout layout, const shader::IoAccess& access);

/// Reads a component from memory that is constant, at `base + offsets`.
vir::Int read_component(vir::Scalar base, vir::Int offsets, uint32_t component);

/// For each corner, the offset of that vertex of each lane's primitive.
using CornerOffsets = std::array<Row, spec::kMaxPatchVertices>;

/// Fills in one lane of the table.
void locate_corners(const PrimitiveList& list, uint32_t primitive, VertexLayout layout, uint32_t lane,
                    CornerOffsets& table);

/// Reads an input of the primitives that the CornerOffsets at `table` describe.
vir::Int read_corner(vir::Scalar vertices, vir::Scalar table, uint32_t corners, VertexLayout layout,
                     const shader::IoAccess& access);

/// Emits a loop over `count` items, which is not zero. The body gets the number of each warp's first item,
/// and the lanes that have one.
void for_each_warp(vir::Builder& b, vir::Scalar count, FunctionRef<void(vir::Scalar, vir::Mask)> body);

} // namespace mygpu::device::geometry
