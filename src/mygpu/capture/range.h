// SPDX-License-Identifier: MIT
// A range of frames or submissions, as a user writes it.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>

namespace mygpu::capture {

inline std::optional<uint64_t> parse_number(std::string_view text)
{
    uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

struct NumberRange {
    uint64_t first = 0;
    uint64_t last = UINT64_MAX;

    /// "7", "7-9" or "7-".
    static std::optional<NumberRange> parse(std::string_view text)
    {
        const size_t dash = text.find('-');
        const auto first = parse_number(text.substr(0, dash));
        auto last = first;
        if (dash != std::string_view::npos)
            last = dash + 1 == text.size() ? UINT64_MAX : parse_number(text.substr(dash + 1));
        return first && last && *first <= *last ? std::optional(NumberRange{*first, *last}) : std::nullopt;
    }

    [[nodiscard]] bool contains(uint64_t number) const { return first <= number && number <= last; }
};

} // namespace mygpu::capture
