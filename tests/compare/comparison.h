// SPDX-License-Identifier: MIT
// Runs programs on both drivers, lets the model say which is right, and reports.
#pragma once

#include <filesystem>

#include "tests/compare/worker.h"

namespace mygpu::compare {

struct Settings {
    std::vector<std::string> mygpu_variables;
    std::vector<std::string> llvmpipe_variables;
    int timeout_s = 60;
    int shrink_s = 60;            ///< for each program; 0 leaves it as it is
    bool lazy_llvmpipe = false;   ///< llvmpipe runs only the programs that mygpu gets wrong
    bool shrink_llvmpipe = false; ///< also shrink those that only llvmpipe gets wrong
    std::filesystem::path folder; ///< where the programs that differ are saved
};

struct Totals {
    int programs = 0;
    int mygpu_wrong = 0;
    int only_llvmpipe_wrong = 0;
    size_t steps = 0;
    size_t bytes_read = 0;
    size_t bytes_defined = 0;
};

/// A line of a report. A report is itself a program, so all but its steps are comments.
std::string comment(std::string text);
std::filesystem::path save(const Settings& settings, const std::string& name, const std::string& text);

class Comparison {
public:
    explicit Comparison(const Settings& settings);

    /// Prints and saves the program under its name if a driver gets it wrong.
    void run(const std::string& name, const Program& program);
    const Totals& totals() const { return totals_; }

private:
    Program shrunk(Worker& worker, const Program& program, const Outcome& outcome) const;
    void report(const std::string& name, const Program& original, Worker& culprit, const Outcome& outcome);

    const Settings& settings_;
    Worker mygpu_;
    Worker llvmpipe_;
    Totals totals_;
};

} // namespace mygpu::compare
