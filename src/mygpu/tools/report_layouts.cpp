// SPDX-License-Identifier: MIT
// Miptrees as tables.
#include "mygpu/tools/report_layouts.h"

#include "mygpu/decode/sink.h"
#include "mygpu/decode/tables.h"
#include "mygpu/layout/granule.h"
#include "mygpu/layout/wide_fields.h"

namespace mygpu::tools {
namespace {

template <typename Enum>
std::string name_of(std::string_view type, Enum value)
{
    return name_in(type, static_cast<uint32_t>(value));
}

} // namespace

namespace {

std::optional<spec::WideLevel> read_level(const StreamIndex& index, const spec::Texture& texture,
                                          uint64_t number)
{
    if (texture.wide_levels != 0)
        return index.read<spec::WideLevel>(texture.wide_levels + number * spec::WideLevel::kSize_B);
    const auto level = index.read<spec::Level>(texture.levels + number * spec::Level::kSize_B);
    return level ? std::optional(layout::widen(*level)) : std::nullopt;
}

} // namespace

std::string name_in(std::string_view type, uint32_t value)
{
    const auto values = decode::find_enum(type);
    const auto found = std::ranges::find(values, value, &decode::EnumValue::number);
    return found == values.end() ? "unknown" : found->name;
}

std::string describe_image(const spec::Format& format, spec::Tiling tiling, uint32_t samples_log2)
{
    std::string text = name_of("DataLayout", format.layout);
    text.append(" ")
        .append(name_of("NumberType", format.number))
        .append(", ")
        .append(name_of("Tiling", tiling));
    if (samples_log2 != 0)
        text.append(", ").append(std::to_string(1 << samples_log2)).append(" samples");
    return text;
}

void LayoutList::add(const StreamIndex& index)
{
    for (const StreamIndex::Draw& draw : index.draws) {
        for (uint32_t stage = 0; stage < spec::kStageCount; ++stage) {
            if (!index.runs_stage(draw, stage))
                continue;
            const std::string name = tools::name_of(static_cast<spec::Stage>(stage));
            add_table(index, draw.textures[stage].table, draw.textures[stage].count, *draw.objects,
                      name + " texture ");
            add_table(index, draw.images[stage].table, draw.images[stage].count, *draw.objects,
                      name + " image ");
        }
    }
}

void LayoutList::add_table(const StreamIndex& index, uint64_t address, uint32_t count,
                           const StreamIndex::Objects& objects, const std::string& which)
{
    for (uint64_t entry = 0; entry < count; ++entry) {
        const auto texture = index.read<spec::Texture>(address + entry * spec::Texture::kSize_B);
        if (!texture || texture->target == spec::TextureTarget::None)
            continue;
        spec::Texture identity = *texture;
        identity.levels = identity.wide_levels = 0;
        const std::string label = label_of(objects, which + std::to_string(entry));
        if (listed_.emplace(spec::pack(identity), label).second)
            add_texture(index, *texture, label);
    }
}

void LayoutList::add_texture(const StreamIndex& index, const spec::Texture& texture, const std::string& label)
{
    html_.add("<h3>{} at {}", name_of("TextureTarget", texture.target), decode::hex(texture.address));
    html_.add_label(label).add("</h3><p>{}, {} bytes</p>",
                               describe_image(texture.format, texture.tiling, texture.samples_log2),
                               layout::size_B(texture));
    if (texture.level_count == 0)
        return;
    html_.add("<div class=table><table><tr><th>Level<th>Size<th>Offset<th>Row stride<th>Layer stride"
              "<th class=text>Place of its first layer");
    for (uint32_t number = 0; number < texture.level_count; ++number) {
        const std::optional<spec::WideLevel> level = read_level(index, texture, number);
        if (!level)
            break;
        const auto minify = [number](uint32_t size) { return std::max(size >> number, 1U); };
        const spec::ElementShape element = spec::shape_of(texture.format.layout);
        const uint32_t block_rows =
            element.height_px *
            layout::granule_of(texture.tiling, std::max<uint32_t>(element.size_B, 1)).height_el;
        const uint64_t plane_B =
            uint64_t{level->row_stride_B} * ((minify(texture.height) + block_rows - 1) / block_rows);
        const auto thousandths = [&](uint64_t size_B) {
            return size_B * 1000 / std::max<uint64_t>(layout::size_B(texture), 1);
        };
        html_.add("<tr><td>{}<td>{} × {} × {}<td>{}<td>{}<td>{}", number, minify(texture.width),
                  minify(texture.height),
                  texture.target == spec::TextureTarget::Image3D ? minify(texture.depth) : texture.depth,
                  level->offset_B, level->row_stride_B, level->layer_stride_B);
        html_.add(R"(<td><svg viewBox="0 0 1004 40"><rect x="{}" width="{}" height="40"/></svg>)",
                  thousandths(level->offset_B), std::max<uint64_t>(thousandths(plane_B), 4));
    }
    html_.add("</table></div>");
}

} // namespace mygpu::tools
