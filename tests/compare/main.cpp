// SPDX-License-Identifier: MIT
// The program behind ./dev compare, which checks the options, finds the drivers and adds up the totals.
#include <chrono>
#include <fstream>
#include <iostream>
#include <sstream>

#include "tests/compare/comparison.h"
#include "tests/compare/program/hazards.h"
#include "tests/compare/program/text.h"
#include "tests/compare/search/generator.h"
#include "tests/compare/timing.h"

namespace mygpu::compare {
namespace {

struct Options {
    Settings settings;
    uint64_t first_seed = 1;
    uint64_t seed_stride = 1;
    uint64_t count = UINT64_MAX;
    std::optional<std::chrono::seconds> duration;
    bool print = false;
    bool time = false;
    std::vector<std::filesystem::path> files; ///< run in place of random programs
    std::filesystem::path totals_file;
};

Options parse_options(std::span<char*> arguments)
{
    Options options;
    Settings& settings = options.settings;
    for (const std::string argument : arguments) {
        const size_t equals = argument.find('=');
        const std::string name = argument.substr(0, equals);
        const std::string value = argument.substr(equals + 1);
        if (name == "--mygpu")
            settings.mygpu_variables.push_back(value);
        else if (name == "--llvmpipe")
            settings.llvmpipe_variables.push_back(value);
        else if (name == "--timeout")
            settings.timeout_s = std::stoi(value);
        else if (name == "--shrink")
            settings.shrink_s = std::stoi(value);
        else if (name == "--lazy-llvmpipe")
            settings.lazy_llvmpipe = true;
        else if (name == "--shrink-llvmpipe")
            settings.shrink_llvmpipe = true;
        else if (name == "--folder")
            settings.folder = value;
        else if (name == "--seed")
            options.first_seed = std::stoull(value);
        else if (name == "--stride")
            options.seed_stride = std::stoull(value);
        else if (name == "--count")
            options.count = std::stoull(value);
        else if (name == "--seconds")
            options.duration = std::chrono::seconds(std::stoi(value));
        else if (name == "--print")
            options.print = true;
        else if (name == "--time")
            options.time = true;
        else if (name == "--file")
            options.files.emplace_back(value);
        else if (name == "--totals")
            options.totals_file = value;
        else
            throw std::runtime_error("there is no option " + name);
    }
    return options;
}

/// The model can judge only a program whose results GL defines.
Program load(const std::filesystem::path& path)
{
    std::ifstream file(path);
    std::stringstream text;
    text << file.rdbuf();
    try {
        if (!file)
            throw std::runtime_error("it cannot be read");
        ProgramBuilder builder;
        for (const Step& step : parse(text.str())) {
            if (!builder.accepts(step))
                throw std::runtime_error("this step is not valid: " + to_text(step));
            if (const std::optional<Step> needed = builder.needed_before(step))
                throw std::runtime_error("`" + to_text(*needed) + "` must come before: " + to_text(step));
            builder.add(step);
        }
        if (builder.program().empty())
            throw std::runtime_error("it has no steps");
        return builder.program();
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(path.string() + ": " + error.what());
    }
}

template <typename Judge>
void run_programs(const Options& options, Judge& judge)
{
    for (const std::filesystem::path& path : options.files)
        judge.run(path.stem().string(), load(path));

    const auto start = std::chrono::steady_clock::now();
    for (uint64_t i = 0; options.files.empty() && i < options.count; i++) {
        if (options.duration && std::chrono::steady_clock::now() - start >= *options.duration)
            break;
        const uint64_t seed = options.first_seed + i * options.seed_stride;
        if (options.print)
            std::cout << "# seed " << seed << '\n' << to_text(generate(seed));
        else
            judge.run("seed-" + std::to_string(seed), generate(seed));
    }
}

void run(const Options& options)
{
    if (options.time) {
        Timing timing(options.settings);
        run_programs(options, timing);
        std::ofstream(options.totals_file)
            << "timed " << timing.programs() << "\nslow " << timing.slow_programs() << '\n';
        return;
    }
    Comparison comparison(options.settings);
    run_programs(options, comparison);
    const Totals& totals = comparison.totals();
    std::ofstream(options.totals_file)
        << "programs " << totals.programs << "\nmygpu_wrong " << totals.mygpu_wrong
        << "\nonly_llvmpipe_wrong " << totals.only_llvmpipe_wrong << "\nsteps " << totals.steps
        << "\nbytes_read " << totals.bytes_read << "\nbytes_defined " << totals.bytes_defined << '\n';
}

} // namespace
} // namespace mygpu::compare

int main(int count, char** arguments)
{
    using namespace mygpu::compare;
    try {
        if (count == 2 && std::string_view(arguments[1]) == kServeArgument)
            return serve();
        run(parse_options(std::span(arguments, count).subspan(1)));
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "compare: " << error.what() << '\n';
        return 1;
    }
}
