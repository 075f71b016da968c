// SPDX-License-Identifier: MIT
// A program's taste, its objects and its queries.
#include "tests/compare/search/proposer.h"

#include <bit>

namespace mygpu::compare {
namespace {

constexpr int kObjectNumbers = 12;
constexpr int kQueryNumbers = 3;

} // namespace

Proposer::Proposer(Dice& dice, const Inventory& inventory) : dice_(dice), inventory_(inventory)
{
    const auto side = [&] {
        return dice_.percent(50) ? dice_.one_of({64, 65, 127, 128, 130, 192}) : dice_.between(1, 200);
    };
    usual_size_ = {side(), side(), dice_.one_of({2, 3, 4})};

    // Large transfers take other paths, but the model is slow on them.
    if (dice_.percent(2))
        usual_size_ = {dice_.one_of({512, 777, 1024}), dice_.between(260, 530), 2};

    const auto is_depth = [](FormatId id) { return describe(id).kind == Kind::Depth; };
    const auto is_color = [&](FormatId id) { return describe(id).internal_format != 0 && !is_depth(id); };
    const FormatId main = dice_.percent(50) ? FormatId::Rgba8 : any_format(is_color);
    const FormatId depth = any_format(is_depth);
    formats_ = {main, depth, main, main, depth, any_format(is_color)};

    using enum Target;
    targets_ = {dice_.one_of({Plain, Plain, Plain, Array, Multisample}), Buffer,
                dice_.one_of({Plain, Array, Volume})};
    for (int i = dice_.between(0, 3); i > 0; i--)
        targets_.push_back(Target(dice_.between(0, int(Target::MultisampleRenderbuffer))));
    if (dice_.percent(20))
        targets_.insert(targets_.end(), 3,
                        dice_.one_of({Target::Multisample, Target::Array, Target::Volume}));

    attachment_percent_ = dice_.one_of({10, 40, 80});
    for (int i = dice_.between(4, 8); i > 0; i--)
        materials_.push_back(new_material());
}

FormatId Proposer::any_format(const std::function<bool(FormatId)>& filter)
{
    while (true) {
        const auto id = FormatId(dice_.below(int(formats().size())));
        if (filter(id))
            return id;
    }
}

Place Proposer::any_level(const Filter& filter)
{
    std::vector<int> numbers;
    for (const auto& [number, object] : inventory_.objects) {
        if (filter(object))
            numbers.push_back(number);
    }
    if (numbers.empty())
        return {};
    const int number = dice_.one_of(numbers);
    return inventory_.whole(
        {{}, number, dice_.percent(60) ? 0 : dice_.below(inventory_.objects.at(number).levels)});
}

Place Proposer::any_part(const Filter& filter)
{
    const Place level = any_level(filter);
    return {dice_.part_of(level.size), level.object, level.level};
}

Place Proposer::any_bytes(int size_B, int alignment_B)
{
    Place place =
        any_level([&](const Object& object) { return object.is_buffer() && object.size.x >= size_B; });
    if (!place)
        return {};
    const Vec whole = place.size;
    if (size_B == 0)
        size_B = std::max(dice_.part_of(whole).size.x / alignment_B, 1) * alignment_B;
    place.size.x = std::min(size_B, whole.x);
    // Small ranges gather at the start, where they meet.
    const Vec room = dice_.percent(50) ? least(whole, {place.size.x + 512, 1, 1}) : whole;
    place.at.x = dice_.position_for(place.size, room).x / alignment_B * alignment_B;
    return place;
}

void Proposer::follow(const Step& step)
{
    Place written = step.to;
    if (step.verb == Verb::Draw || step.verb == Verb::Clear) {
        const Step& framebuffer = inventory_.framebuffer(step);
        const Box extent = inventory_.extent(framebuffer);
        const Box box = step.scissored(step.verb == Verb::Draw ? step.area.intersection(extent) : extent);
        const Place attachment = dice_.one_of(attachments_of(framebuffer));
        written = {{box.at + attachment.at, box.size}, attachment.object, attachment.level};
    }
    if (step.verb == Verb::Create || step.verb == Verb::View || step.verb == Verb::Delete) {
        last_write_ = {};
    } else if (written && inventory_.whole(written).contains(written)) {
        last_write_ = written;
        last_writer_ = step.context;
    }
}

Place Proposer::near_last_write()
{
    Place place = inventory_.whole(last_write_);
    int Vec::*axis = dice_.one_of({&Vec::x, &Vec::y, &Vec::z});
    if (dice_.percent(50))
        place.size.*axis = last_write_.at.*axis;
    else
        place.size.*axis -= place.at.*axis = last_write_.end().*axis;
    return place.empty() ? last_write_ : place;
}

Place Proposer::attached_or_any(const Step& step, int percent, const Filter& filter)
{
    if (last_write_ && filter(inventory_[last_write_]) &&
        dice_.percent(last_writer_ == step.context ? 15 : 70))
        return near_last_write();
    const std::optional<Step>& framebuffer = inventory_.contexts[step.context].framebuffer;
    if (!framebuffer || !dice_.percent(percent))
        return any_part(filter);
    const Place attachment = dice_.one_of(attachments_of(*framebuffer));
    if (!filter(inventory_[attachment]))
        return any_part(filter);
    const Box part = dice_.part_of(inventory_.extent(*framebuffer).size);
    return {{part.at + attachment.at, part.size}, attachment.object, attachment.level};
}

/// Mostly one that is free. Any other replaces an object, which may well be in use.
int Proposer::new_number()
{
    int number = 1;
    while (inventory_.objects.contains(number))
        number++;
    return number > kObjectNumbers || (inventory_.memories > 4 && dice_.percent(25))
               ? dice_.between(1, std::min(number, kObjectNumbers))
               : number;
}

void Proposer::create(Step& step)
{
    step.to.object = new_number();
    const Object* old = inventory_.find(step.to);
    // The first two are a colour and a depth buffer that fit each other. A buffer and one more image follow.
    const bool of_pair = inventory_.memories < 2;
    step.target = old != nullptr ? old->target : dice_.one_of(targets_);
    if (inventory_.memories < 4)
        step.target = targets_[of_pair ? 0 : inventory_.memories - 1];
    step.storage = old != nullptr ? old->storage
                                  : dice_.one_of({Storage::Immutable, Storage::Immutable, Storage::Mutable});
    if (old == nullptr && dice_.percent(15))
        step.storage = Storage::Sparse;
    Vec& size = step.to.size;
    if (step.target == Target::Buffer) {
        step.storage = old == nullptr && dice_.percent(20) ? Storage::Persistent : step.storage;
        size.x = dice_.one_of({256, 1000, 4096, 20000, 70000, 300000});
        if (old != nullptr && dice_.percent(50))
            size = old->size;
        return;
    }
    size = of_pair || dice_.percent(80)
               ? usual_size_
               : Vec{dice_.between(1, 260), dice_.between(1, 140), dice_.between(1, 5)};
    if (step.target == Target::Cube || step.target == Target::CubeArray) {
        const int side = std::min(size.x, 70);
        size = {side, side, step.target == Target::Cube ? 6 : 12};
    }
    size.y = step.target == Target::Line ? 1 : size.y;
    size.z = has_layers(step.target) ? size.z : 1;
    step.levels = dice_.percent(65) ? 1 : dice_.between(1, int(std::bit_width(unsigned(size.x))));
    step.format = of_pair ? formats_[inventory_.memories] : dice_.one_of(formats_);
    step.stencil_texturing = describe(step.format).has_stencil() && dice_.percent(20);
}

void Proposer::view(Step& step)
{
    const Place level = any_level([](const Object& object) { return object.is_texture(); });
    if (!level)
        return;
    const Object& original = inventory_[level];
    step.to.object = new_number();
    step.target =
        dice_.percent(40) ? original.target : Target(dice_.between(0, int(Target::MultisampleArray)));
    step.from = {{}, level.object, level.level};
    if (original.target != Target::Volume) {
        const bool cube = step.target == Target::Cube || step.target == Target::CubeArray;
        step.from.size.z = cube ? 6 : has_layers(step.target) ? dice_.between(1, level.size.z) : 1;
        step.from.at.z = dice_.between(0, std::max(level.size.z - step.from.size.z, 0));
    }
    step.levels = dice_.between(1, original.levels - level.level);
    step.format = dice_.percent(50)
                      ? original.format_id
                      : any_format([&](FormatId id) { return are_compatible(id, original.format_id); });
    step.stencil_texturing = describe(step.format).has_stencil() && dice_.percent(50);
}

void Proposer::query(Step& step)
{
    step.query = dice_.between(1, kQueryNumbers);
    if (step.verb == Verb::BeginQuery)
        step.counter =
            dice_.one_of({Counter::Samples, Counter::Samples, Counter::AnySamples, Counter::Primitives});
    if (step.verb == Verb::QueryResult && dice_.percent(85)) {
        step.to = any_bytes(4, 4);
        step.query = step.to ? step.query : 0;
    }
}

Step Proposer::initialise(const Place& level, int context)
{
    const Object& object = inventory_[level];
    const bool upload = object.samples() == 1 && dice_.percent(60);
    return {.verb = upload ? Verb::Upload : Verb::Fill,
            .context = context,
            .to = level,
            .format = upload ? object.format_id : FormatId::Rgba8,
            .color = int(dice_.bits()),
            .gradient = upload ? dice_.between(1, 7) : 0};
}

Step Proposer::propose(Verb verb, int context)
{
    Step step = verb == Verb::Draw || verb == Verb::Dispatch ? dice_.one_of(materials_) : Step{};
    step.verb = verb;
    step.context = context;
    switch (verb) {
    case Verb::Create:
        create(step);
        return step;
    case Verb::View:
        view(step);
        return step;
    case Verb::Delete:
    case Verb::Mipmap:
        step.to.object = any_level(is_any).object;
        break;
    case Verb::Upload:
        transfer(step, step.to, step.from);
        break;
    case Verb::Download:
        transfer(step, step.from, step.to);
        break;
    case Verb::Fill:
        step.to = dice_.percent(25) ? any_bytes(0, 4) : attached_or_any(step, 20, is_image);
        step.color = int(dice_.bits());
        break;
    case Verb::Copy:
        copy(step);
        break;
    case Verb::Blit:
        blit(step);
        break;
    case Verb::Invalidate:
        invalidate(step);
        break;
    case Verb::Framebuffer:
        framebuffer(step);
        return step;
    case Verb::Clear:
        clear(step);
        break;
    case Verb::Draw:
        draw(step);
        break;
    case Verb::Dispatch:
        dispatch(step);
        break;
    case Verb::BeginQuery:
    case Verb::EndQuery:
    case Verb::QueryResult:
        query(step);
        return step;
    case Verb::Barrier:
        step.path = Path(dice_.between(0, int(Path::Query)));
        return step;
    default:
        return step;
    }
    // Transfers get a condition too, which must not affect them.
    if (!inventory_.contexts[context].queries.empty() && dice_.percent(20)) {
        step.condition = dice_.between(1, kQueryNumbers);
        step.inverted = dice_.percent(50);
    }
    return step;
}

} // namespace mygpu::compare
