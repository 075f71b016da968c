// SPDX-License-Identifier: MIT
// A tiled image keeps each *square* of 2x2 texels together. Where a texture is magnified, the sixteen taps of
// a quad's four pixels lie within 2x2 such squares, its *swatch*. So each lane loads one square, and then
// takes its own taps from what the whole quad has loaded. That needs only shuffles within a quad, which are
// quick on every vector path, where a window needs permutes across the warp. Only volumes use swatches. In a
// flat texture, finding one costs about as much as the three gathers that it saves.
//
// A square of 4-byte texels is four words, and the gather puts word k of every lane into vector k:
//
//     column   0  1  2  3
//     row 0    a0 a1 b0 b1     lanes a, b, c and d load one square each
//     row 1    a2 a3 b2 b3     vector 0 is a0 b0 c0 d0, vector 1 is a1 b1 c1 d1, and so on
//     row 2    c0 c1 d0 d1
//     row 3    c2 c3 d2 d3
//
// Any 2x2 footprint has exactly one texel of each vector. The one from column 1 and row 1 on needs d0, c1, b2
// and a3, so four shuffles fetch it. They come in the order of a square, with the even column and row first,
// and where the footprint starts at an odd one, two of them change places afterwards.
//
// A square of 2-byte texels is two words, one for each row, and one of bytes is a single word.
#include "mygpu/device/texture/swatch.h"

#include <bit>

#include "mygpu/device/texture/quads.h"
#include "mygpu/device/texture/texel_reader.h"

namespace mygpu::device::texture {

using vir::Int;
using vir::Mask;

namespace {

constexpr uint32_t kWord_B = 4;

/// For one word of the result, what an axis adds to the number of each byte that is picked for it. The
/// footprint starts at `first` on that axis.
constexpr uint32_t byte_numbers(uint32_t element_B, uint32_t word, uint32_t axis, uint32_t first)
{
    const uint32_t step_B = element_B << axis; // within a square
    uint32_t numbers = 0;
    for (uint32_t byte = 0; byte < kWord_B; ++byte) {
        // Texels in one word can be picked in the footprint's order. Otherwise the word says which is meant.
        const uint32_t is_second = (word * kWord_B + byte) / step_B % 2;
        const uint32_t texel = first + (step_B < kWord_B ? is_second : (first ^ is_second) % 2);
        const uint32_t lane = (texel / 2) << axis;
        const uint32_t in_word_B = texel % 2 * step_B % kWord_B + (axis == 0 ? byte % element_B : 0);
        numbers |= (lane * kWord_B + in_word_B) << (8 * byte);
    }
    return numbers;
}

void swap_where(Mask lanes, Int& a, Int& b)
{
    const Int first = select(lanes, b, a);
    b = select(lanes, a, b);
    a = first;
}

} // namespace

bool has_swatches(const TextureImage& image)
{
    const TextureState& state = image.state();
    const uint32_t element_B = shape_of(state.format.layout).size_B;
    return state.tiling == spec::Tiling::Tiled && !state.wide && element_B <= kWord_B &&
           std::has_single_bit(element_B);
}

Swatch::Swatch(const TextureImage& image, const Footprint& footprint)
    : image_(image), element_B_(shape_of(image.state().format.layout).size_B),
      outside_(image.builder().constant_mask(0))
{
    const Int level = first_of_quad(footprint.plane).level;
    for (uint32_t axis = 0; axis < 2; ++axis) {
        const auto& [first, second] = axis == 0 ? footprint.x : footprint.y;
        const Int corner = least_of_quad(first) & ~1U;
        within_[axis] = first - corner;
        const Mask wraps = footprint.wraps[axis].valid() ? footprint.wraps[axis] : second != first + 1U;
        outside_ = outside_ | wraps | greater_signed(within_[axis], 2U);
        // Past the edge no texel has any weight, and the last square stands in.
        const Int step = lanes_of(image.builder(), [axis](uint32_t lane) { return (lane >> axis & 1) * 2; });
        square_[axis] = min_unsigned(corner + step, (image.size(axis, level) - 1U) & ~1U);
    }
}

format::Words Swatch::read(const PerLanePlane& plane) const
{
    vir::Builder& b = image_.builder();
    const Int in_plane_B =
        image_.column_offset_B(square_[0]) + image_.row_offset_B({plane.level}, square_[1]);
    const Int offsets_B = plane.offset_B.valid() ? in_plane_B + plane.offset_B : in_plane_B;
    format::Words words = gather_words(b, element_B_, image_.base(plane), offsets_B, vir::Access::Guarded);
    for_each_vector(words, [&](size_t word, Int& squares) {
        const auto numbers = [&](uint32_t axis) {
            const auto entry = [&](uint32_t lane) {
                return byte_numbers(element_B_, word, axis, lane % 4 % 3);
            };
            return permute(lanes_of(b, entry), within_[axis]);
        };
        squares = shuffle_bytes_by(squares, numbers(0) + numbers(1));
    });
    return words;
}

std::array<Int, 4> Swatch::unpack(format::Words words) const
{
    if (element_B_ == 1)
        return {words[0], words[0] >> 8U, words[0] >> 16U, words[0] >> 24U};
    const Mask odd_row = within_[1] == 1U;
    if (element_B_ == 2) {
        swap_where(odd_row, words[0], words[1]);
        return {words[0], words[0] >> 16U, words[1], words[1] >> 16U};
    }
    const Mask odd_column = within_[0] == 1U;
    swap_where(odd_column, words[0], words[1]);
    swap_where(odd_column, words[2], words[3]);
    swap_where(odd_row, words[0], words[2]);
    swap_where(odd_row, words[1], words[3]);
    return words;
}

} // namespace mygpu::device::texture
