// SPDX-License-Identifier: MIT
// Places phis for variables.
#include "mygpu/device/vir/ir/variables.h"

#include <algorithm>

namespace mygpu::device::vir {

uint32_t Variables::create(Id initial)
{
    fallback_.push_back(writer_[initial].is_constant() ? initial
                                                       : writer_.constant(writer_[initial].type, 0));
    current_.push_back(initial);
    return static_cast<uint32_t>(current_.size() - 1);
}

Id Variables::read(uint32_t variable)
{
    return resolve(variable, current_[variable]);
}

void Variables::begin_if(Id condition, Likelihood likelihood)
{
    writer_.begin_if(condition, likelihood);
    branches_.push_back({current_, {}});
}

void Variables::begin_else()
{
    Branch& branch = branches_.back();
    branch.then = {writer_.begin_else(), std::move(current_)};
    current_ = std::move(branch.before);
    complete(current_);
}

void Variables::end_if()
{
    if (branches_.back().then.marker == 0)
        begin_else();
    std::vector<Edge> edges;
    edges.push_back(std::move(branches_.back().then));
    edges.push_back({writer_.end_if(), current_});
    branches_.pop_back();
    complete(edges.front().held);
    join(edges);
}

void Variables::begin_loop()
{
    const auto top = static_cast<Holding>(kAtLoopTop + loops_.size());
    loops_.push_back({{writer_.begin_loop(), current_}, std::vector<Id>(current_.size()), {}, {}});
    std::fill(current_.begin(), current_.end(), top);
}

void Variables::jump(Op op, Id condition)
{
    Loop& loop = loops_.back();
    (op == Op::Break ? loop.exits : loop.repeats).push_back({writer_.jump(op, condition), current_});
}

void Variables::end_loop()
{
    Loop& loop = loops_.back();
    // The last edge's marker comes only when the loop is closed, and the phis must be made before that.
    loop.repeats.push_back({0, current_});
    for (uint32_t variable = 0; variable < loop.phis.size(); ++variable)
        close_cycle(variable);
    loop.repeats.back().marker = writer_.end_loop();

    for (uint32_t variable = 0; variable < loop.phis.size(); ++variable) {
        const Id phi = loop.phis[variable];
        if (phi == 0)
            continue;
        writer_.add_move(loop.entry.marker, phi, resolve(variable, loop.entry.held[variable]));
        for (const Edge& edge : loop.repeats)
            writer_.add_move(edge.marker, phi, resolve(variable, edge.held[variable]));
    }

    std::vector<Edge> exits = std::move(loop.exits);
    loops_.pop_back();
    for (Edge& edge : exits)
        complete(edge.held);
    if (exits.empty())
        current_ = fallback_;
    else
        join(exits);
}

Id Variables::resolve(uint32_t variable, Holding holding)
{
    if (holding < kAtLoopTop)
        return holding;
    const size_t level = holding - kAtLoopTop;
    Id& phi = loops_[level].phis[variable];
    if (phi == 0)
        phi = writer_.header_phi(writer_[fallback_[variable]].type, level);
    return phi;
}

/// Adds the variables that were created after `held` was copied.
void Variables::complete(std::vector<Holding>& held) const
{
    held.insert(held.end(), fallback_.begin() + static_cast<ptrdiff_t>(held.size()), fallback_.end());
}

/// Rewrites the exits of the innermost loop so that they no longer speak of its top.
void Variables::close_cycle(uint32_t variable)
{
    Loop& loop = loops_.back();
    const auto top = static_cast<Holding>(kAtLoopTop + loops_.size() - 1);
    const auto is_untouched = [&](const Edge& edge) {
        return edge.held[variable] == top || edge.held[variable] == loop.phis[variable];
    };
    const bool is_invariant = std::all_of(loop.repeats.begin(), loop.repeats.end(), is_untouched);
    for (Edge& edge : loop.exits) {
        if (is_untouched(edge))
            edge.held[variable] = is_invariant ? loop.entry.held[variable] : resolve(variable, top);
    }
}

void Variables::join(const std::vector<Edge>& edges)
{
    for (uint32_t variable = 0; variable < current_.size(); ++variable) {
        const Holding first = edges.front().held[variable];
        const bool is_same = std::all_of(edges.begin() + 1, edges.end(),
                                         [&](const Edge& edge) { return edge.held[variable] == first; });
        if (is_same && (first >= kAtLoopTop || writer_.in_scope(first))) {
            current_[variable] = first;
            continue;
        }
        const Id phi = writer_.join_phi(writer_[fallback_[variable]].type);
        for (const Edge& edge : edges)
            writer_.add_move(edge.marker, phi, resolve(variable, edge.held[variable]));
        current_[variable] = phi;
    }
}

} // namespace mygpu::device::vir
