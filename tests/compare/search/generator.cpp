// SPDX-License-Identifier: MIT
// Chooses verbs and contexts, and keeps the proposed steps that are valid.
#include "tests/compare/search/generator.h"

#include "tests/compare/program/hazards.h"
#include "tests/compare/search/interest.h"
#include "tests/compare/search/proposer.h"

namespace mygpu::compare {
namespace {

/// How often each verb is chosen, before a program's taste leaves some out and stresses others.
constexpr std::pair<Verb, int> kWeights[] = {
    {Verb::Create, 4},      {Verb::View, 3},       {Verb::Delete, 1},         {Verb::Upload, 6},
    {Verb::Download, 6},    {Verb::Fill, 7},       {Verb::Copy, 5},           {Verb::Blit, 6},
    {Verb::Mipmap, 1},      {Verb::Invalidate, 1}, {Verb::Framebuffer, 6},    {Verb::Clear, 7},
    {Verb::Draw, 36},       {Verb::Dispatch, 3},   {Verb::BeginQuery, 3},     {Verb::EndQuery, 4},
    {Verb::QueryResult, 2}, {Verb::Barrier, 1},    {Verb::TextureBarrier, 1}, {Verb::Flush, 1},
    {Verb::Finish, 1},
};

constexpr int kAttempts = 12;
/// The number of an object that only the last checks use.
constexpr int kResolved = 99;

class Generator {
public:
    explicit Generator(uint64_t seed) : dice_(seed), proposer_(dice_, builder_.inventory())
    {
        for (const auto& [verb, weight] : kWeights) {
            const bool essential = verb == Verb::Draw || verb == Verb::Framebuffer || verb == Verb::EndQuery;
            verbs_.insert(verbs_.end(), size_t(weight) * (essential ? 1 : dice_.one_of({0, 1, 1, 3})), verb);
        }
    }

    Program run()
    {
        const int switch_percent = dice_.one_of({0, 0, 5, 20, 50});
        for (int i = dice_.between(4, 7); i > 0; i--)
            add(Verb::Create);
        if (dice_.percent(switch_percent == 0 ? 30 : 90))
            add(Verb::Finish);
        // In a short program, a wrong value is less likely to be drawn over.
        for (int i = dice_.between(10, dice_.one_of({50, 100, 200})); i > 0; i--) {
            if (dice_.percent(switch_percent))
                context_ = 1 - context_;
            const Verb verb = dice_.one_of(verbs_);
            if ((verb == Verb::Draw || verb == Verb::Clear) && !inventory().contexts[context_].framebuffer)
                add(Verb::Framebuffer);
            add(verb);
        }
        check_queries();
        const std::map<int, Object> objects = inventory().objects;
        for (const auto& [number, object] : objects) {
            for (int level = 0; level < object.levels; level++)
                check(inventory().whole({{}, number, level}));
        }
        return builder_.program();
    }

private:
    const Inventory& inventory() const { return builder_.inventory(); }

    /// Seldom a step that needs a wait, so that the unflushed work of both contexts piles up.
    std::optional<Step> valid_step(Verb verb)
    {
        for (int attempt = 0; attempt < kAttempts; attempt++) {
            const Step step = proposer_.propose(verb, context_);
            if (!builder_.accepts(step))
                continue;
            const std::optional<Step> needed = builder_.needed_before(step);
            if (!needed || dice_.percent(needed->verb == Verb::Wait || needed->verb == Verb::Finish ? 2 : 60))
                return step;
        }
        return std::nullopt;
    }

    void add(Verb verb)
    {
        std::optional<Step> best = valid_step(verb);
        if (!best)
            return;
        for (int i = dice_.below(choosiness_); i > 0; i--) {
            const std::optional<Step> other = valid_step(verb);
            if (other && interest_.rate(inventory(), *other) > interest_.rate(inventory(), *best))
                best = other;
        }
        interest_.follow(inventory(), *best);
        builder_.add(*best);
        proposer_.follow(*best);
        if (verb == Verb::Create)
            initialise(best->to);
    }

    /// A renderbuffer has no other way to get contents than as an attachment.
    void initialise(const Place& created)
    {
        const Object object = inventory()[created];
        if (is_renderbuffer(object.target)) {
            Step framebuffer = {.verb = Verb::Framebuffer, .context = context_};
            (object.format().kind == Kind::Depth ? framebuffer.depth : framebuffer.color0).object =
                created.object;
            builder_.add(framebuffer);
            builder_.add({.verb = Verb::Clear,
                          .context = context_,
                          .color = int(dice_.bits()),
                          .z = 128,
                          .stencil_op = StencilOp::Replace,
                          .depth_write = 1});
        }
        for (int level = 0; level < object.levels && dice_.percent(97); level++)
            builder_.add(proposer_.initialise(inventory().whole({{}, created.object, level}), context_));
    }

    void check_queries()
    {
        for (int context = 0; context < kContexts; context++) {
            const std::map<int, Query> queries = inventory().contexts[context].queries;
            for (const auto& [number, query] : queries) {
                builder_.add({.verb = Verb::EndQuery, .context = context, .query = number});
                builder_.add({.verb = Verb::QueryResult, .context = context, .query = number});
            }
        }
    }

    void check(const Place& level)
    {
        const Object object = inventory()[level];
        if (object.samples() == 1) {
            builder_.add({.verb = Verb::Download,
                          .from = level,
                          .format = object.format_id,
                          .method = is_renderbuffer(object.target) ? Method::Framebuffer : Method::Direct});
            return;
        }
        const Place resolved = {{{}, {level.size.x, level.size.y, 1}}, kResolved};
        for (int layer = 0; layer < level.size.z; layer++) {
            builder_.add({.verb = Verb::Create, .to = resolved, .format = object.format_id});
            builder_.add({.verb = Verb::Blit,
                          .to = resolved,
                          .from = {{{0, 0, layer}, resolved.size}, level.object},
                          .stencil_op = StencilOp::Replace,
                          .depth_write = 1});
            check(resolved);
        }
    }

    Dice dice_;
    ProgramBuilder builder_;
    Proposer proposer_;
    Interest interest_;
    const int choosiness_ = dice_.one_of({1, 12, 30}); ///< a step is the best of up to this many
    std::vector<Verb> verbs_;
    int context_ = 0;
};

} // namespace

Program generate(uint64_t seed)
{
    return Generator(seed).run();
}

} // namespace mygpu::compare
