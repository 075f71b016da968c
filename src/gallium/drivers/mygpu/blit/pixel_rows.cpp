// SPDX-License-Identifier: MIT
// Left to itself, the frontend draws into a staging image or a buffer, or maps a copy of the image and copies
// that again. Here each pixel is moved once: by the device if its bytes stay as they are and a buffer is at
// the other end, so that nobody waits, and otherwise by the CPU.
#include "gallium/drivers/mygpu/blit/pixel_rows.h"

#include <cstring>
#include <vector>

#include "util/format/u_format.h"

#include "gallium/drivers/mygpu/context.h"
#include "gallium/drivers/mygpu/resource/format.h"
#include "gallium/drivers/mygpu/resource/staging.h"

namespace mygpu::driver {
namespace {

/// A strip of this many rows is still in the cache when it is converted.
constexpr uint32_t kStripRows = 8;

using ConvertRow = void (*)(std::byte* to, const std::byte* from, size_t count);

/// How the elements of one of an image's planes become the pixels of rows.
struct Recipe {
    Aspect aspect = Aspect::Color;
    bool swap_red_blue = false;
    /// Null if nothing else changes.
    ConvertRow convert = nullptr;
};

template <typename From, typename To, To (*Convert)(From)>
void convert_each(std::byte* __restrict to, const std::byte* __restrict from, size_t count)
{
    const auto convert = [&](size_t i) {
        From element;
        std::memcpy(&element, from + i * sizeof(From), sizeof(From));
        const To pixel = Convert(element);
        std::memcpy(to + i * sizeof(To), &pixel, sizeof(To));
    };
    // The compiler makes vector code of a loop of fixed length.
    constexpr size_t kGroup = 16;
    size_t done = 0;
    for (; done + kGroup <= count; done += kGroup) {
        for (size_t i = 0; i < kGroup; i++)
            convert(done + i);
    }
    for (; done < count; done++)
        convert(done);
}

template <typename Integer, uint32_t kLargest>
float depth_as_float(Integer depth)
{
    return static_cast<float>(static_cast<int32_t>(depth)) / kLargest;
}

uint32_t opaque(uint32_t color)
{
    return color | 0xff000000;
}

/// Each pixel but the last is written whole, and the next one overwrites its alpha.
template <size_t kChannel_B>
void drop_alpha(std::byte* to, const std::byte* from, size_t count)
{
    for (; count > 1; count--, to += 3 * kChannel_B, from += 4 * kChannel_B)
        std::memcpy(to, from, 4 * kChannel_B);
    std::memcpy(to, from, 3 * kChannel_B);
}

/// A format of three or four bytes, with green in the second and any alpha in the last.
struct ByteOrder {
    bool red_first = false;
    bool has_alpha = false;
    bool padded = true; ///< to four bytes
};

std::optional<ByteOrder> byte_order(pipe_format format)
{
    switch (format) {
    case PIPE_FORMAT_R8G8B8A8_UNORM:
    case PIPE_FORMAT_B8G8R8A8_UNORM:
        return ByteOrder{.red_first = format == PIPE_FORMAT_R8G8B8A8_UNORM, .has_alpha = true};
    case PIPE_FORMAT_R8G8B8X8_UNORM:
    case PIPE_FORMAT_B8G8R8X8_UNORM:
        return ByteOrder{.red_first = format == PIPE_FORMAT_R8G8B8X8_UNORM};
    case PIPE_FORMAT_R8G8B8_UNORM:
    case PIPE_FORMAT_B8G8R8_UNORM:
        return ByteOrder{.red_first = format == PIPE_FORMAT_R8G8B8_UNORM, .padded = false};
    default:
        return std::nullopt;
    }
}

std::optional<Recipe> find_depth_recipe(pipe_format from, pipe_format to)
{
    if (to == PIPE_FORMAT_S8_UINT && has_aspect(from, Aspect::Stencil))
        return Recipe{.aspect = Aspect::Stencil};
    if (to == PIPE_FORMAT_Z16_UNORM && from == to)
        return Recipe{.aspect = Aspect::Depth};
    if (to != PIPE_FORMAT_Z32_FLOAT)
        return std::nullopt;
    switch (from) {
    case PIPE_FORMAT_Z16_UNORM:
        return Recipe{Aspect::Depth, false, convert_each<uint16_t, float, depth_as_float<uint16_t, 0xffff>>};
    case PIPE_FORMAT_Z24X8_UNORM:
    case PIPE_FORMAT_Z24_UNORM_S8_UINT:
        return Recipe{Aspect::Depth, false,
                      convert_each<uint32_t, float, depth_as_float<uint32_t, 0xffffff>>};
    case PIPE_FORMAT_Z32_FLOAT:
    case PIPE_FORMAT_Z32_FLOAT_S8X24_UINT:
        return Recipe{.aspect = Aspect::Depth};
    default:
        return std::nullopt;
    }
}

std::optional<Recipe> find_recipe(pipe_format from, pipe_format to)
{
    if (util_format_is_depth_or_stencil(from))
        return find_depth_recipe(from, to);
    if (from == to)
        return Recipe{};
    if (from == PIPE_FORMAT_R32G32B32A32_FLOAT && to == PIPE_FORMAT_R32G32B32_FLOAT)
        return Recipe{.convert = drop_alpha<sizeof(float)>};
    const std::optional<ByteOrder> source = byte_order(from);
    const std::optional<ByteOrder> destination = byte_order(to);
    if (!source || !destination || !source->padded)
        return std::nullopt;
    Recipe recipe{.swap_red_blue = source->red_first != destination->red_first};
    if (!destination->padded)
        recipe.convert = drop_alpha<1>;
    else if (destination->has_alpha && !source->has_alpha)
        recipe.convert = convert_each<uint32_t, uint32_t, opaque>;
    return recipe;
}

/// A box of an image, and its rows.
struct Move {
    Move(pipe_resource* resource, uint32_t image_level, const pipe_box& pixels,
         const mygpu_pixel_rows& other_end)
        : image(image_of(resource)), level(image_level), box(image.elements(pixels)), rows(other_end),
          row_B(size_t{box.extent[0]} * util_format_get_blocksize(rows.format)),
          size_B((box.extent[2] - 1) * rows.layer_stride_B + (box.extent[1] - 1) * rows.stride_B + row_B)
    {
    }

