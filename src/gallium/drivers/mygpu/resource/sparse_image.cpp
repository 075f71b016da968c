// SPDX-License-Identifier: MIT
// Every level, layer and sample of a sparse image has pages of its own, so a box is a run of pages for each
// of its rows. Even the levels of the mip tail share none: the host gives memory only to what is written of
// them.
#include "gallium/drivers/mygpu/resource/sparse_image.h"

#include <bit>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/resource/commit.h"
#include "gallium/drivers/mygpu/resource/format.h"

namespace mygpu::driver {
namespace {

using layout::divide_up;

/// What a program commits at a time. Stencil has larger pages than depth, so a format with both takes those.
layout::Granule commit_unit(pipe_format format, pipe_texture_target target)
{
    const uint32_t element_B = has_aspect(format, Aspect::Stencil) ? 1 : util_format_get_blocksize(format);
    return layout::granule_of(target == PIPE_TEXTURE_3D ? spec::Tiling::PagedVolume : spec::Tiling::Paged,
                              element_B);
}

void commit_box(Context& context, Image& image, uint32_t level, const layout::ElementBox& box, bool commit)
{
    for (const AspectPlane& plane : image.planes()) {
        const layout::LevelLayout& at = plane.tree.levels[level];
        const layout::Granule page = plane.tree.shape.granule();
        const layout::Coordinates page_size{page.width_el, page.height_el, page.layers};
        layout::Coordinates first, end;
        for (size_t axis = 0; axis < page_size.size(); axis++) {
            first[axis] = box.origin[axis] / page_size[axis];
            end[axis] = divide_up(box.origin[axis] + box.extent[axis], page_size[axis]);
        }
        const uint64_t left_B = plane.offset_B + at.offset_B + uint64_t{first[0]} * spec::kPage_B;
        for (uint64_t z = first[2]; z < end[2]; z++) {
            for (uint64_t sample = 0; sample < plane.tree.shape.samples; sample++) {
                for (uint64_t y = first[1]; y < end[1]; y++)
                    commit_pages(context, image,
                                 left_B + z * at.layer_stride_B + sample * at.sample_stride_B +
                                     y * at.row_stride_B,
                                 uint64_t{end[0] - first[0]} * spec::kPage_B, commit);
            }
        }
    }
}

} // namespace

int query_page_size(pipe_screen*, pipe_texture_target target, bool /*multisampled*/, pipe_format format,
                    unsigned first, unsigned count, int* x, int* y, int* z)
{
    if (first != 0 || !translate_format(format) || !std::has_single_bit(util_format_get_blocksize(format)))
        return 0;
    const layout::Granule unit = commit_unit(format, target);
    const auto answer = [count](int* result, uint32_t size_px) {
        if (result != nullptr && count != 0)
            *result = static_cast<int>(size_px);
    };
    answer(x, unit.width_el * util_format_get_blockwidth(format));
    answer(y, unit.height_el * util_format_get_blockheight(format));
    answer(z, unit.layers);
    return 1;
}

uint32_t count_sparse_levels(const Image& image)
{
    const layout::Granule unit = commit_unit(image.format, image.target);
    const auto levels = std::span(image.planes()[0].tree.levels).first(image.last_level + 1);
    return std::ranges::count_if(levels, [&](const layout::LevelLayout& level) {
        return level.width_el >= unit.width_el && level.height_el >= unit.height_el &&
               level.layers >= unit.layers;
    });
}

bool commit_image(Context& context, Image& image, uint32_t level, const pipe_box& box, bool commit)
{
    if (box.width == 0 || box.height == 0 || box.depth == 0)
        return true;
    const layout::ElementBox elements = image.elements(box);
    if (!image.is_sparse() || !image.holds(level, elements))
        return false;
    if (level < image.nr_sparse_levels) {
        commit_box(context, image, level, elements, commit);
        return true;
    }
    const bool volume = image.target == PIPE_TEXTURE_3D;
    for (level = image.nr_sparse_levels; level <= image.last_level; level++) {
        const layout::LevelLayout& at = image.planes()[0].tree.levels[level];
        commit_box(context, image, level,
                   {{0, 0, volume ? 0 : elements.origin[2]},
                    {at.width_el, at.height_el, volume ? at.layers : elements.extent[2]}},
                   commit);
    }
    return true;
}

} // namespace mygpu::driver
