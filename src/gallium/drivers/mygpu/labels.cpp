// SPDX-License-Identifier: MIT
// Turns string markers into Label and SetObjectLabels packets.
#include "gallium/drivers/mygpu/labels.h"

#include <algorithm>

namespace mygpu::driver {
namespace {

constexpr size_t kMaxLength_B = 4096;
constexpr size_t kMaxDepth = 64;
constexpr size_t kMaxMarkers = 1024;
constexpr size_t kMaxObjects = 1024;

constexpr std::string_view kPush = "[push group] ";
constexpr std::string_view kPop = "[pop group]";
constexpr std::string_view kBeginObjects = "[objects]";
constexpr std::string_view kObject = "[object] ";

void emit_label(Stream& stream, spec::LabelKind kind, std::string_view text)
{
    stream.emit(
        spec::Label{stream.upload(text.data(), text.size()), static_cast<uint32_t>(text.size()), kind});
}

} // namespace

void Labels::take_marker(std::string_view text)
{
    text = text.substr(0, kMaxLength_B);
    if (text.starts_with(kPush) && now_.groups.size() < kMaxDepth)
        now_.groups.emplace_back(text.substr(kPush.size()));
    else if (text == kPop && !now_.groups.empty())
        now_.groups.pop_back();
    else if (text == kBeginObjects)
        now_.objects.clear();
    else if (text.starts_with(kObject) && text.find('=') != text.npos && now_.objects.size() < kMaxObjects)
        now_.objects.emplace_back(text.substr(kObject.size()));
    else
        markers_.emplace_back(text);
    if (markers_.size() > kMaxMarkers)
        markers_.erase(markers_.begin());
}

bool Labels::forget_objects()
{
    if (now_.objects.empty()) [[likely]]
        return false;
    now_.objects.clear();
    return true;
}

void Labels::emit_groups_and_markers(Stream& stream, LabelState& shown)
{
    const size_t still_open = std::ranges::mismatch(shown.groups, now_.groups).in1 - shown.groups.begin();
    for (; shown.groups.size() > still_open; shown.groups.pop_back())
        emit_label(stream, spec::LabelKind::Pop, {});
    for (size_t depth = still_open; depth < now_.groups.size(); ++depth) {
        emit_label(stream, spec::LabelKind::Push, now_.groups[depth]);
        shown.groups.push_back(now_.groups[depth]);
    }
    for (const std::string& marker : markers_)
        emit_label(stream, spec::LabelKind::Marker, marker);
    markers_.clear();
}

void Labels::emit_objects(Stream& stream, LabelState& shown) const
{
    if (shown.objects == now_.objects)
        return;
    const auto count = static_cast<uint32_t>(now_.objects.size());
    const uint64_t table = stream.upload_table(count, [&](uint32_t index) {
        const std::string& entry = now_.objects[index];
        const uint64_t text = stream.upload(entry.data(), entry.size());
        const auto equals = static_cast<uint32_t>(entry.find('='));
        return spec::ObjectLabel{text, text + equals + 1, equals,
                                 static_cast<uint32_t>(entry.size()) - equals - 1};
    });
    stream.emit(spec::SetObjectLabels{count, table});
    shown.objects = now_.objects;
}

} // namespace mygpu::driver
