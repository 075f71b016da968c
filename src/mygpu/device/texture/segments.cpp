// SPDX-License-Identifier: MIT
#include "mygpu/device/texture/segments.h"

namespace mygpu::device::texture {

using vir::Int;
using vir::Mask;
using vir::Scalar;

namespace {

/// How far a segment reaches to either side of its first lane.
constexpr uint32_t kReach_B = 512 << 20;
constexpr uint32_t kCoarseReach = kReach_B >> kCoarseUnitLog2;

} // namespace

Segment::Segment(const TextureImage& image, const PerLanePlane& plane, Int coarse_offset, Mask waiting)
{
    const Scalar middle = first_lane(coarse_offset, waiting);
    const Scalar start_B = (middle << int64_t{kCoarseUnitLog2}) - int64_t{kReach_B};
    base_ = image.base(plane) + start_B;
    base_low_B_ = splat(start_B);
    // A difference could wrap round, and so join the two ends of the largest image.
    const Int distance =
        max_unsigned(coarse_offset, splat(middle)) - min_unsigned(coarse_offset, splat(middle));
    lanes_ = waiting & less_unsigned(distance, kCoarseReach);
}

Int Segment::offsets_B(Int low_B) const
{
    if (!lanes_.valid())
        return low_B;
    const Int from_base_B = low_B - base_low_B_;
    return select(lanes_, from_base_B, splat(first_lane(from_base_B, lanes_)));
}

Taps for_each_segment(const TextureImage& image, const PerLanePlane& plane, Int coarse_offset, Mask lanes,
                      FunctionRef<Taps(const Segment&)> access)
{
    vir::Builder& b = image.builder();
    std::array<vir::Variable<Int>, 16> results;
    for (vir::Variable<Int>& result : results)
        result = b.variable(b.constant(0));
    const vir::Variable<Mask> waiting = b.variable(lanes);

    const bool may_be_empty = constant_of(lanes).value_or(0) == 0;
    if (may_be_empty)
        b.begin_if(any(lanes));
    b.begin_loop();
    const Segment segment(image, plane, coarse_offset, b.get(waiting));
    const Mask served = segment.among(b.get(waiting));
    Taps taps = access(segment);
    for_each_vector(
        taps, [&](size_t i, Int value) { b.set(results[i], select(served, value, b.get(results[i]))); });
    b.set(waiting, b.get(waiting) & ~served);
    b.break_if(none(b.get(waiting)));
    b.end_loop();
    if (may_be_empty)
        b.end_if();

    for_each_vector(taps, [&](size_t i, Int& value) { value = b.get(results[i]); });
    return taps;
}

} // namespace mygpu::device::texture
