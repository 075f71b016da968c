// SPDX-License-Identifier: MIT
// Reads the launchers' variables. The driver links no MPI library.
#include "mygpu/host/node_share.h"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>
#include <string_view>

namespace mygpu::host {
namespace {

/// Slurm comes last, as mpirun may use it to start one daemon on each machine.
constexpr const char* kRankCounts[] = {
    "OMPI_COMM_WORLD_LOCAL_SIZE", // Open MPI
    "MPI_LOCALNRANKS",            // MPICH and Intel MPI
    "MV2_COMM_WORLD_LOCAL_SIZE",  // MVAPICH
    "PALS_LOCAL_SIZE",            // Cray's PALS
    "SLURM_STEP_TASKS_PER_NODE",
};

/// Slurm gives a list for all machines, such as "4(x2),3". The others give one number.
uint32_t greatest_count(std::string_view list)
{
    uint32_t greatest = 0;
    while (!list.empty()) {
        uint32_t count = 0;
        std::from_chars(list.data(), list.data() + list.size(), count);
        greatest = std::max(greatest, count);
        list.remove_prefix(std::min(list.find(','), list.size() - 1) + 1);
    }
    return greatest;
}

} // namespace

uint32_t ranks_on_node()
{
    for (const char* name : kRankCounts) {
        const char* value = std::getenv(name);
        if (const uint32_t ranks = greatest_count(value != nullptr ? value : ""))
            return ranks;
    }
    return 1;
}

// Launchers put their ranks in new process groups, so this finds one past any script that wraps the program.
std::optional<pid_t> rank_launcher()
{
    std::string status;
    std::getline(std::ifstream("/proc/" + std::to_string(getpgrp()) + "/stat"), status, '\0');
    // The process's name is in brackets. Its state follows, and then its parent.
    pid_t parent = 0;
    if (std::sscanf(status.c_str() + (status.rfind(')') + 1), " %*c %d", &parent) != 1 || parent <= 0)
        return std::nullopt;
    return parent;
}

} // namespace mygpu::host
