// SPDX-License-Identifier: MIT
// Times programs on both drivers, and reports where mygpu is slower, or grows faster than the work.
#pragma once

#include "tests/compare/comparison.h"
#include "tests/compare/search/growth.h"

namespace mygpu::compare {

class Timing {
public:
    explicit Timing(const Settings& settings);

    /// Prints what is wrong with the program's times, and saves it under its name if anything is.
    void run(const std::string& name, const Program& program);
    [[nodiscard]] int programs() const { return programs_; }
    [[nodiscard]] int slow_programs() const { return slow_programs_; }

private:
    /// These give a line about what they find.
    std::optional<std::string> find_slowness(const Program& program);
    std::optional<std::string> find_cliff(const Program& program, const NamedQuantity& scaled);

    const Settings& settings_;
    Worker mygpu_;
    Worker llvmpipe_;
    int programs_ = 0;
    int slow_programs_ = 0;
};

} // namespace mygpu::compare
