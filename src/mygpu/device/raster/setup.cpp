// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/setup.h"

#include "mygpu/device/raster/draw.h"
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/shader/program.h"

namespace mygpu::device::raster {

void Setup::begin_draw(const Draw& draw, Core& core)
{
    core_ = &core;
    context_.bins.set_draw(draw);
    context_.state = draw.raster;
    if (draw.geometry == nullptr)
        return;
    context_.layout = draw.geometry->layout;
    context_.input_weights = draw.fragment->shades ? &draw.fragment->program->input_weights : nullptr;
}

std::byte* Setup::allocate_vertices(size_t size_B)
{
    return latest_vertices_ = context_.bins.vertices().allocate(size_B);
}

void Setup::accept(const geometry::Primitives& primitives)
{
    const RasterState& state = *context_.state;
    context_.unclipped = context_.binned = 0;
    if (!state.window_position) {
        kernels_.set_up[primitives.corners - 1](context_, primitives);
    } else {
        constexpr std::array kPaths = {set_up_point, set_up_line, set_up_triangle};
        for (uint32_t i = 0; i < primitives.count; ++i)
            kPaths[primitives.corners - 1](context_, primitives, i);
    }

    if (context_.binned == 0 && primitives.vertices == latest_vertices_)
        context_.bins.vertices().shrink_to(latest_vertices_);
    latest_vertices_ = nullptr;
    core_->count(spec::Counter::ClipperInputs, primitives.count);
    core_->count(spec::Counter::ClipperOutputs, context_.unclipped);
    core_->count(spec::Counter::PrimitivesCulled,
                 primitives.count - std::min(primitives.count, context_.binned));
}

} // namespace mygpu::device::raster
