// SPDX-License-Identifier: MIT
// Parses options.
#include "mygpu/tools/arguments.h"

#include <algorithm>

namespace mygpu::tools {

Arguments::Arguments(std::span<const Option> options, std::span<const std::string> words)
{
    for (auto word = words.begin(); word != words.end(); ++word) {
        if (*word == "--") {
            operands_.insert(operands_.end(), word + 1, words.end());
            break;
        }
        if (!word->starts_with('-') || *word == "-") {
            operands_.push_back(*word);
            continue;
        }
        const size_t equals = word->find('=');
        const std::string name = *word == "-o" ? "--output" : word->substr(0, equals);
        const auto option = std::ranges::find(options, name, &Option::name);
        if (option == options.end())
            throw Error("there is no option " + name);
        std::string& value = values_[option->name];
        if (equals != std::string::npos) {
            if (option->value.empty())
                throw Error(name + " takes no value");
            value = word->substr(equals + 1);
        } else if (!option->value.empty()) {
            if (++word == words.end())
                throw Error(name + " needs a value");
            value = *word;
        }
    }
}

std::optional<std::string> Arguments::text(std::string_view name) const
{
    return has(name) ? std::optional(values_.at(name)) : std::nullopt;
}

std::string Arguments::required(std::string_view name) const
{
    if (!has(name))
        throw Error(std::string(name) + " is needed");
    return values_.at(name);
}

std::optional<uint64_t> Arguments::number(std::string_view name) const
{
    if (!has(name))
        return std::nullopt;
    const auto number = capture::parse_number(values_.at(name));
    if (!number)
        throw Error(std::string(name) + ": " + values_.at(name) + " is not a whole number");
    return number;
}

capture::NumberRange Arguments::range(std::string_view name) const
{
    const auto range = has(name) ? capture::NumberRange::parse(values_.at(name)) : capture::NumberRange();
    if (!range)
        throw Error(std::string(name) + ": " + values_.at(name) + " is not N, N-M or N-");
    return *range;
}

} // namespace mygpu::tools
