// SPDX-License-Identifier: MIT
// A time is the least CPU time of a few runs in one process, so it leaves out compiling and most noise.
#include "tests/compare/timing.h"

#include <chrono>
#include <iostream>

#include "tests/compare/program/text.h"
#include "tests/compare/search/shrinker.h"

namespace mygpu::compare {
namespace {

constexpr int kRuns = 4;
constexpr int kSmallFactor = 4;
constexpr int kLargeFactor = 16;
/// Larger objects fall out of the caches, so even a cost that follows the work can grow by this much more.
constexpr double kCacheAllowance = 1.6;

/// The first run that fails, or else the fastest.
Outcome best_run(Worker& worker, const Program& program)
{
    Outcome best = worker.run(program);
    for (int run = 1; run < kRuns && best.failure.empty(); run++) {
        Outcome next = worker.run(program);
        if (!next.failure.empty() || next.cpu_ms < best.cpu_ms)
            best = std::move(next);
    }
    return best;
}

std::string in_ms(double time_ms)
{
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.2f ms", time_ms);
    return text.data();
}

} // namespace

Timing::Timing(const Settings& settings)
    : settings_(settings), mygpu_("mygpu", settings.mygpu_variables, settings.timeout_s),
      llvmpipe_("llvmpipe", settings.llvmpipe_variables, settings.timeout_s)
{
}

std::optional<std::string> Timing::find_slowness(const Program& program)
{
    const Outcome ours = best_run(mygpu_, program);
    if (!ours.failure.empty())
        return "mygpu fails: " + ours.failure;
    const Outcome theirs = best_run(llvmpipe_, program);
    if (!theirs.failure.empty() || !is_much_longer(ours.cpu_ms, theirs.cpu_ms))
        return std::nullopt;
    return "mygpu takes " + in_ms(ours.cpu_ms) + ", and llvmpipe " + in_ms(theirs.cpu_ms);
}

std::optional<std::string> Timing::find_cliff(const Program& program, const NamedQuantity& scaled)
{
    const Program large = grown(program, scaled.quantity, kLargeFactor);
    if (large == program)
        return std::nullopt;
    const std::string with = "with " + std::to_string(kLargeFactor) + " times the " + scaled.name + ", ";
    if (const std::optional<std::string> slowness = find_slowness(large))
        return with + *slowness;
    const double small_ms = best_run(mygpu_, grown(program, scaled.quantity, kSmallFactor)).cpu_ms;
    const double large_ms = best_run(mygpu_, large).cpu_ms;
    if (!is_much_longer(large_ms, small_ms * kCacheAllowance * kLargeFactor / kSmallFactor))
        return std::nullopt;
    return with + "mygpu takes " + in_ms(large_ms) + ", but with " + std::to_string(kSmallFactor) +
           " times only " + in_ms(small_ms);
}

void Timing::run(const std::string& name, const Program& program)
{
    using Search = std::function<std::optional<std::string>(const Program&)>;
    std::vector<Search> searches = {[&](const Program& each) { return find_slowness(each); }};
    for (const NamedQuantity& scaled : kQuantities)
        searches.emplace_back([&](const Program& each) { return find_cliff(each, scaled); });

    programs_++;
    llvmpipe_.stop();
    for (const Search& search : searches) {
        // What does not happen twice was the machine's doing.
        std::optional<std::string> finding = search(program) ? search(program) : std::nullopt;
        if (!finding)
            continue;
        slow_programs_++;
        std::string text = comment(name + ": " + *finding);
        const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(settings_.shrink_s);
        const Program shorter = shrink(program, [&](const Program& candidate) {
            const auto found = std::chrono::steady_clock::now() < end ? search(candidate) : std::nullopt;
            finding = found ? found : finding;
            return found.has_value();
        });
        if (shorter != program)
            text += comment("in " + std::to_string(shorter.size()) + " of its steps: " + *finding);
        std::cout << text + comment("saved as " +
                                    save(settings_, name + "-slow", text + to_text(shorter)).string())
                  << std::flush;
        return;
    }
}

} // namespace mygpu::compare
