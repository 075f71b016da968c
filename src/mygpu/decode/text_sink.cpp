// SPDX-License-Identifier: MIT
// Lays out the text form.
#include "mygpu/decode/text_sink.h"

namespace mygpu::decode {
namespace {

bool is_list(Group group)
{
    return group == Group::List || group == Group::SmallList;
}

} // namespace

void TextSink::begin_submission(uint64_t submission, uint64_t frame)
{
    output_ << "submission " << std::to_string(submission) << ", frame " << std::to_string(frame);
    levels_.assign(1, {Group::Record, false});
}

void TextSink::begin_packet(std::string_view name)
{
    new_line(levels_.size());
    output_ << name;
    levels_.push_back({Group::Record, false});
}

void TextSink::begin(std::string_view name, Group group)
{
    const bool small = in_line() || group == Group::SmallRecord || group == Group::SmallList;
    begin_member(name);
    if (small)
        output_ << (in_line() ? "" : " ") << (is_list(group) ? "[" : "{");
    levels_.push_back({group, small});
}

void TextSink::end()
{
    if (in_line())
        output_ << (is_list(levels_.back().group) ? "]" : "}");
    levels_.pop_back();
    if (levels_.empty())
        (output_ << "\n").flush();
}

void TextSink::value(std::string_view name, ValueKind kind, std::string_view text)
{
    begin_member(name);
    if (kind != ValueKind::Listing) {
        output_ << (in_line() ? "" : " ") << (kind == ValueKind::Text ? quote(text) : std::string(text));
        return;
    }
    while (!text.empty()) {
        const std::string_view line = text.substr(0, text.find('\n'));
        new_line(levels_.size() + 1);
        output_ << line;
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
}

void TextSink::new_line(size_t depth)
{
    output_ << "\n" << std::string(2 * depth, ' ');
}

void TextSink::begin_member(std::string_view name)
{
    Level& level = levels_.back();
    const size_t index = level.members++;
    if (level.in_line) {
        output_ << (index ? ", " : "") << name << (is_list(level.group) ? "" : ": ");
        return;
    }
    new_line(levels_.size());
    if (is_list(level.group))
        output_ << "[" << std::to_string(index) << "]:";
    else
        output_ << name << ":";
}

} // namespace mygpu::decode
