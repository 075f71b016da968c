// SPDX-License-Identifier: MIT
// A driver in a process of its own, so that two can be loaded, and a crash or a hang ends only one program.
#pragma once

#include <sys/types.h>

#include "tests/compare/search/verdict.h"

namespace mygpu::compare {

/// The argument with which this executable becomes a worker.
inline constexpr const char* kServeArgument = "--serve";

class Worker {
public:
    /// `variables`, each NAME=VALUE, select a driver whose renderer has `name` in its own.
    Worker(std::string name, std::vector<std::string> variables, int timeout_s);
    ~Worker() { stop(); }
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    const std::string& name() const { return name_; }
    /// Starts the process if there is none. Throws std::runtime_error if that does not get the driver.
    Outcome run(const Program& program);
    /// Ends the process, so that the next program has a new one. Returns its wait status.
    int stop();

private:
    void start();

    std::string name_;
    std::vector<std::string> variables_;
    int timeout_s_;
    pid_t process_ = 0;
    int socket_ = -1;
};

/// The worker's side: runs the programs that come in on standard input.
int serve();

} // namespace mygpu::compare
