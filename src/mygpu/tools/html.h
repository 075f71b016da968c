// SPDX-License-Identifier: MIT
// Builds a self-contained web page. Markup comes only from literals, so nothing in a capture can become any.
#pragma once

#include <string>
#include <string_view>

#include "mygpu/tools/picture.h"

namespace mygpu::tools {

class Html {
public:
    /// A string that is known when the program is compiled.
    struct Markup {
        consteval Markup(const char* literal) : text(literal) {}
        const char* text;
    };

    /// Appends the markup, with each "{}" in it replaced by the next value, escaped.
    template <typename... Values>
    Html& add(Markup markup, const Values&... values)
    {
        std::string_view rest = markup.text;
        (fill(rest, to_text(values)), ...);
        page_ += rest;
        return *this;
    }

    /// The caption is `text`, after `legend`.
    Html& add_figure(const Picture& picture, std::string_view text, const Html& legend = {});
    /// The application's own words, set off from ours. Nothing if there are none.
    Html& add_label(std::string_view label);
    Html& add(const Html& part);

    [[nodiscard]] const std::string& text() const { return page_; }

private:
    static std::string to_text(std::string_view text) { return std::string(text); }
    static std::string to_text(uint64_t number) { return std::to_string(number); }
    void fill(std::string_view& markup, std::string_view value);

    std::string page_;
};

} // namespace mygpu::tools
