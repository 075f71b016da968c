// SPDX-License-Identifier: MIT
// The packets that only set registers.
#pragma once

#include "mygpu/device/state.h"

namespace mygpu::device::command {

inline void set_table(State& state, spec::Stage stage, Table StageState::*which, Table table)
{
    state.stage(stage).*which = table;
    state.stage(stage).tables_dirty = true;
}

template <typename T>
void set(State& state, T State::*which, const T& value, uint32_t dirty)
{
    state.*which = value;
    state.dirty |= dirty;
}

inline void apply(State& state, const spec::SetUniforms& p)
{
    StageState& stage = state.stage(p.stage);
    stage.uniforms = p.address;
    stage.uniforms_size_B = p.size_B;
    stage.uniforms_dirty = true;
}

inline void apply(State& state, const spec::SetHeap& p)
{
    state.heap = {p.table, p.count};
    for (StageState& stage : state.stages)
        stage.tables_dirty = true;
}

// clang-format off
inline void apply(State& s, const spec::SetUniformBuffers& p) { set_table(s, p.stage, &StageState::uniform_buffers, {p.table, p.count}); }
inline void apply(State& s, const spec::SetStorageBuffers& p) { set_table(s, p.stage, &StageState::storage_buffers, {p.table, p.count}); }
inline void apply(State& s, const spec::SetTextures& p) { set_table(s, p.stage, &StageState::textures, {p.table, p.count}); }
inline void apply(State& s, const spec::SetSamplers& p) { set_table(s, p.stage, &StageState::samplers, {p.table, p.count}); }
inline void apply(State& s, const spec::SetImages& p) { set_table(s, p.stage, &StageState::images, {p.table, p.count}); }

inline void apply(State& s, const spec::SetVertexAttributes& p) { set(s, &State::vertex_attributes, {p.table, p.count}, kDirtyVertexAttributes); }
inline void apply(State& s, const spec::SetVertexBuffers& p) { set(s, &State::vertex_buffers, {p.table, p.count}, kDirtyVertexBuffers); }
inline void apply(State& s, const spec::SetFeedbackBuffers& p) { set(s, &State::feedback_buffers, {p.table, p.count}, kDirtyFeedback); }
inline void apply(State& s, const spec::SetViewports& p) { set(s, &State::viewports, {p.table, p.count}, kDirtyViewports); }
inline void apply(State& s, const spec::SetScissors& p) { set(s, &State::scissors, {p.table, p.count}, kDirtyViewports); }

inline void apply(State& s, const spec::SetView& p) { set(s, &State::view, p.view, kDirtyViewports); }
inline void apply(State& s, const spec::SetIndexBuffer& p) { set(s, &State::index_buffer, p, kDirtyIndexBuffer); }
inline void apply(State& s, const spec::SetTessellation& p) { set(s, &State::tessellation, p, kDirtyTessellation); }
inline void apply(State& s, const spec::SetRasterizer& p) { set(s, &State::rasterizer, p, kDirtyRasterizer); }
inline void apply(State& s, const spec::SetPolygonStipple& p) { set(s, &State::polygon_stipple, p, kDirtyRasterizer); }
inline void apply(State& s, const spec::SetDepthStencil& p) { set(s, &State::depth_stencil, p, kDirtyDepthStencil); }
inline void apply(State& s, const spec::SetStencilReference& p) { set(s, &State::stencil_reference, p, kDirtyDepthStencil); }
inline void apply(State& s, const spec::SetBlend& p) { set(s, &State::blend, p, kDirtyBlend); }
inline void apply(State& s, const spec::SetBlendColor& p) { set(s, &State::blend_color, p, kDirtyBlend); }
inline void apply(State& s, const spec::SetSampling& p) { set(s, &State::sampling, p, kDirtyBlend); }
// clang-format on

} // namespace mygpu::device::command
