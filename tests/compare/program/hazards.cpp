// SPDX-License-Identifier: MIT
// Remembers every access, and what has ordered it since.
#include "tests/compare/program/hazards.h"

#include "tests/compare/program/validity.h"

namespace mygpu::compare {
namespace {

unsigned bits_of(Path path)
{
    return path == Path::All ? ~0U : 1U << unsigned(path);
}

} // namespace

bool ProgramBuilder::samples_attachment(const Step& step) const
{
    if (step.verb != Verb::Draw || !step.reads_texture())
        return false;
    const std::vector<Place> attachments = attachments_of(inventory_.framebuffer(step));
    return std::any_of(attachments.begin(), attachments.end(), [&](const Place& attachment) {
        return inventory_[attachment].memory == inventory_[step.from].memory;
    });
}

/// A fragment may sample the one colour texel that it writes.
bool ProgramBuilder::reads_own_pixel(const Step& step, const Access& drawn, const Access& sampled) const
{
    return samples_attachment(step) && drawn.path == Path::Framebuffer && sampled.path == Path::Texture &&
           step.read_stage == Stage::Fragment && step.shape != Shape::Points && step.repeats == 0 &&
           drawn.box == sampled.box && step.area.size == drawn.box.size &&
           inventory_[step.from].samples() == 1 && inventory_[step.from].format().kind != Kind::Depth;
}

bool ProgramBuilder::accepts(const Step& step) const
{
    if (!is_valid(inventory_, step))
        return false;
    if (step.verb == Verb::Framebuffer && step.color0 && step.color1) {
        const Object& first = inventory_[step.color0];
        const Object& second = inventory_[step.color1];
        if (first.memory == second.memory &&
            (step.layered || first.first_layer + step.color0.at.z == second.first_layer + step.color1.at.z))
            return false;
    }
    const std::vector<Access> accesses = accesses_of(inventory_, step);
    for (auto first = accesses.begin(); first != accesses.end(); ++first) {
        for (auto second = first + 1; second != accesses.end(); ++second) {
            if (first->conflicts_with(*second) && !reads_own_pixel(step, *first, *second))
                return false;
        }
    }
    return true;
}

std::optional<Step> ProgramBuilder::needed_between(const Earlier& earlier, const Access& later,
                                                   const Step& step) const
{
    const bool by_cpu = (step.verb == Verb::Upload || step.verb == Verb::Download) &&
                        (step.method == Method::MapUnsynchronized || step.method == Method::MapPersistent) &&
                        later.level != Access::kDefinition;
    const bool same_context = earlier.context == step.context;

    if (earlier.access.is_shader_store() || (same_context && later.is_shader_store())) {
        const Path path = same_context && !by_cpu ? later.path : Path::All;
        if ((bits_of(path) & ~earlier.barriers) != 0)
            return Step{.verb = Verb::Barrier, .context = earlier.context, .path = path};
    }
    if (by_cpu && !earlier.finished)
        return Step{.verb = Verb::Finish, .context = earlier.context};
    if (!same_context && !earlier.finished && !earlier.waited_for)
        return Step{.verb = Verb::Wait, .context = step.context};

    const auto goes = [&](Path first, Path second) {
        return earlier.access.path == first && later.path == second;
    };
    if (same_context && !earlier.texture_barrier &&
        (goes(Path::Framebuffer, Path::Texture) || goes(Path::Texture, Path::Framebuffer)) &&
        samples_attachment(step))
        return Step{.verb = Verb::TextureBarrier, .context = step.context};
    return std::nullopt;
}

std::optional<Step> ProgramBuilder::needed_before(const Step& step) const
{
    for (const Access& later : accesses_of(inventory_, step)) {
        for (const Earlier& earlier : earlier_) {
            if (!earlier.access.conflicts_with(later))
                continue;
            if (std::optional<Step> needed = needed_between(earlier, later, step))
                return needed;
        }
    }
    return std::nullopt;
}

/// What was drawn in one framebuffer can be sampled in another with no barrier.
bool ProgramBuilder::changes_attachments(const Step& step) const
{
    const auto memories_of = [&](const Step& framebuffer) {
        std::vector<int> memories;
        for (const Place& attachment : attachments_of(framebuffer))
            memories.push_back(inventory_[attachment].memory);
        return memories;
    };
    return step.verb == Verb::Framebuffer && inventory_.contexts[step.context].framebuffer &&
           memories_of(step) != memories_of(inventory_.framebuffer(step));
}

void ProgramBuilder::append(const Step& step)
{
    const bool texture_barrier = step.verb == Verb::TextureBarrier || changes_attachments(step);
    for (Earlier& earlier : earlier_) {
        if (earlier.context != step.context) {
            earlier.waited_for |= step.verb == Verb::Wait;
            continue;
        }
        earlier.finished |= step.verb == Verb::Finish;
        earlier.texture_barrier |= texture_barrier;
        if (step.verb == Verb::Barrier && (bits_of(step.path) & ~earlier.barriers) != 0) {
            earlier.barriers |= bits_of(step.path);
            // It is the barrier that makes a store visible, so that is what must be waited for.
            if (earlier.access.is_shader_store())
                earlier.waited_for = earlier.finished = false;
        }
    }
    for (const Access& access : accesses_of(inventory_, step))
        earlier_.push_back({access, step.context});
    inventory_.apply(step);
    program_.push_back(step);
}

bool ProgramBuilder::add(const Step& step)
{
    if (!accepts(step))
        return false;
    while (const std::optional<Step> needed = needed_before(step))
        append(*needed);
    append(step);
    return true;
}

Program repaired(const Program& program)
{
    ProgramBuilder builder;
    for (const Step& step : program)
        builder.add(step);
    return builder.program();
}

} // namespace mygpu::compare
