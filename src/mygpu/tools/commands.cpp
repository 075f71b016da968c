// SPDX-License-Identifier: MIT
// The table of subcommands, and the help that is made from it.
#include "mygpu/tools/commands.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "mygpu/capture/format.h"

namespace mygpu::tools {
namespace {

constexpr const char* kRelease = "0.1.0";

struct Command {
    std::string_view name;
    std::string_view operand; ///< empty if it takes none
    std::string_view summary;
    std::span<const Option> options;
    ExitStatus (*run)(const Arguments&);
};

constexpr Option kFrame{"--frame", "RANGE", "only these frames: N, N-M or N-"};
constexpr Option kSubmission{"--submission", "RANGE", "only these submissions"};

constexpr Option kDecodeOptions[] = {
    kFrame,
    kSubmission,
    {"--draw", "N", "only this draw of each frame, with the state in force"},
    {"--addresses", "", "print GPU addresses, not names that stay the same between runs"},
    {"--json", "", "print JSON, a line for each submission"},
};
constexpr Option kReplayOptions[] = {
    {"--check", "", "compare memory with what was recorded, after each submission"},
    {"--frame", "N", "stop after this frame"},
    {"--submission", "N", "stop after this submission"},
    {"--draw", "N", "stop after this draw of that frame, or of the first that has it"},
    {"--output", "PREFIX", "write the last pass's attachments as PREFIX-color0.png and so on"},
    {"--timeline", "FILE", "write what each core did as a trace, which Perfetto opens"},
    {"--rehearse", "N", "cut the work up for N cores, but run it on one, part by part"},
};
constexpr Option kReportOptions[] = {{"--output", "FILE", "the page to write"}, kFrame, kSubmission};
constexpr Option kAsmOptions[] = {{"--output", "FILE", "the machine code to write"}};

constexpr Command kCommands[] = {
    {"info", "", "show the device, and whether GL programs would use it", {}, run_info},
    {"run", "PROGRAM [ARGUMENT...]", "run a GL program on mygpu", {}, run_program},
    {"bypass", "PROGRAM [ARGUMENT...]", "run a GL program on the distribution's driver", {}, run_bypass},
    {"enable", "", "make mygpu the system's GL driver", {}, run_enable},
    {"disable", "", "undo `enable`", {}, run_disable},
    {"decode", "CAPTURE", "print a capture's streams, field by field", kDecodeOptions, run_decode},
    {"replay", "CAPTURE", "run a capture on the device, with no GL driver", kReplayOptions, run_replay},
    {"report", "CAPTURE", "write a web page of passes, draws and heat maps", kReportOptions, run_report},
    {"asm", "FILE", "assemble a shader", kAsmOptions, run_asm},
    {"disasm", "FILE", "disassemble a shader", {}, run_disasm},
};

std::string row(std::string left, size_t width, std::string_view right)
{
    left.resize(width, ' ');
    return left.insert(0, 2, ' ').append(right).append("\n");
}

std::string general_help()
{
    std::string text = "usage: mygpu COMMAND [OPTION...] [FILE]\n       mygpu --help | --version\n\n";
    for (const Command& command : kCommands)
        text += row(std::string(command.name), 9, command.summary);
    return text +
           "\n`mygpu COMMAND --help` lists a command's options. To make a capture, run a program with\n"
           "MYGPU_CAPTURE=FILE. Exit status: 0 for success, 1 for a failed check, 2 for bad usage or "
           "input.\n";
}

std::string help_for(const Command& command)
{
    std::string text = "usage: mygpu ";
    text.append(command.name).append(command.options.empty() ? "" : " [OPTION...]");
    text.append(command.operand.empty() ? "" : " ").append(command.operand);
    text.append("\n").append(command.summary).append(command.options.empty() ? "\n" : "\n\n");
    for (const Option& option : command.options) {
        const std::string short_form = option.name == "--output" ? "-o, " : "";
        text +=
            row((short_form + std::string(option.name)).append(" ").append(option.value), 22, option.help);
    }
    return text;
}

bool is_same_file(const std::string& first, const std::string& second)
{
    struct stat a {};
    struct stat b {};
    return stat(first.c_str(), &a) == 0 && stat(second.c_str(), &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool asks_for_help(const std::string& word)
{
    return word == "--help" || word == "-h";
}

const Command* find_command(const std::string& name)
{
    const Command* command = std::ranges::find(kCommands, name, &Command::name);
    if (command == std::end(kCommands))
        throw Error("there is no command " + name + "; see mygpu --help");
    return command;
}

ExitStatus dispatch(std::span<const std::string> words)
{
    if (words.empty()) {
        std::fputs(general_help().c_str(), stderr);
        return ExitStatus::BadInput;
    }
    if (asks_for_help(words[0]) || words[0] == "help") {
        const bool has_topic = words.size() > 1 && !asks_for_help(words[1]) && words[1] != "help";
        std::fputs((has_topic ? help_for(*find_command(words[1])) : general_help()).c_str(), stdout);
        return ExitStatus::Success;
    }
    if (words[0] == "--version" || words[0] == "-V") {
        std::printf("mygpu %s (Mesa " PACKAGE_VERSION ", GPU revision %u, capture format %u)\n", kRelease,
                    spec::kRevision, capture::kVersion);
        return ExitStatus::Success;
    }
    const Command* command = find_command(words[0]);
    const bool starts_program = command->run == run_program || command->run == run_bypass;
    if (starts_program && words.size() > 1 && !asks_for_help(words[1])) {
        // What follows is the program's, even if it looks like an option of ours.
        std::vector<std::string> operands(words.begin() + (words[1] == "--" ? 1 : 0), words.end());
        operands[0] = "--";
        if (operands.size() > 1)
            return command->run(Arguments({}, operands));
    }
    if (std::any_of(words.begin(), std::ranges::find(words, "--"), asks_for_help)) {
        std::fputs(help_for(*command).c_str(), stdout);
        return ExitStatus::Success;
    }
    const Arguments arguments(command->options, words.subspan(1));
    if (arguments.operands().size() != (command->operand.empty() ? 0 : 1)) {
        std::fputs(help_for(*command).c_str(), stderr);
        return ExitStatus::BadInput;
    }
    if (arguments.has("--output") && is_same_file(arguments.required("--output"), arguments.operands()[0]))
        throw Error("the output would replace the input, " + arguments.operands()[0]);
    return command->run(arguments);
}

} // namespace

ExitStatus run_command_line(std::span<const std::string> words)
try {
    const ExitStatus status = dispatch(words);
    if (std::fflush(stdout) != 0 || std::ferror(stdout))
        throw Error(std::string("cannot write the output: ") + std::strerror(errno));
    return status;
} catch (const std::exception& error) {
    std::fflush(stdout);
    std::fprintf(stderr, "mygpu: %s\n", error.what());
    return ExitStatus::BadInput;
}

} // namespace mygpu::tools
