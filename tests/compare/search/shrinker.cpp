// SPDX-License-Identifier: MIT
// Delta debugging. Removing a step also removes those that it alone made valid.
#include "tests/compare/search/shrinker.h"

#include "tests/compare/program/hazards.h"
#include "tests/compare/program/text.h"

namespace mygpu::compare {
namespace {

struct Shrinker {
    Program best;
    const std::function<bool(const Program&)>& fails;

    bool try_instead(const Program& changed, size_t longest)
    {
        const Program candidate = repaired(changed);
        if (candidate.size() > longest || candidate == best || !fails(candidate))
            return false;
        best = candidate;
        return true;
    }

    /// From the end, where the steps are that no other needs.
    void remove_runs(size_t length)
    {
        for (size_t end = best.size(); end > 0; end = std::min(end - std::min(end, length), best.size())) {
            Program shorter = best;
            shorter.erase(shorter.begin() + ptrdiff_t(end - std::min(end, length)),
                          shorter.begin() + ptrdiff_t(end));
            try_instead(shorter, best.size() - 1);
        }
    }

    void use_one_context()
    {
        Program merged = best;
        for (Step& step : merged)
            step.context = 0;
        try_instead(merged, best.size());
    }

    /// Some fields are valid only together, so those are also reset together.
    static std::vector<Step> simplifications(const Step& step)
    {
        std::vector<Step> simpler(3, step);
        simpler[0].read = Read::None;
        simpler[0].from = {};
        simpler[1].write = Write::None;
        simpler[1].to = {};
        simpler[2].shape = Shape::Rectangle;
        simpler[2].indices = {};
        std::erase(simpler, step);
        const std::vector<Step> single = simpler_steps(step);
        simpler.insert(simpler.end(), single.begin(), single.end());
        return simpler;
    }

    void simplify(size_t index)
    {
        for (size_t tried = 0; index < best.size();) {
            const std::vector<Step> simpler = simplifications(best[index]);
            if (tried >= simpler.size())
                return;
            Program changed = best;
            changed[index] = simpler[tried];
            // A change that has to be repaired could be undone by the repair, for ever.
            if (repaired(changed) != changed || !try_instead(changed, best.size()))
                tried++;
        }
    }
};

} // namespace

Program shrink(Program program, const std::function<bool(const Program&)>& fails)
{
    Shrinker shrinker = {std::move(program), fails};
    for (size_t length = shrinker.best.size() / 2; length > 1; length /= 2)
        shrinker.remove_runs(length);
    for (Program before; before != shrinker.best;) {
        before = shrinker.best;
        shrinker.remove_runs(1);
        shrinker.use_one_context();
        for (size_t index = 0; index < shrinker.best.size(); index++)
            shrinker.simplify(index);
    }
    return shrinker.best;
}

} // namespace mygpu::compare