    [[nodiscard]] bool is_simple() const
    {
        const bool rows_overlap = rows.stride_B < row_B ||
                                  (box.extent[2] > 1 && rows.layer_stride_B < box.extent[1] * rows.stride_B);
        return util_format_is_plain(image.format) && image.nr_samples <= 1 && !image.is_sparse() &&
               image.holds(level, box) && !rows_overlap &&
               (rows.buffer == nullptr ||
                (!resource_of(rows.buffer).is_sparse() && rows.start + size_B <= rows.buffer->width0));
    }

    [[nodiscard]] bool suits_device(const Recipe& recipe) const
    {
        const size_t element_B = util_format_get_blocksize(rows.format);
        return rows.buffer != nullptr && recipe.convert == nullptr &&
               (rows.start | rows.stride_B | rows.layer_stride_B) % element_B == 0;
    }

    [[nodiscard]] spec::Surface surface_at(uint64_t address, Aspect aspect) const
    {
        // The strides that count lie within a buffer, and so fit.
        return {.address = address,
                .format = image.plane(aspect).format,
                .tiling = spec::Tiling::Linear,
                .width = box.extent[0],
                .height = box.extent[1],
                .layers = box.extent[2],
                .row_stride_B = static_cast<uint32_t>(rows.stride_B),
                .layer_stride_B = static_cast<uint32_t>(rows.layer_stride_B)};
    }

