// SPDX-License-Identifier: MIT
// The sizes of a bound texture's levels and the addresses of its elements, in vector IR.
#include "mygpu/device/texture/image.h"

#include <bit>
#include <cstddef>

namespace mygpu::device::texture {

using isa::Target;
using vir::Access;
using vir::Int;
using vir::Mask;
using vir::Scalar;

namespace {

Int times(Int value, uint32_t factor)
{
    return std::has_single_bit(factor) ? value << static_cast<uint32_t>(std::countr_zero(factor))
                                       : value * factor;
}

/// The divisor is a power of two.
Int quotient(Int value, uint32_t divisor)
{
    return value >> static_cast<uint32_t>(std::countr_zero(divisor));
}

/// In elements, along a row of blocks. Bit 0 stays, bit 1 moves up by one and the rest by two.
Int tiled_column(Int x)
{
    return x + (x & ~1U) + ((x & ~3U) << 1U);
}

} // namespace

TextureImage::TextureImage(vir::Builder& b, const TextureRef& texture)
    : b_(b), bound_(texture.address), target_(texture.target), state_(state_of(texture.key)),
      element_B_(shape_of(state_.format.layout).size_B),
      granule_(layout::granule_of(state_.tiling, element_B_)), asks_residency_(texture.asks_residency)
{
}

bool TextureImage::exists() const
{
    return state_.target != spec::TextureTarget::None &&
           (state_.target == spec::TextureTarget::Buffer) == (target_ == Target::Buffer);
}

uint32_t TextureImage::dimensions() const
{
    if (target_ == Target::Buffer || target_ == Target::Image1D || target_ == Target::Array1D)
        return 1;
    return target_ == Target::Image3D ? 3 : 2;
}

bool TextureImage::is_array() const
{
    return target_ == Target::Array1D || target_ == Target::Array2D || target_ == Target::ArrayCube;
}

bool TextureImage::is_cube() const
{
    return target_ == Target::Cube || target_ == Target::ArrayCube;
}

Int TextureImage::word(size_t field) const
{
    return b_.load_splat(bound_ + static_cast<int64_t>(field), Access::Constant);
}

Int TextureImage::table_entry(size_t table, Int level) const
{
    return level.valid() ? permute(b_.load(bound_ + static_cast<int64_t>(table), Access::Constant), level)
                         : word(table);
}

Int TextureImage::size(uint32_t axis, Int level) const
{
    return table_entry(offsetof(BoundTexture, size) + axis * sizeof(LevelTable), level);
}

vir::Float TextureImage::size_256ths(uint32_t axis, Int level) const
{
    return as_float(table_entry(offsetof(BoundTexture, size_256ths) + axis * sizeof(LevelTable), level));
}

Int TextureImage::levels() const
{
    return state_.mipmapped ? word(offsetof(BoundTexture, levels)) : b_.constant(1);
}

Int TextureImage::samples() const
{
    return word(offsetof(BoundTexture, samples));
}

PerLanePlane TextureImage::plane(Int level, Int layer, Int sample) const
{
    if (!level.valid() && !layer.valid() && !sample.valid() && !state_.wide)
        return {};
    const bool shares_pages = layer.valid() && granule_.layers > 1;
    const auto sum = [&](size_t offsets, size_t layer_strides, size_t sample_strides) {
        Int offset = table_entry(offsets, level);
        if (layer.valid())
            offset = offset + (shares_pages ? quotient(layer, granule_.layers) : layer) *
                                  table_entry(layer_strides, level);
        return sample.valid() ? offset + sample * table_entry(sample_strides, level) : offset;
    };
    PerLanePlane plane{.level = level,
                       .offset_B =
                           sum(offsetof(BoundTexture, offset_B), offsetof(BoundTexture, layer_stride_B),
                               offsetof(BoundTexture, sample_stride_B)),
                       .varies_within_level = layer.valid() || sample.valid()};
    if (shares_pages)
        plane.offset_B = plane.offset_B + times(layer & (granule_.layers - 1), granule_.slice_B());
    if (state_.wide)
        plane.coarse_offset =
            sum(offsetof(BoundTexture, coarse_offset), offsetof(BoundTexture, coarse_layer_stride),
                offsetof(BoundTexture, coarse_sample_stride));
    return plane;
}

SharedPlane TextureImage::share(const PerLanePlane& plane, Mask lanes) const
{
    const Scalar level =
        plane.level.valid() ? first_lane(plane.level, lanes) & int64_t{kLanes - 1} : b_.constant_scalar(0);
    const auto entry = [&](size_t table) {
        return b_.load_scalar(bound_ + (level << 2) + static_cast<int64_t>(table), 4, Access::Constant);
    };
    return {.address = plane.offset_B.valid() ? base(plane) + first_lane(plane.offset_B, lanes) : base(plane),
            .row_stride_B = entry(offsetof(BoundTexture, row_stride_B)),
            .last_x = entry(offsetof(BoundTexture, size)) - 1,
            .last_y = entry(offsetof(BoundTexture, size) + sizeof(LevelTable)) - 1};
}

Scalar TextureImage::base(const PerLanePlane& plane) const
{
    const size_t field =
        plane.offset_B.valid() ? offsetof(BoundTexture, data) : offsetof(BoundTexture, first_plane);
    return b_.load_scalar(bound_ + static_cast<int64_t>(field), 8, Access::Constant);
}

Int TextureImage::column_offset_B(Int x) const
{
    if (state_.tiling == spec::Tiling::Linear)
        return times(x, element_B_);
    if (state_.tiling == spec::Tiling::Tiled)
        return times(tiled_column(x), element_B_);
    return times(quotient(x, granule_.width_el), spec::kPage_B) +
           times(tiled_column(x & (granule_.width_el - 1)), element_B_);
}

Int TextureImage::row_offset_B(const PerLanePlane& plane, Int y) const
{
    const Int stride = row_stride_B(plane);
    Int offset = y * stride;
    if (state_.tiling != spec::Tiling::Linear)
        offset = quotient(y, granule_.height_el) * stride + times((y & 3U) + (y & 2U), 2 * element_B_);
    if (layout::is_paged(state_.tiling))
        offset = offset + times(y & (granule_.height_el - 4), granule_.width_el * element_B_);
    return plane.offset_B.valid() ? offset + plane.offset_B : offset;
}

Int TextureImage::row_stride_B(const PerLanePlane& plane) const
{
    return table_entry(offsetof(BoundTexture, row_stride_B), plane.level);
}

Int TextureImage::block_offset_B(const PerLanePlane& plane, Int x, Int y) const
{
    const Int column = times(x, 4 * element_B_);
    return (y >> 2U) * row_stride_B(plane) + (plane.offset_B.valid() ? column + plane.offset_B : column);
}

Scalar TextureImage::element_offset_B(const SharedPlane& plane, Scalar x, Scalar y) const
{
    const int64_t element_B = element_B_;
    if (state_.tiling == spec::Tiling::Linear)
        return y * plane.row_stride_B + x * element_B;
    return (y >> 2) * plane.row_stride_B + ((y & 3) + (y & 2)) * (2 * element_B) +
           (((x & ~3) << 2) + (x & 3) + (x & 2)) * element_B;
}

// Each stride loses less than a unit, 16,384 times at most for rows and as many for layers. That is 128 MiB,
// and a row of an image has no more than 64.
Int TextureImage::coarse_offset(const PerLanePlane& plane, Int x, Int y) const
{
    if (state_.target == spec::TextureTarget::Buffer)
        return column_offset_B(x) >> kCoarseUnitLog2;
    return plane.coarse_offset + quotient(y, granule_.height_el) * (row_stride_B(plane) >> kCoarseUnitLog2);
}

Mask TextureImage::missing(Int coarse_offset, Int offset_B) const
{
    if (!state_.sparse)
        return b_.constant_mask(0);
    constexpr size_t kResidency = offsetof(BoundTexture, residency);
    constexpr uint32_t kUnitsPerPage = spec::kPage_B >> kCoarseUnitLog2;
    const Int near_page = quotient(coarse_offset, kUnitsPerPage);
    const Int beyond_B =
        offset_B + word(kResidency + offsetof(Residency, skew_B)) - times(near_page, spec::kPage_B);
    const Scalar table =
        b_.load_scalar(bound_ + int64_t{kResidency + offsetof(Residency, pages)}, 8, Access::Constant);
    return (b_.gather(table, near_page + quotient(beyond_B, spec::kPage_B), 1, {}, Access::Guarded) & 1U) ==
           0U;
}

} // namespace mygpu::device::texture
