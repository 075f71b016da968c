// SPDX-License-Identifier: MIT
#include "mygpu/tools/timelines.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "mygpu/decode/sink.h"

namespace mygpu::tools {
namespace {

using device::TaskKind;
using device::TimelineEvent;

std::string name_of(TaskKind kind)
{
    constexpr std::array kNames = {"commands", "geometry", "tiles", "shading",
                                   "compute",  "transfer", "loop",  "end"};
    return kNames.at(static_cast<size_t>(kind));
}

std::string name_of(TimelineEvent::Type type)
{
    constexpr std::array kNames = {"part", "launch", "fork", "wait"};
    return kNames.at(static_cast<size_t>(type));
}

std::string microseconds(uint64_t time_ns)
{
    return std::to_string(time_ns / 1000) + "." + std::to_string(1000 + time_ns % 1000).substr(1);
}

/// Each comes before those that lie within it.
std::vector<const TimelineEvent*> in_order(std::span<const TimelineEvent> events)
{
    std::vector<const TimelineEvent*> ordered;
    for (const TimelineEvent& event : events)
        ordered.push_back(&event);
    std::ranges::stable_sort(ordered, {}, &TimelineEvent::start_ns);
    return ordered;
}

std::string member(const std::string& name, uint64_t value)
{
    return '"' + name + "\":" + std::to_string(value);
}

std::string arguments_of(const decode::Position& position, const StreamIndex& index)
{
    std::string markers;
    for (const decode::Packet& packet : index.packets) {
        if (const auto label = packet.as<spec::Label>(); label && label->kind == spec::LabelKind::Marker)
            markers.append(markers.empty() ? "" : ",")
                .append(decode::quote(index.read_text(label->text, label->length_B)));
    }
    return member("frame", position.frame) + "," + member("submission", position.submission) +
           R"(,"markers":[)" + markers + "]";
}

std::string arguments_of(const TimelineEvent& event)
{
    std::string text = member("task", event.task);
    if (event.type == TimelineEvent::Type::Part)
        return text + "," + member("bytes", event.traffic_B);
    if (event.type == TimelineEvent::Type::Wait)
        return text;
    text += "," + member("width", event.width) + "," + member("small", event.small ? 1 : 0) + R"(,"after":[)";
    for (size_t i = 0; i < event.after.size(); ++i)
        text.append(i == 0 ? "" : ",").append(std::to_string(event.after[i]));
    return text + "]";
}

} // namespace

void Trace::add(const decode::Position& position, const StreamIndex& index,
                std::span<const TimelineEvent> events)
{
    for (const TimelineEvent* event : in_order(events)) {
        if (cores_.empty())
            origin_ns_ = event->start_ns;
        cores_.insert(event->core);
        const bool is_part = event->type == TimelineEvent::Type::Part;
        events_.append(R"({"name":")")
            .append(is_part ? "" : name_of(event->type) + " ")
            .append(name_of(event->kind));
        events_.append(R"(","cat":")").append(name_of(event->type));
        events_.append(R"(","pid":1,"tid":)").append(std::to_string(event->core + 1));
        events_.append(R"(,"ts":)")
            .append(microseconds(event->start_ns - std::min(origin_ns_, event->start_ns)));
        events_.append(is_part ? R"(,"ph":"X","dur":)" + microseconds(event->end_ns - event->start_ns)
                               : R"(,"ph":"i","s":"t")");
        events_.append(R"(,"args":{)");
        events_.append(event->kind == TaskKind::Commands ? arguments_of(position, index)
                                                         : arguments_of(*event));
        events_.append("}},\n");
    }
}

std::string Trace::finish() const
{
    std::string text = "{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n" + events_;
    for (const uint32_t core : cores_) {
        text.append(R"({"name":"thread_name","ph":"M","pid":1,"tid":)").append(std::to_string(core + 1));
        text.append(R"(,"args":{"name":"core )").append(std::to_string(core)).append("\"}},\n");
    }
    return text + R"({"name":"process_name","ph":"M","pid":1,"args":{"name":"mygpu"}})" + "\n]}\n";
}

Html draw_timeline(std::span<const TimelineEvent> events)
{
    constexpr uint64_t kColumns = 1000;
    constexpr uint64_t kRow_px = 14;
    std::vector<const TimelineEvent*> parts = in_order(events);
    std::erase_if(parts, [](const TimelineEvent* event) {
        return event->type != TimelineEvent::Type::Part || event->kind == TaskKind::JobEnd;
    });
    if (parts.size() < 2)
        return {};
    const uint64_t start_ns = parts.front()->start_ns;
    const uint64_t span_ns = std::ranges::max(parts, {}, &TimelineEvent::end_ns)->end_ns - start_ns + 1;

    // Painting columns keeps the page small, however many parts there are.
    std::map<uint32_t, std::array<std::optional<TaskKind>, kColumns>> rows;
    std::set<TaskKind> kinds;
    for (const TimelineEvent* part : parts) {
        const auto column = [&](uint64_t time_ns) { return (time_ns - start_ns) * kColumns / span_ns; };
        auto& row = rows[part->core];
        std::fill(row.begin() + column(part->start_ns), row.begin() + column(part->end_ns) + 1, part->kind);
        kinds.insert(part->kind);
    }

    Html chart;
    chart.add(
        R"(<div class=timeline><h4>Timeline <small>{} µs in a replay, a row for each core that took part</small></h4>)",
        span_ns / 1000 + 1);
    chart.add(R"(<svg viewBox="0 0 {} {}" height={} preserveAspectRatio=none>)", kColumns,
              rows.size() * kRow_px, rows.size() * kRow_px);
    uint64_t top_px = 0;
    for (const auto& [core, row] : rows) {
        for (uint64_t left = 0, right = 0; left < kColumns; left = right) {
            while (right < kColumns && row[right] == row[left])
                ++right;
            if (const std::optional<TaskKind> kind = row[left])
                chart.add(R"(<rect class={} x={} y={} width={} height={} />)", name_of(*kind), left, top_px,
                          right - left, kRow_px - 2);
        }
        top_px += kRow_px;
    }
    chart.add("</svg><small>");
    for (const TaskKind kind : kinds)
        chart.add("<span class={}>{}</span>", name_of(kind), name_of(kind));
    return chart.add("</small></div>\n");
}

} // namespace mygpu::tools
