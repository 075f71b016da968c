// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/resolve.h"

#include <bit>
#include <vector>

#include "mygpu/device/format/element.h"
#include "mygpu/device/shader/fields.h"

namespace mygpu::device::pass {

using namespace vir;

namespace {

/// In pairs, so that equal samples give their own value exactly.
template <typename T, typename Add>
T sum_in_pairs(uint32_t first, uint32_t count, const auto& sample, Add add)
{
    if (count == 1)
        return sample(first);
    const T low = sum_in_pairs<T>(first, count / 2, sample, add);
    return add(low, sum_in_pairs<T>(first + count / 2, count / 2, sample, add));
}

/// Four 8-bit channels, two at a time in 16-bit lanes.
void average_bytes(Builder& b, Scalar to, Scalar from, Scalar sample_stride_B, uint32_t samples)
{
    const uint32_t half = samples / 2 * 0x00010001;
    Int even = b.constant(half);
    Int odd = b.constant(half);
    for (int64_t s = 0; s < samples; ++s) {
        const Int pixels = b.load(from + sample_stride_B * s, Access::Ordered);
        even = even + (pixels & 0x00ff00ffU);
        odd = odd + shift_right_16(pixels, 8);
    }
    const uint32_t shift = std::countr_zero(samples);
    b.store(to, shift_right_16(even, shift) | shift_left_16(shift_right_16(odd, shift), 8));
}

void average_channels(Builder& b, const spec::Format& format, Scalar to, Scalar from, Scalar sample_stride_B,
                      uint32_t samples)
{
    const uint32_t element_B = spec::shape_of(format.layout).size_B;
    std::array<uint32_t, kLanes> offsets{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        offsets[lane] = lane * element_B;

    const auto sample = [&](int64_t s) {
        const Scalar block = from + sample_stride_B * s;
        const format::Words words =
            element_B <= 4 ? format::Words{b.load(block, Access::Ordered, element_B)}
                           : b.gather_words(block, b.constant_lanes(offsets), element_B / 4, Access::Ordered);
        // Scaled first, so that large floats do not overflow.
        format::Channels channels = format::unpack(b, format, words);
        for (Int& channel : channels)
            channel = as_int(as_float(channel) * (1.0F / static_cast<float>(samples)));
        return channels;
    };
    const auto add = [](format::Channels x, const format::Channels& y) {
        for (size_t k = 0; k < x.size(); ++k)
            x[k] = as_int(as_float(x[k]) + as_float(y[k]));
        return x;
    };
    const format::Words words =
        format::pack(b, format, sum_in_pairs<format::Channels>(0, samples, sample, add));

    if (element_B <= 4) {
        b.store(to, words[0], {}, element_B);
    } else if (element_B == 8) {
        const std::array quads = {b.constant_scalar(0), b.constant_scalar(32), b.constant_scalar(64),
                                  b.constant_scalar(96)};
        b.store_quads(to, quads, interleave_low_32(words[0], words[1]));
        b.store_quads(to + int64_t{16}, quads, interleave_high_32(words[0], words[1]));
    } else {
        b.store_records(to, element_B, words);
    }
}

void repeat(Builder& b, Scalar count, FunctionRef<void(Scalar)> body)
{
    const auto index = b.variable(b.constant_scalar(0));
    b.begin_loop();
    body(b.get(index));
    b.set(index, b.get(index) + int64_t{1});
    b.break_if(b.get(index) == count);
    b.end_loop();
}

void build(Builder& b, const spec::Format& format, uint32_t samples)
{
    using raster::TileImage;
    const shader::Fields arguments{b.argument()};
    const int64_t block_B = int64_t{kLanes} * spec::shape_of(format.layout).size_B;
    const Scalar sample_stride_B =
        arguments.scalar(offsetof(AverageArguments, from) + offsetof(TileImage, sample_stride_B));

    repeat(b, arguments.scalar(offsetof(AverageArguments, rows)), [&](Scalar row) {
        repeat(b, arguments.scalar(offsetof(AverageArguments, columns)), [&](Scalar column) {
            const auto block = [&](size_t image_B) {
                return arguments.scalar(image_B + offsetof(TileImage, data)) +
                       row * arguments.scalar(image_B + offsetof(TileImage, row_stride_B)) + column * block_B;
            };
            const Scalar to = block(offsetof(AverageArguments, to));
            const Scalar from = block(offsetof(AverageArguments, from));
            if (format.layout == spec::DataLayout::X8Y8Z8W8 && format.number == spec::NumberType::Unorm)
                average_bytes(b, to, from, sample_stride_B, samples);
            else
                average_channels(b, format, to, from, sample_stride_B, samples);
        });
    });
}

} // namespace

const Routine& average_routine(RoutineCache& cache, const spec::Format& format, uint32_t samples)
{
    return cache.get(RoutineKey("resolve").add(format, samples),
                     [&](Builder& b) { build(b, format, samples); });
}

} // namespace mygpu::device::pass
