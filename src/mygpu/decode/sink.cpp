// SPDX-License-Identifier: MIT
// Spells values for the sinks.
#include "mygpu/decode/sink.h"

#include <bit>
#include <cinttypes>
#include <cstdio>

namespace mygpu::decode {
namespace {

constexpr char32_t kReplacement = 0xfffd;

struct Character {
    char32_t code;
    size_t size_B;
};

Character first_character(std::string_view text)
{
    const auto lead = static_cast<uint8_t>(text[0]);
    const size_t size_B = std::countl_one(lead);
    if (size_B == 0)
        return {lead, 1};
    if (size_B == 1 || size_B > 4 || size_B > text.size())
        return {kReplacement, 1};
    char32_t code = lead & (0x7f >> size_B);
    for (const char next : text.substr(1, size_B - 1)) {
        if ((next & 0xc0) != 0x80)
            return {kReplacement, 1};
        code = code << 6 | (next & 0x3f);
    }
    constexpr char32_t kLowest[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool valid = code >= kLowest[size_B] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return valid ? Character{code, size_B} : Character{kReplacement, 1};
}

bool needs_escape(char32_t code)
{
    const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e);
    return control || code == '<' || code == '&' || code == kReplacement;
}

} // namespace

std::string quote(std::string_view text)
{
    std::string quoted = "\"";
    while (!text.empty()) {
        const auto [code, size_B] = first_character(text);
        if (code == '\n')
            quoted += "\\n";
        else if (needs_escape(code))
            quoted.append("\\u").append(hex(code, 4), 2);
        else
            quoted.append(code == '"' || code == '\\' ? "\\" : "").append(text.substr(0, size_B));
        text.remove_prefix(size_B);
    }
    return quoted + '"';
}

std::string to_utf8(std::string_view text)
{
    std::string valid;
    while (!text.empty()) {
        const auto [code, size_B] = first_character(text);
        valid += code == kReplacement ? "\xef\xbf\xbd" : text.substr(0, size_B);
        text.remove_prefix(size_B);
    }
    return valid;
}

std::string hex(uint64_t value, int digits)
{
    char text[24];
    std::snprintf(text, sizeof text, "0x%0*" PRIx64, digits, value);
    return text;
}

} // namespace mygpu::decode
