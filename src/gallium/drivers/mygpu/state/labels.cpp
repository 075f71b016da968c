// SPDX-License-Identifier: MIT
// The application's markers and debug groups, as labels for the tools.
#include <algorithm>
#include <string_view>

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

constexpr int kMaxLength_B = 4096;
constexpr size_t kMaxDepth = 64;
constexpr size_t kMaxMarkers = 64;

// Gallium has no call for debug groups, so our patch to Mesa sends them as these markers.
constexpr std::string_view kPush = "[push group] ";
constexpr std::string_view kPop = "[pop group]";

void emit_label(Batch& batch, spec::LabelKind kind, std::string_view text)
{
    batch.emit(spec::Label{batch.upload(text.data(), text.size()), static_cast<uint32_t>(text.size()), kind});
}

void emit_string_marker(pipe_context* context, const char* characters, int length)
{
    BoundState& state = state_of(context);
    const std::string_view text(characters, std::clamp(length, 0, kMaxLength_B));
    if (text.starts_with(kPush) && state.groups.size() < kMaxDepth)
        state.groups.emplace_back(text.substr(kPush.size()));
    else if (text == kPop && !state.groups.empty())
        state.groups.pop_back();
    else
        state.markers.emplace_back(text);
    if (state.markers.size() > kMaxMarkers)
        state.markers.erase(state.markers.begin());
    state.mark(Dirty::Labels);
}

} // namespace

void emit_labels(Context& context, Batch& batch)
{
    // A group may span batches, which run in another order, so each batch names all of its own.
    BoundState& state = *context.state;
    for (; batch.open_groups > 0; batch.open_groups--)
        emit_label(batch, spec::LabelKind::Pop, {});
    for (; batch.open_groups < state.groups.size(); batch.open_groups++)
        emit_label(batch, spec::LabelKind::Push, state.groups[batch.open_groups]);
    for (const std::string& marker : state.markers)
        emit_label(batch, spec::LabelKind::Marker, marker);
    state.markers.clear();
}

void init_label_functions(Context& context)
{
    context.emit_string_marker = guarded<emit_string_marker>;
}

} // namespace mygpu::driver
