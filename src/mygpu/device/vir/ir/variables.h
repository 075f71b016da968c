// SPDX-License-Identifier: MIT
// Turns variables into SSA values while structured control flow is being written.
#pragma once

#include "mygpu/device/vir/ir/writer.h"

namespace mygpu::device::vir {

/// Each edge keeps a copy of what every variable holds, and a join makes phis for those that differ. A loop's
/// phi is made only when something reads it, so a variable that a loop never touches costs no instruction.
class Variables {
public:
    explicit Variables(Writer& writer) : writer_(writer) {}

    uint32_t create(Id initial);
    Id read(uint32_t variable);
    void write(uint32_t variable, Id value) { current_[variable] = value; }

    void begin_if(Id condition, Likelihood likelihood);
    void begin_else();
    void end_if();
    void begin_loop();
    /// Break or Continue.
    void jump(Op op, Id condition);
    void end_loop();

private:
    /// A value; or kAtLoopTop plus a loop's level, for what the variable held at the top of that loop.
    using Holding = uint32_t;
    static constexpr Holding kAtLoopTop = 0x80000000;

    struct Edge {
        Id marker = 0;
        std::vector<Holding> held;
    };
    struct Branch {
        std::vector<Holding> before;
        Edge then;
    };
    struct Loop {
        Edge entry;
        std::vector<Id> phis;
        std::vector<Edge> repeats;
        std::vector<Edge> exits;
    };

    Id resolve(uint32_t variable, Holding holding);
    void complete(std::vector<Holding>& held) const;
    void close_cycle(uint32_t variable);
    void join(const std::vector<Edge>& edges);

    Writer& writer_;
    std::vector<Holding> current_;
    std::vector<Id> fallback_; ///< the constant that a variable holds on paths that did not create it
    std::vector<Branch> branches_;
    std::vector<Loop> loops_;
};

} // namespace mygpu::device::vir
