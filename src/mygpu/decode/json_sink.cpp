// SPDX-License-Identifier: MIT
// Lays out the JSON form.
#include "mygpu/decode/json_sink.h"

namespace mygpu::decode {

void JsonSink::begin_submission(uint64_t submission, uint64_t frame)
{
    output_ << "{\"submission\":" << std::to_string(submission) << ",\"frame\":" << std::to_string(frame)
            << ",\"packets\":[";
    closers_.push_back(']');
    first_member_ = true;
}

void JsonSink::begin_packet(std::string_view name)
{
    begin({}, Group::Record);
    value("packet", ValueKind::Symbol, name);
}

void JsonSink::begin(std::string_view name, Group group)
{
    const bool list = group == Group::List || group == Group::SmallList;
    begin_member(name);
    output_ << (list ? "[" : "{");
    closers_ += list ? ']' : '}';
    first_member_ = true;
}

void JsonSink::end()
{
    output_ << std::string_view(&closers_.back(), 1);
    closers_.pop_back();
    first_member_ = false;
    if (closers_.empty())
        (output_ << "}\n").flush();
}

void JsonSink::value(std::string_view name, ValueKind kind, std::string_view text)
{
    begin_member(name);
    output_ << (kind == ValueKind::Literal ? std::string(text) : quote(text));
}

void JsonSink::begin_member(std::string_view name)
{
    output_ << (first_member_ ? "" : ",");
    first_member_ = false;
    if (closers_.back() == '}')
        output_ << quote(name) << ":";
}

} // namespace mygpu::decode
