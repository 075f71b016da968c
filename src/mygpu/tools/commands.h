// SPDX-License-Identifier: MIT
// The subcommands of `mygpu`. Each throws Error for bad usage or input.
#pragma once

#include "mygpu/tools/arguments.h"

namespace mygpu::tools {

ExitStatus run_info(const Arguments& arguments);
ExitStatus run_decode(const Arguments& arguments);
ExitStatus run_replay(const Arguments& arguments);
ExitStatus run_report(const Arguments& arguments);
ExitStatus run_asm(const Arguments& arguments);
ExitStatus run_disasm(const Arguments& arguments);
ExitStatus run_program(const Arguments& arguments);
ExitStatus run_bypass(const Arguments& arguments);
ExitStatus run_enable(const Arguments& arguments);
ExitStatus run_disable(const Arguments& arguments);

/// Runs a whole command line, without the program's name. It throws nothing.
ExitStatus run_command_line(std::span<const std::string> words);

} // namespace mygpu::tools
