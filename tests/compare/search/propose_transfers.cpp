// SPDX-License-Identifier: MIT
// Makes up uploads, downloads, copies, blits and invalidations.
#include "tests/compare/search/proposer.h"

namespace mygpu::compare {

void Proposer::transfer(Step& step, Place& object, Place& buffer)
{
    const bool upload = step.verb == Verb::Upload;
    if (upload) {
        step.color = int(dice_.bits());
        step.gradient = dice_.between(0, 7);
    }
    if (dice_.percent(upload ? 40 : 3)) {
        object = any_bytes(dice_.percent(50) ? 0 : dice_.between(1, 256), dice_.one_of({1, 4}));
        step.method =
            dice_.percent(40) ? Method::Direct : Method(dice_.between(0, int(Method::MapPersistent)));
        return;
    }
    object = attached_or_any(step, 20, is_image);
    if (!object)
        return;
    const Object& image = inventory_[object];
    const Kind kind = image.format().kind;
    step.format = image.format_id;
    if (!upload && dice_.percent(40)) {
        step.method = Method::Framebuffer;
        object.size.z = 1;
    }
    if (kind != Kind::Depth && dice_.percent(25))
        step.format = any_format([&](FormatId id) { return describe(id).kind == kind; });
    if (kind != Kind::Depth && dice_.percent(35)) {
        step.alignment = dice_.one_of({1, 2, 4, 8});
        step.skip = {dice_.below(5), dice_.below(3), has_layers(image.target) ? dice_.below(2) : 0};
        step.padding = {dice_.one_of({0, 1, 7}), dice_.below(3), 0};
    }
    // A download into client memory ends the passes that it reads, so it is the rare one.
    if (dice_.percent(upload ? 40 : 97)) {
        const int alignment_B = dice_.one_of({1, 4, 16, 16});
        while (!(buffer = any_bytes(PixelLayout(step, object.size).size_B, alignment_B)) && object.size.y > 1)
            object.size.y /= 2;
        object = buffer ? object : Place{};
    }
}

void Proposer::copy(Step& step)
{
    if (dice_.percent(25)) {
        step.from = any_bytes(dice_.percent(50) ? 0 : dice_.between(1, 256), dice_.one_of({1, 4}));
        step.to = any_bytes(step.from.size.x, dice_.one_of({1, 4}));
        return;
    }
    step.from = attached_or_any(step, 30, is_image);
    step.to = any_level(is_image);
    step.method = dice_.percent(30) ? Method::Framebuffer : Method::Direct;
    Vec size = least(step.from.size, step.to.size);
    size.z = step.method == Method::Framebuffer ? 1 : size.z;
    const bool same_place = step.to.contains({step.from.at, size}) && dice_.percent(40);
    step.to.at = same_place ? step.from.at : dice_.position_for(size, step.to.size);
    step.from.size = step.to.size = size;
}

void Proposer::blit(Step& step)
{
    step.from = attached_or_any(step, 50, is_image);
    const Place level = any_level(is_image);
    if (!step.from || !level)
        return;
    if (dice_.percent(30))
        step.from = {
            {{0, 0, step.from.at.z}, inventory_.whole(step.from).size}, step.from.object, step.from.level};
    step.from.size.z = 1;
    step.to = {dice_.part_of(level.size), level.object, level.level};
    step.to.size.z = 1;
    if (dice_.percent(70)) {
        step.to.size = step.from.size;
        const Vec shift = dice_.percent(50) ? Vec{} : Vec{dice_.between(-70, 70), dice_.between(-70, 70), 0};
        step.to.at = Vec{step.from.at.x, step.from.at.y, step.to.at.z} + shift;
    }
    step.flip_x = dice_.percent(15);
    step.flip_y = dice_.percent(25);
    if (dice_.percent(25))
        step.scissor = dice_.part_of({level.size.x, level.size.y, 1});
    if (inventory_[level].format().kind == Kind::Depth) {
        step.depth_write = dice_.percent(70);
        step.stencil_op = dice_.one_of({StencilOp::Keep, StencilOp::Replace});
    }
}

void Proposer::invalidate(Step& step)
{
    step.to = attached_or_any(step, 50, is_any);
    if (!step.to)
        return;
    if (dice_.percent(50))
        step.to = inventory_.whole(step.to);
    if (is_image(inventory_[step.to]) && dice_.percent(70)) {
        step.method = Method::Framebuffer;
        step.to.size.z = 1;
    }
}

} // namespace mygpu::compare
