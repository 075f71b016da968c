// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/draw_builder.h"

#include <algorithm>

#include "mygpu/device/pass/stipple_origins.h"
#include "mygpu/device/shader/program.h"
#include "mygpu/spec/isa.h"

namespace mygpu::device::pass {
namespace {

using spec::Topology;

/// Of the primitives that the last geometry stage makes.
uint32_t corners_of(const State& state, Topology topology)
{
    if (const shader::Program* geometry = state.stage(spec::Stage::Geometry).program)
        topology = geometry->descriptor.output_topology;
    else if (const shader::Program* tessellation = state.stage(spec::Stage::TessEval).program)
        return tessellation->descriptor.tess_points                                 ? 1
               : tessellation->descriptor.tess_domain == spec::TessDomain::Isolines ? 2
                                                                                    : 3;
    switch (topology) {
    case Topology::Points:
        return 1;
    case Topology::Lines:
    case Topology::LineLoop:
    case Topology::LineStrip:
    case Topology::LinesAdjacency:
    case Topology::LineStripAdjacency:
        return 2;
    default:
        return 3;
    }
}

/// A stipple pattern runs on from one line of a strip to the next, and from one triangle of a polygon.
bool stipple_crosses_chunks(const State& state, const raster::RasterState& raster, Topology topology)
{
    // A geometry shader's strips end with its invocation.
    if (!state.rasterizer.line_stipple || state.rasterizer.discard ||
        state.stage(spec::Stage::Geometry).program != nullptr)
        return false;
    switch (topology) {
    case Topology::LineLoop:
    case Topology::LineStrip:
    case Topology::LineStripAdjacency:
        return true;
    case Topology::Quads:
    case Topology::QuadStrip:
    case Topology::Polygon:
        return raster.stipples_outlines();
    default:
        return false;
    }
}

geometry::Demands demands_of(const State& state, const raster::RasterState& raster)
{
    geometry::Demands demands = {.locations = raster.locations(),
                                 .needs_flags = !raster.fills_polygons() || state.rasterizer.line_stipple,
                                 .discard = state.rasterizer.discard};
    if (const shader::Program* fragment = state.stage(spec::Stage::Fragment).program) {
        constexpr uint64_t kPrimitiveId = uint64_t{1} << static_cast<uint32_t>(spec::Location::PrimitiveId);
        demands.locations |= fragment->usage.inputs;
        demands.needs_primitive_ids =
            (fragment->usage.inputs & kPrimitiveId) != 0 ||
            ((fragment->usage.system_values >> static_cast<uint32_t>(isa::SystemValue::PrimitiveId)) & 1) !=
                0;
    }
    return demands;
}

} // namespace

const raster::Draw& DrawBuilder::build(const JobContext& job, State& state, const raster::Target& target,
                                       const spec::Draw& packet, std::span<const CounterSink> counters,
                                       AccessSet& tile_accesses)
{
    if ((state.dirty & raster::kRasterStateDirty) != 0)
        raster_ = &raster::make_raster_state(job, state, target);

    auto& draw = job.arena.make<raster::Draw>();
    draw.raster = raster_;
    draw.counters = counters;
    draw.packet_address = job.cores.first().packet_address;
    draw.geometry = &front_end_.prepare(job, state, binder_, packet, demands_of(state, *raster_));
    if (state.stage(spec::Stage::Fragment).program != nullptr) {
        const Watch::Scope for_tiles(Watch::deferring_to(tile_accesses));
        draw.bindings = binder_.bind(job, state, spec::Stage::Fragment);
    }

    const auto counts_samples = [](const CounterSink& sink) {
        return sink.counter == spec::Counter::SamplesPassed;
    };
    const raster::FragmentInputs inputs = {draw.bindings.resources, draw.geometry->layout.locations,
                                           corners_of(state, packet.topology),
                                           std::any_of(counters.begin(), counters.end(), counts_samples)};
    if ((state.dirty & raster::kFragmentStateDirty) != 0 || inputs != fragment_inputs_) {
        fragment_ = &raster::make_fragment_state(job.arena, state, target, *raster_, inputs);
        fragment_inputs_ = inputs;
    }
    draw.fragment = fragment_;
    if (draw.geometry->chunks > 1 && stipple_crosses_chunks(state, *raster_, packet.topology)) {
        // Measuring runs the vertex shader a second time.
        if (inputs.corners == 2 && !draw.geometry->has_feedback &&
            !state.stage(spec::Stage::Vertex).program->usage.writes_memory)
            draw.stipple_origins = find_stipple_origins(job, draw);
        draw.indivisible = draw.stipple_origins.empty();
    }
    state.dirty = 0;
    return draw;
}

} // namespace mygpu::device::pass
