// SPDX-License-Identifier: MIT
// Lays out packets in HTML.
#include "mygpu/tools/report_sink.h"

namespace mygpu::tools {

using decode::Group;
using decode::ValueKind;

void ReportSink::begin_submission(uint64_t, uint64_t)
{
    page_.add("<div class=packets>");
    open_.push_back(Open::Submission);
}

void ReportSink::begin_packet(std::string_view name)
{
    page_.add("<details><summary>{}", name);
    open_.push_back(Open::Packet);
    first_member_ = true;
}

void ReportSink::begin(std::string_view name, Group group)
{
    const bool small = in_line() || group == Group::SmallRecord || group == Group::SmallList;
    const bool list = group == Group::List || group == Group::SmallList;
    begin_member(name);
    if (small)
        page_.add("{}", list ? "[" : "{");
    else
        page_.add("<ul>");
    open_.push_back(!small ? Open::Block : list ? Open::SmallList : Open::SmallRecord);
    first_member_ = true;
}

void ReportSink::end()
{
    if (in_line())
        page_.add("{}", open_.back() == Open::SmallList ? "]" : "}");
    else if (open_.back() == Open::Block)
        page_.add("</ul>");
    else if (open_.back() == Open::Submission)
        page_.add("</div>");
    else if (first_member_)
        page_.add("</summary></details>");
    else
        page_.add("</ul></details>");
    open_.pop_back();
    first_member_ = false;
}

void ReportSink::value(std::string_view name, ValueKind kind, std::string_view text)
{
    if (kind == ValueKind::Listing) {
        listings_.emplace(last_hash_, text);
        return;
    }
    if (open_.back() == Open::Packet && (name == "at" || name == "text_at"))
        return;
    if (open_.back() == Open::Packet && first_member_ && kind == ValueKind::Text)
        page_.add_label(text);
    // The stage tells apart packets of one name.
    if (open_.back() == Open::Packet && first_member_ && name == "stage")
        page_.add(" ({})", text);
    begin_member(name);
    if (kind == ValueKind::Symbol && text.starts_with('#')) {
        last_hash_ = text.substr(1);
        page_.add(R"(<a href="#shader-{}">{}</a>)", last_hash_, text);
    } else {
        page_.add("{}", text);
    }
}

void ReportSink::begin_member(std::string_view name)
{
    if (open_.back() == Open::Packet && first_member_)
        page_.add("</summary><ul>");
    if (!in_line())
        page_.add("<li>");
    else if (!first_member_)
        page_.add(", ");
    if (!name.empty())
        page_.add("<i>{}</i> ", name);
    first_member_ = false;
}

} // namespace mygpu::tools
