// SPDX-License-Identifier: MIT
// Viewports and scissor rectangles.
#include <algorithm>

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

template <auto Member, Dirty What, typename T>
void set_range(pipe_context* context, unsigned first, unsigned count, const T* values)
{
    BoundState& state = state_of(context);
    auto& slots = state.*Member;
    std::copy_n(values, count, slots.begin() + first);
    slots.count = std::max(slots.count, first + count);
    state.mark(What);
}

} // namespace

void emit_viewports(Context& context, Batch& batch)
{
    const auto& viewports = context.state->viewports;
    const uint64_t table = batch.upload_table(viewports.count, [&](uint32_t i) {
        return spec::Viewport{std::to_array(viewports[i].scale), std::to_array(viewports[i].translate)};
    });
    batch.emit(spec::SetViewports{.count = viewports.count, .table = table});
}

void emit_scissors(Context& context, Batch& batch)
{
    const auto& scissors = context.state->scissors;
    const uint64_t table = batch.upload_table(scissors.count, [&](uint32_t i) {
        return spec::Rectangle{scissors[i].minx, scissors[i].miny, scissors[i].maxx, scissors[i].maxy};
    });
    batch.emit(spec::SetScissors{.count = scissors.count, .table = table});
}

void init_viewport_functions(Context& context)
{
    context.set_viewport_states = set_range<&BoundState::viewports, Dirty::Viewports>;
    context.set_scissor_states = set_range<&BoundState::scissors, Dirty::Scissors>;
}

} // namespace mygpu::driver
