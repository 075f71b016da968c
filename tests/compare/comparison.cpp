// SPDX-License-Identifier: MIT
// Shrinks a program that a driver gets wrong, and says what each driver makes of what is left.
#include "tests/compare/comparison.h"

#include <chrono>
#include <fstream>
#include <iostream>

#include "tests/compare/program/text.h"
#include "tests/compare/search/shrinker.h"

namespace mygpu::compare {

std::string comment(std::string text)
{
    std::replace(text.begin(), text.end(), '\n', ' ');
    return "# " + text + '\n';
}

Comparison::Comparison(const Settings& settings)
    : settings_(settings), mygpu_("mygpu", settings.mygpu_variables, settings.timeout_s),
      llvmpipe_("llvmpipe", settings.llvmpipe_variables, settings.timeout_s)
{
}

/// Wrong bytes must stay wrong bytes, and a crash a crash.
Program Comparison::shrunk(Worker& worker, const Program& program, const Outcome& outcome) const
{
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(settings_.shrink_s);
    return shrink(program, [&](const Program& candidate) {
        if (std::chrono::steady_clock::now() >= end)
            return false;
        const Outcome now = worker.run(candidate);
        return now.failure.empty() == outcome.failure.empty() &&
               find_fault(candidate, predict(candidate), now);
    });
}

std::filesystem::path save(const Settings& settings, const std::string& name, const std::string& text)
{
    const std::filesystem::path path = settings.folder / (name + ".txt");
    std::filesystem::create_directories(settings.folder);
    if (!(std::ofstream(path) << text << std::flush))
        throw std::runtime_error("cannot write " + path.string());
    return path;
}

void Comparison::report(const std::string& name, const Program& original, Worker& culprit,
                        const Outcome& outcome)
{
    const Program program = shrunk(culprit, original, outcome);
    const std::vector<Expectation> expectations = predict(program);
    std::string text = comment(name + ": " + culprit.name() +
                               " is wrong: " + *find_fault(original, predict(original), outcome));
    text +=
        comment(std::to_string(program.size()) + " of its " + std::to_string(original.size()) + " steps:");
    text += to_text(program);

    int wrong = 0;
    for (Worker* worker : {&mygpu_, &llvmpipe_}) {
        worker->stop(); // a new process shows whether earlier programs had a part in it
        const std::optional<std::string> fault = find_fault(program, expectations, worker->run(program));
        wrong += fault.has_value();
        text += comment(worker->name() + ": " +
                        fault.value_or(worker == &culprit
                                           ? "right this time, so timing or an earlier program matters"
                                           : "agrees with the model"));
    }
    if (wrong == 2)
        text += comment("Both differ from the model, so look in Mesa's frontend too, and in the model.");
    std::cout << text + comment("saved as " + save(settings_, name + "-short", text).string()) + '\n'
              << std::flush;
}

void Comparison::run(const std::string& name, const Program& program)
{
    const std::vector<Expectation> expectations = predict(program);
    totals_.programs++;
    totals_.steps += program.size();
    for (const auto& [step, cells] : expectations) {
        totals_.bytes_read += cells.size();
        totals_.bytes_defined += size_t(
            std::count_if(cells.begin(), cells.end(), [](Cell cell) { return cell.slack != kUndefined; }));
    }

    const Outcome ours = mygpu_.run(program);
    if (find_fault(program, expectations, ours)) {
        totals_.mygpu_wrong++;
        return report(name, program, mygpu_, ours);
    }
    if (settings_.lazy_llvmpipe)
        return;
    // llvmpipe 22.3 can spin for ever in a program that it gets right in a new process.
    llvmpipe_.stop();
    const Outcome theirs = llvmpipe_.run(program);
    const std::optional<std::string> fault = find_fault(program, expectations, theirs);
    if (!fault)
        return;
    totals_.only_llvmpipe_wrong++;
    if (settings_.shrink_llvmpipe)
        return report(name, program, llvmpipe_, theirs);
    std::cout << comment(name + ": only llvmpipe is wrong: " + *fault) << std::flush;
}

} // namespace mygpu::compare
