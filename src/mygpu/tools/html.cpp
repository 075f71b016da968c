// SPDX-License-Identifier: MIT
// Escaping and embedded pictures.
#include "mygpu/tools/html.h"

#include "mygpu/decode/sink.h"

namespace mygpu::tools {
namespace {

std::string base64(std::string_view bytes)
{
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    for (size_t start = 0; start < bytes.size(); start += 3) {
        const std::string_view group = bytes.substr(start, 3);
        uint32_t bits = 0;
        for (size_t i = 0; i < group.size(); ++i)
            bits |= static_cast<uint8_t>(group[i]) << (16 - 8 * i);
        for (size_t i = 0; i < 4; ++i)
            text += i <= group.size() ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
    }
    return text;
}

} // namespace

Html& Html::add_figure(const Picture& picture, std::string_view text, const Html& legend)
{
    add(R"(<figure><img alt="{}" src="data:image/png;base64,{}"><figcaption>)", text,
        base64(picture.to_png()));
    return add(legend).add("{}</figcaption></figure>", text);
}

Html& Html::add_label(std::string_view label)
{
    return label.empty() ? *this : add(" <span class=label>{}</span>", label);
}

Html& Html::add(const Html& part)
{
    page_ += part.page_;
    return *this;
}

void Html::fill(std::string_view& markup, std::string_view value)
{
    const size_t hole = markup.find("{}");
    page_ += markup.substr(0, hole);
    markup.remove_prefix(hole + 2);
    for (const char character : decode::to_utf8(value)) {
        if (std::string_view("<>&\"'").find(character) == std::string_view::npos && character != '\0')
            page_ += character;
        else
            page_.append("&#").append(std::to_string(character)).append(";");
    }
}

} // namespace mygpu::tools