    Image& image;
    uint32_t level;
    layout::ElementBox box;
    const mygpu_pixel_rows& rows;
    size_t row_B;
    size_t size_B;
};

void read_on_device(Context& context, const Move& move, const Recipe& recipe)
{
    Resource& buffer = resource_of(move.rows.buffer);
    const spec::Surface source =
        move.image.surface(move.image.plane(recipe.aspect), move.level, Access::Read);
    Batch& batch = context.batches.transfers();
    batch.reads(move.image);
    buffer.mark_written(move.rows.start, move.size_B);
    batch.emit(spec::CopyImage{
        .destination = move.surface_at(batch.writes(buffer) + move.rows.start, recipe.aspect),
        .source = source,
        .source_origin = move.box.origin,
        .extent = move.box.extent,
        .flip_y = move.rows.flipped,
        .swap_red_blue = recipe.swap_red_blue,
    });
}

void read_on_cpu(const Move& move, const Recipe& recipe, std::byte* bytes)
{
    const StorageRef storage = move.image.storage.get();
    layout::BoxCopy copy{
        .destination = layout::map_surface(move.surface_at(0, recipe.aspect), bytes, nullptr),
        .box = {{}, move.box.extent},
        .source = move.image.mapped(*storage, move.image.plane(recipe.aspect), move.level),
        .source_origin = move.box.origin,
        .conversion = {.flip_y = move.rows.flipped, .swap_red_blue = recipe.swap_red_blue},
    };
    copy.destination.row_stride_B = move.rows.stride_B;
    copy.destination.layer_stride_B = move.rows.layer_stride_B;
    if (recipe.convert == nullptr)
        return copy.run();

    const auto [width, height, layers] = move.box.extent;
    const size_t strip_stride_B = size_t{width} * copy.source.element_B;
    std::vector<std::byte> strip(strip_stride_B * std::min(height, kStripRows));
    copy.destination.data = strip.data();
    copy.destination.row_stride_B = strip_stride_B;
    copy.conversion.flip_y = false;
    for (uint32_t layer = 0; layer < layers; layer++) {
        for (uint32_t top = 0; top < height; top += kStripRows) {
            copy.box.extent = {width, std::min(kStripRows, height - top), 1};
            copy.source_origin = {move.box.origin[0], move.box.origin[1] + top, move.box.origin[2] + layer};
            copy.run();
            for (uint32_t i = 0; i < copy.box.extent[1]; i++) {
                const size_t row = move.rows.flipped ? height - 1 - (top + i) : top + i;
                recipe.convert(bytes + layer * move.rows.layer_stride_B + row * move.rows.stride_B,
                               &strip[i * strip_stride_B], width);
            }
        }
    }
}

bool read_pixels(pipe_context* pipe, pipe_resource* image, pipe_format format, unsigned level,
                 const pipe_box* box, const mygpu_pixel_rows* rows)
{
    Context& context = context_of(pipe);
    const std::optional<Recipe> recipe = find_recipe(format, rows->format);
    const Move move(image, level, *box, *rows);
    if (!recipe || !move.is_simple())
        return false;
    if (move.suits_device(*recipe)) {
        read_on_device(context, move, *recipe);
        return true;
    }
    // After a lost job, the frontend's own way gives what a program must then see.
    const StorageRef storage = move.image.storage.get();
    if (has_contested_tiles(context, move.image, *storage) ||
        !context.batches.wait_until_idle(*storage, Access::Read, "a read of an image"))
        return false;
    if (rows->buffer == nullptr) {
        read_on_cpu(move, *recipe,
                    reinterpret_cast<std::byte*>(rows->start)); // NOLINT(performance-no-int-to-ptr)
        return true;
    }
    Resource& buffer = resource_of(rows->buffer);
    const StorageRef destination = buffer.storage.get();
    if (!context.batches.is_only_user(*destination))
        return false;
    context.batches.wait_until_idle(*destination, Access::Write, "a read of an image into a buffer");
    buffer.mark_written(rows->start, move.size_B);
    read_on_cpu(move, *recipe, destination->bytes() + rows->start);
    return true;
}

bool write_pixels(pipe_context* pipe, pipe_resource* image, pipe_format format, unsigned level,
                  const pipe_box* box, const mygpu_pixel_rows* rows)
{
    const std::optional<Recipe> recipe = find_recipe(rows->format, format);
    const Move move(image, level, *box, *rows);
    if (!recipe || recipe->aspect != Aspect::Color || !move.is_simple() || !move.suits_device(*recipe))
        return false;
    const spec::Surface destination =
        move.image.surface(move.image.plane(Aspect::Color), level, Access::Read);
    Batch& batch = context_of(pipe).batches.transfers();
    batch.writes(move.image);
    batch.emit(spec::CopyImage{
        .destination = destination,
        .source = move.surface_at(batch.reads(resource_of(rows->buffer)) + rows->start, Aspect::Color),
        .destination_origin = move.box.origin,
        .extent = move.box.extent,
        .flip_y = rows->flipped,
        .swap_red_blue = recipe->swap_red_blue,
    });
    return true;
}

} // namespace

void init_pixel_hooks(mygpu_hooks& hooks)
{
    hooks.read_pixels = guarded<read_pixels>;
    hooks.write_pixels = guarded<write_pixels>;
}

} // namespace mygpu::driver
