// SPDX-License-Identifier: MIT
// A rating is the best meeting with a recent access, less a price for burying a result.
#include "tests/compare/search/interest.h"

namespace mygpu::compare {
namespace {

constexpr size_t kRecentAccesses = 12;
constexpr size_t kResultsKept = 12;

enum Rating {
    kUnrelated,
    kSameMemory,
    kSameTexels,
    kBesideOtherContext,
    kOverwritesInput, ///< drivers track this less readily than a read of what was written
};
constexpr int kPriceOfBurying = 3;

Rating rate_meeting(const Access& earlier, const Access& later, bool same_context)
{
    if (earlier.memory != later.memory || earlier.level == Access::kDefinition ||
        later.level == Access::kDefinition || !(earlier.writes || later.writes) || earlier.path == later.path)
        return kUnrelated;
    if (!earlier.conflicts_with(later))
        return same_context ? kSameMemory : kBesideOtherContext;
    return earlier.writes ? kSameTexels : kOverwritesInput;
}

bool buries(const Access& later, const Access& result)
{
    return later.writes && later.conflicts_with(result) &&
           2 * int64_t{later.box.intersection(result.box).size.volume()} > result.box.size.volume();
}

} // namespace

int Interest::rate(const Inventory& inventory, const Step& step) const
{
    const bool keeps_colors = step.blend == Blend::Xor || step.blend == Blend::Fetch;
    Rating best = kUnrelated;
    bool buried = false;
    for (const Access& access : accesses_of(inventory, step)) {
        for (const Use& use : recent_)
            best = std::max(best, rate_meeting(use.access, access, use.context == step.context));
        for (const Access& result : results_)
            buried |= !keeps_colors && buries(access, result);
    }
    return best - (buried ? kPriceOfBurying : 0);
}

void Interest::follow(const Inventory& inventory, const Step& step)
{
    for (const Access& access : accesses_of(inventory, step)) {
        if (access.level == Access::kDefinition || access.box.empty())
            continue;
        recent_.push_back({access, step.context});
        if (access.writes && step.from)
            results_.push_back(access);
    }
    while (recent_.size() > kRecentAccesses)
        recent_.pop_front();
    while (results_.size() > kResultsKept)
        results_.pop_front();
}

} // namespace mygpu::compare
