// SPDX-License-Identifier: MIT
// The `mygpu` program.
#include "mygpu/tools/commands.h"

int main(int argc, char** argv)
{
    const std::vector<std::string> words(argv + 1, argv + argc);
    return static_cast<int>(mygpu::tools::run_command_line(words));
}
