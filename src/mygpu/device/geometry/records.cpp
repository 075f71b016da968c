// SPDX-License-Identifier: MIT
// Vertices lie in memory as records, and in a warp as one vector a component: this file transposes.
#include "mygpu/device/geometry/records.h"

#include <algorithm>
#include <bit>

namespace mygpu::device::geometry {

using vir::Access;
using vir::Int;
using vir::Scalar;

uint32_t unwritten(uint32_t location, uint32_t component)
{
    const bool one = component == 3 && location != static_cast<uint32_t>(spec::Location::Special);
    return one ? std::bit_cast<uint32_t>(1.0F) : 0;
}

OutputsInVariables::OutputsInVariables(vir::Builder& b, VertexLayout layout) : b_(b), layout_(layout)
{
    for (uint32_t location = 0; location < spec::kLocations; ++location) {
        for (uint32_t component = 0; layout.has(location) && component < 4; ++component)
            outputs_[location][component] = b.variable(b.constant(unwritten(location, component)));
    }
}

void OutputsInVariables::store_output(const shader::IoAccess& access, Int value, vir::Mask lanes)
{
    for (uint32_t i = 0; i < access.range; ++i) {
        if (!layout_.has(access.location + i))
            continue;
        const vir::Variable<Int> output = outputs_[access.location + i][access.component];
        b_.set(output,
               select(access.offset.valid() ? lanes & (access.offset == i) : lanes, value, b_.get(output)));
    }
}

void OutputsInVariables::write_vertices(Scalar address)
{
    for (uint32_t location = 0; location < spec::kLocations; ++location) {
        if (!layout_.has(location))
            continue;
        const auto& [x, y, z, w] = outputs_[location];
        b_.store_records(address + int64_t{layout_.offset_B(location)}, layout_.stride_B(),
                         {b_.get(x), b_.get(y), b_.get(z), b_.get(w)});
    }
}

Int location_offsets(vir::Builder& b, VertexLayout layout, const shader::IoAccess& access)
{
    const Int first = b.constant(layout.offset_B(access.location));
    return access.offset.valid() ? first + access.offset * 16U : first;
}

Int read_component(Scalar base, Int offsets, uint32_t component)
{
    // The components of a location share one load.
    return base.builder->gather_words(base, offsets, 4, Access::Constant)[component];
}

void locate_corners(const PrimitiveList& list, uint32_t primitive, VertexLayout layout, uint32_t lane,
                    CornerOffsets& table)
{
    const uint32_t stride_B = layout.stride_B();
    for (uint32_t corner = 0; corner < list.corners; ++corner)
        table[corner][lane] = list.corner(corner)[primitive] * stride_B;
}

Int read_corner(Scalar vertices, Scalar table, uint32_t corners, VertexLayout layout,
                const shader::IoAccess& access)
{
    vir::Builder& b = *vertices.builder;
    const Int corner = access.vertex.valid() ? min_unsigned(access.vertex, corners - 1) : b.constant(0);
    const auto fixed = constant_of(corner);
    const Int offsets =
        fixed ? b.load(table + static_cast<int64_t>(*fixed * sizeof(Row)), Access::Constant)
              : b.gather(table, corner * kLanes + shader::lane_indices(b), 4, {}, Access::Constant);
    return read_component(vertices, offsets + location_offsets(b, layout, access), access.component);
}

void for_each_warp(vir::Builder& b, Scalar count, FunctionRef<void(Scalar, vir::Mask)> body)
{
    const auto next = b.variable(b.constant_scalar(0));
    b.begin_loop();
    const Scalar first = b.get(next);
    body(first, less_signed(shader::lane_indices(b), splat(count - first)));
    b.set(next, first + int64_t{kLanes});
    b.break_if(less_signed(count - 1, b.get(next)));
    b.end_loop();
}

} // namespace mygpu::device::geometry
