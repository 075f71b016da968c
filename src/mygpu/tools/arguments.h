// SPDX-License-Identifier: MIT
// A subcommand's command line.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "mygpu/capture/range.h"
#include "mygpu/decode/packet_reader.h"

namespace mygpu::tools {

enum class ExitStatus : uint8_t { Success, CheckFailed, BadInput };

/// Bad usage or input, in words for the user.
struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Option {
    std::string_view name;  ///< with its dashes
    std::string_view value; ///< what its value is called; empty for a switch
    std::string_view help;
};

/// Options come anywhere, as `--name value` or `--name=value`; `--output` may be `-o`; `--` ends them.
class Arguments {
public:
    Arguments(std::span<const Option> options, std::span<const std::string> words);

    [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
    [[nodiscard]] bool has(std::string_view name) const { return values_.contains(name); }
    [[nodiscard]] std::optional<std::string> text(std::string_view name) const;
    [[nodiscard]] std::string required(std::string_view name) const;
    [[nodiscard]] std::optional<uint64_t> number(std::string_view name) const;
    /// Everything, if the option is absent.
    [[nodiscard]] capture::NumberRange range(std::string_view name) const;

private:
    std::vector<std::string> operands_;
    std::map<std::string_view, std::string> values_;
};

/// The submissions that --frame and --submission choose.
struct SubmissionFilter {
    explicit SubmissionFilter(const Arguments& arguments)
        : frames(arguments.range("--frame")), submissions(arguments.range("--submission"))
    {
    }

    [[nodiscard]] bool contains(const decode::Position& position) const
    {
        return frames.contains(position.frame) && submissions.contains(position.submission);
    }

    [[nodiscard]] bool ends_before(const decode::Position& position) const
    {
        return position.frame > frames.last || position.submission > submissions.last;
    }

    capture::NumberRange frames;
    capture::NumberRange submissions;
};

inline constexpr const char* kNothingSelected = "the capture has no such frame, submission or draw";

} // namespace mygpu::tools
