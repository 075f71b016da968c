// SPDX-License-Identifier: MIT
#include "gallium/drivers/mygpu/blit/temporary.h"

#include <algorithm>
#include <climits>

#include "util/box.h"

#include "gallium/drivers/mygpu/blit/copy.h"
#include "gallium/drivers/mygpu/context.h"

namespace mygpu::driver {
namespace {

/// The pixels that a blit reads along one axis.
struct Run {
    int begin = 0, end = 0;

    [[nodiscard]] int size() const { return std::max(end - begin, 0); }
    [[nodiscard]] Run within(Run other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }
};

/// Only the source's size can be negative, which flips the blit.
Run source_run(int from, int from_size, int to, int to_size, Run scissor, int image_size)
{
    Run run = {std::min(from, from + from_size), std::max(from, from + from_size)};
    const Run drawn = Run{to, to + to_size}.within(scissor);
    if (from_size == to_size)
        run = {from + (drawn.begin - to), from + (drawn.end - to)};
    else if (from_size == -to_size)
        run = {from - (drawn.end - to), from - (drawn.begin - to)};
    else
        run = {run.begin - 1, run.end + 1}; // a filter reaches the neighbours
    return run.within({0, image_size});
}

pipe_box source_box(const pipe_blit_info& info)
{
    const pipe_box& from = info.src.box;
    const pipe_box& to = info.dst.box;
    const auto scissor = [&](int min, int max) {
        return info.scissor_enable ? Run{min, max} : Run{0, INT_MAX};
    };
    const Run x =
        source_run(from.x, from.width, to.x, to.width, scissor(info.scissor.minx, info.scissor.maxx),
                   static_cast<int>(u_minify(info.src.resource->width0, info.src.level)));
    const Run y =
        source_run(from.y, from.height, to.y, to.height, scissor(info.scissor.miny, info.scissor.maxy),
                   static_cast<int>(u_minify(info.src.resource->height0, info.src.level)));
    pipe_box box;
    u_box_3d(x.begin, y.begin, from.z, x.size(), y.size(), from.depth, &box);
    return box;
}

} // namespace

Reference<Image> make_temporary(Context& context, const pipe_resource& source, const pipe_box& size,
                                uint32_t samples)
{
    pipe_resource description = source;
    if (source.target == PIPE_TEXTURE_CUBE || source.target == PIPE_TEXTURE_CUBE_ARRAY)
        description.target = PIPE_TEXTURE_2D_ARRAY;
    description.width0 = size.width;
    description.height0 = size.height;
    description.array_size = size.depth;
    description.nr_samples = description.nr_storage_samples = samples;
    description.last_level = 0;
    description.flags &= ~PIPE_RESOURCE_FLAG_SPARSE;
    description.next = nullptr;
    std::unique_ptr<Image> image =
        lay_out_image(context.screen, description, choose_arrangement(description));
    if (image)
        allocate_storage(*image, {.zeroed = false});
    return Reference<Image>(image.release());
}

Reference<Image> narrow_source(Context& context, pipe_blit_info& info)
{
    const pipe_resource& source = *info.src.resource;
    const pipe_box part = source_box(info);
    const int64_t part_px = int64_t{part.width} * part.height;
    if (part_px == 0 || part.depth < 1 || 4 * part_px >= int64_t{source.width0} * source.height0)
        return nullptr;
    Reference<Image> copy = make_temporary(context, source, part, source.nr_samples);
    if (copy) {
        copy_region(&context, copy.get(), 0, 0, 0, 0, info.src.resource, info.src.level, &part);
        info.src.resource = copy.get();
        info.src.level = 0;
        info.src.box.x -= part.x;
        info.src.box.y -= part.y;
        info.src.box.z = 0;
    }
    return copy;
}

} // namespace mygpu::driver
