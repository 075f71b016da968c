// SPDX-License-Identifier: MIT
// Makes up framebuffers, clears, draws and dispatches.
#include "tests/compare/program/validity.h"
#include "tests/compare/search/proposer.h"

namespace mygpu::compare {

Step Proposer::new_material()
{
    Step step;
    if (dice_.percent(65))
        step.read = dice_.percent(65) ? dice_.one_of({Read::Fetch, Read::Sample})
                                      : Read(dice_.between(int(Read::Image), int(Read::Attribute)));
    if (step.read == Read::Attribute || (step.read != Read::None && dice_.percent(20)))
        step.read_stage = Stage::Vertex;
    if (dice_.percent(30))
        step.write = Write(dice_.between(int(Write::Image), int(Write::Feedback)));
    if (step.write == Write::Feedback ||
        (step.write != Write::None && step.write != Write::Atomic && dice_.percent(30)))
        step.write_stage = Stage::Vertex;
    if (step.write != Write::Feedback && dice_.percent(8))
        step.between = dice_.one_of({Between::Geometry, Between::Tessellation});
    if (dice_.percent(40))
        step.fragment = Fragment(dice_.between(int(Fragment::Discard), int(Fragment::Interpolated)));
    if (dice_.percent(55)) {
        step.depth_test = dice_.one_of({Test::Less, Test::Less, Test::Greater, Test::Always});
        step.depth_write = dice_.percent(70);
    }
    if (dice_.percent(20)) {
        step.stencil_test = Test(dice_.between(int(Test::Always), int(Test::NotEqual)));
        step.stencil_op = StencilOp(dice_.between(0, int(StencilOp::Invert)));
        step.stencil_case =
            dice_.percent(60) ? StencilCase::Pass : dice_.one_of({StencilCase::DepthFail, StencilCase::Fail});
    }
    // Xor and Fetch let all that was drawn before show in the result.
    if (dice_.percent(45))
        step.blend = dice_.one_of({Blend::Xor, Blend::Add, Blend::Max, Blend::Xor, Blend::Fetch});
    if (dice_.percent(15))
        step.color_mask = dice_.one_of({0, dice_.below(16)});
    step.rasterizer_discard = dice_.percent(step.write_stage == Stage::Vertex ? 30 : 2);
    return step;
}

void Proposer::framebuffer(Step& step)
{
    if (!framebuffers_.empty() && dice_.percent(50)) {
        const int context = step.context;
        step = dice_.one_of(framebuffers_);
        step.context = context;
        return;
    }
    const bool wants_depth = dice_.percent(40);
    const Place first = any_level([&](const Object& object) {
        return is_image(object) && (!wants_depth || object.format().kind == Kind::Depth);
    });
    if (!first)
        return;
    const Object& image = inventory_[first];
    step.layered = has_layers(image.target) && dice_.percent(40);
    const auto attachment = [&](const Place& level) {
        return Place{{{0, 0, step.layered ? 0 : dice_.below(level.size.z)}}, level.object, level.level};
    };
    const auto partner = [&](bool depth) {
        const Place level = any_level([&](const Object& other) {
            return is_image(other) && (other.format().kind == Kind::Depth) == depth &&
                   other.size.x == image.size.x && other.size.y == image.size.y &&
                   other.samples() == image.samples() && first.level < other.levels;
        });
        return level ? attachment(inventory_.whole({{}, level.object, first.level})) : Place{};
    };
    const bool is_depth = image.format().kind == Kind::Depth;
    (is_depth ? step.depth : step.color0) = attachment(first);
    if (dice_.percent(90))
        (is_depth ? step.color0 : step.depth) = partner(!is_depth);
    if (dice_.percent(20))
        step.color1 = partner(false);
    if (is_valid(inventory_, step))
        framebuffers_.push_back(step);
}

void Proposer::clear(Step& step)
{
    if (!inventory_.contexts[step.context].framebuffer)
        return;
    const Vec size = inventory_.extent(inventory_.framebuffer(step)).size;
    step.color = dice_.percent(20) ? dice_.one_of({0, -1}) : int(dice_.bits());
    step.color_mask = dice_.one_of({15, 15, 15, 15, 15, 0, 0, dice_.below(16)});
    step.z = 2 * dice_.below(128);
    step.stencil = dice_.below(256);
    step.depth_write = dice_.percent(60);
    step.rasterizer_discard = dice_.percent(2);
    step.stencil_op = dice_.one_of({StencilOp::Keep, StencilOp::Replace});
    if (dice_.percent(55))
        step.scissor = dice_.part_of({size.x, size.y, 1});
}

void Proposer::shader_resources(Step& step)
{
    const auto is_texture = [](const Object& object) { return object.is_texture(); };
    const auto any_image = [&] {
        Place place = any_part(
            [](const Object& object) { return object.is_texture() && object.format().has_images(); });
        place.size.z = dice_.percent(60) ? 1 : place.size.z;
        return place;
    };
    if (step.reads_texture())
        step.from = attached_or_any(step, attachment_percent_, is_texture);
    else if (step.read == Read::Image)
        step.from = any_image();
    else if (step.read == Read::Attribute)
        step.from = any_bytes(4 * step.instances().volume(), 4);
    else if (step.read != Read::None)
        step.from =
            any_bytes(step.read == Read::Uniform || dice_.percent(50) ? 4 * dice_.between(1, 32) : 0, 4);

    if (step.write == Write::Image)
        step.to = any_image();
    else if (step.write != Write::None)
        step.to = any_bytes(dice_.percent(50) ? 4 * dice_.between(1, 64) : 0, 4);

    step.color = int(dice_.bits());
    step.gradient = dice_.one_of({0, 1, 3});
    step.indirect = dice_.percent(85) ? Indirect::No : dice_.one_of({Indirect::Uploaded, Indirect::Filled});
}

void Proposer::draw(Step& step)
{
    if (!inventory_.contexts[step.context].framebuffer)
        return;
    const Step& framebuffer = inventory_.framebuffer(step);
    const Vec size = inventory_.extent(framebuffer).size;
    step.area = dice_.part_of(size);
    if (dice_.percent(15)) {
        const int reach = dice_.one_of({5, 300, 30000});
        const Vec before = {dice_.below(reach), dice_.below(reach), 0};
        step.area = {step.area.at - before,
                     step.area.size + before + Vec{dice_.below(reach), dice_.below(reach), 0}};
    }
    step.shape = dice_.percent(75) ? Shape::Rectangle : dice_.one_of({Shape::Triangle, Shape::Points});
    if (step.shape == Shape::Points) {
        step.area.size = {kPointGrid_px, kPointGrid_px, step.area.size.z};
        step.indices = any_bytes(dice_.between(1, 200), 1);
    } else if (dice_.percent(35)) {
        step.columns = dice_.between(1, std::min(step.area.size.x, 40));
    }
    if (dice_.percent(15))
        step.scissor = dice_.part_of({size.x, size.y, 1});
    if (dice_.percent(12)) {
        step.viewport = dice_.part_of({size.x + 128, size.y + 128, 1});
        step.viewport.at = step.viewport.at - Vec{64, 64, 0};
    }
    step.repeats = dice_.percent(12) ? dice_.between(1, 3) : 0;
    if (inventory_.samples(framebuffer) != 1 && dice_.percent(35))
        step.sample_mask = dice_.below(16);
    step.z = 2 * dice_.below(127) + 1;
    step.stencil = step.stencil_test == Test::Off ? 0 : dice_.below(256);
    shader_resources(step);
    // Each fragment often reads the texel at its own position.
    if (step.reads_texture() && step.from && dice_.percent(40)) {
        const Box same = {{step.area.at.x, step.area.at.y, step.from.at.z}, step.area.size};
        if (inventory_.whole(step.from).contains(same))
            step.from = {same, step.from.object, step.from.level};
    }
}

void Proposer::dispatch(Step& step)
{
    const Write write = step.write == Write::None || step.write == Write::Feedback
                            ? dice_.one_of({Write::Image, Write::Storage})
                            : step.write;
    step = {.verb = step.verb, .context = step.context, .read = step.read, .write = write};
    shader_resources(step);
    step.area.size = write == Write::Image
                         ? step.to.size
                         : Vec{dice_.between(1, 100), dice_.between(1, 50), dice_.between(1, 2)};
}

} // namespace mygpu::compare
