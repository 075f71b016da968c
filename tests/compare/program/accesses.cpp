// SPDX-License-Identifier: MIT
// Lists the accesses of each verb.
#include "tests/compare/program/accesses.h"

namespace mygpu::compare {
namespace {

Path path_of(Read read)
{
    switch (read) {
    case Read::Image:
        return Path::Image;
    case Read::Uniform:
        return Path::Uniform;
    case Read::Storage:
        return Path::Storage;
    case Read::Attribute:
        return Path::Attribute;
    default:
        return Path::Texture;
    }
}

Path path_of(Write write)
{
    if (write == Write::Image)
        return Path::Image;
    return write == Write::Feedback ? Path::Feedback : Path::Storage;
}

struct Lister {
    const Inventory& inventory;
    const Step& step;
    std::vector<Access> accesses = {};

    void definition(const Place& place, bool writes)
    {
        accesses.push_back({place.object, Access::kDefinition, {}, Path::All, writes});
    }

    void add(const Place& place, Path path, bool writes)
    {
        if (!place)
            return;
        const Object& object = inventory[place];
        definition(place, false);
        accesses.push_back({.memory = object.memory,
                            .level = object.first_level + place.level,
                            .box = {place.at + Vec{0, 0, object.first_layer}, place.size},
                            .path = path,
                            .writes = writes});
    }
    void read(const Place& place, Path path) { add(place, path, false); }
    void write(const Place& place, Path path) { add(place, path, true); }

    /// The path by which an upload, a download or a fill reaches its object.
    Path update_path(const Place& place) const
    {
        if (step.method == Method::Framebuffer)
            return Path::Framebuffer;
        return inventory[place].is_buffer() ? Path::BufferUpdate : Path::TextureUpdate;
    }

    void attachments(const Box& area, bool uses_depth, bool writes_depth)
    {
        const Step& framebuffer = inventory.framebuffer(step);
        const Box box = step.scissored(area.intersection(inventory.extent(framebuffer)));
        const auto part_of = [&](const Place& attachment) {
            return Place{{box.at + attachment.at, box.size}, attachment.object, attachment.level};
        };
        if (step.color_mask != 0) {
            write(part_of(framebuffer.color0), Path::Framebuffer);
            write(part_of(framebuffer.color1), Path::Framebuffer);
        }
        if (uses_depth || writes_depth)
            add(part_of(framebuffer.depth), Path::Framebuffer, writes_depth);
    }

    void list()
    {
        switch (step.verb) {
        case Verb::View:
            definition(step.from, false);
            return definition(step.to, true);
        case Verb::Create:
            return definition(step.to, true);
        case Verb::Upload:
            read(step.from, Path::PixelBuffer);
            return write(step.method == Method::MapDiscardBuffer ? inventory.whole(step.to) : step.to,
                         update_path(step.to));
        case Verb::Download:
            read(step.from, update_path(step.from));
            return write(step.to, Path::PixelBuffer);
        case Verb::Fill:
            return write(step.to, update_path(step.to));
        case Verb::Copy:
        case Verb::Invalidate: {
            // The specification names no barrier for some of these.
            const Path path = inventory[step.to].is_buffer() ? Path::BufferUpdate : Path::All;
            read(step.verb == Verb::Copy ? step.from : Place{}, path);
            return write(step.to, path);
        }
        case Verb::Blit:
            read(step.from, Path::Framebuffer);
            return write(step.to, Path::Framebuffer);
        case Verb::Mipmap:
            for (int level = 0; level < inventory[step.to].levels; level++)
                add(inventory.whole({{}, step.to.object, level}), Path::All, level > 0);
            return;
        case Verb::Framebuffer:
            for (const Place& attachment : attachments_of(step))
                definition(attachment, false);
            return;
        case Verb::Clear:
            return attachments(inventory.extent(inventory.framebuffer(step)), false,
                               step.depth_write || step.writes_stencil());
        case Verb::Draw:
            attachments(step.area, step.depth_test != Test::Off || step.stencil_test != Test::Off,
                        (step.depth_test != Test::Off && step.depth_write) ||
                            (step.stencil_test != Test::Off && step.writes_stencil()));
            read(step.indices, Path::Index);
            [[fallthrough]];
        case Verb::Dispatch:
            read(step.from, path_of(step.read));
            return write(step.to, path_of(step.write));
        case Verb::QueryResult:
            return write(step.to, Path::Query);
        default:
            return;
        }
    }
};

} // namespace

std::vector<Access> accesses_of(const Inventory& inventory, const Step& step)
{
    Lister lister = {inventory, step};
    lister.list();
    return lister.accesses;
}

} // namespace mygpu::compare
