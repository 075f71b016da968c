// SPDX-License-Identifier: MIT
// Links a draw's geometry stages, and runs a chunk through them:
// assembler -> vertex -> [tessellation] -> [geometry] -> [feedback] -> sink.
#include "mygpu/device/geometry/front_end.h"

#include <algorithm>
#include <atomic>

#include "mygpu/device/geometry/feedback_log.h"
#include "mygpu/device/geometry/geometry_stage.h"
#include "mygpu/device/geometry/tessellation_stage.h"
#include "mygpu/device/geometry/vertex_stage.h"

namespace mygpu::device::geometry {

namespace {

using spec::Counter;
using spec::Stage;

/// A chunk of a draw with a geometry shader emits about this many vertices at most.
constexpr uint32_t kChunkEmissions = 8192;

struct PlannedDraw : PreparedDraw {
    const Chunking* chunking = nullptr;
    VertexPlan vertex;
    const TessellationPlan* tessellation = nullptr;
    const GeometryPlan* geometry = nullptr;
    const Feedback* feedback = nullptr;
    bool discard = false;
    bool provoking_first = false;
    bool recurs = false; ///< its chunks are likely to come again
};

/// The end of the chain: counts primitives, records them, and gives stream 0 to the rasteriser.
class Outlet final : public Consumer {
public:
    Outlet(const PlannedDraw& draw, Core& core, PrimitiveSink& sink, ScratchBuffer& scratch)
        : draw_(draw), core_(core), sink_(sink), scratch_(scratch)
    {
    }

    std::byte* allocate(size_t size_B, uint32_t stream) override
    {
        return rasterizes(stream) || sink_.feedback_log != nullptr ? sink_.allocate_vertices(size_B)
                                                                   : scratch_.get(size_B + 64);
    }

    void consume(const PrimitiveList& list, const std::byte* vertices) override
    {
        // Adjacent vertices go no further.
        const uint32_t corners = list.corners > 3 ? list.corners / 2 : list.corners;
        const auto row = [&](uint32_t i) -> const uint16_t* {
            return i >= corners ? nullptr
                                : list.corner(list.corners == 6   ? 2 * i
                                              : list.corners == 4 ? i + 1
                                                                  : i);
        };
        core_.count(for_stream(Counter::PrimitivesGenerated0, list.stream), list.count);
        if (draw_.feedback != nullptr) {
            const Feedback::List recorded = {
                list.stream, corners, list.count, vertices, {row(0), row(1), row(2)}};
            if (sink_.feedback_log != nullptr)
                sink_.feedback_log->add(*draw_.feedback, recorded);
            else
                draw_.feedback->write(recorded, draw_.feedback->reserve(core_, recorded));
        }
        if (!rasterizes(list.stream) || list.count == 0)
            return;
        const bool last = !draw_.provoking_first;
        const bool turn = corners == 3 && last;
        sink_.accept({corners,
                      list.count,
                      vertices,
                      {row(turn ? 2 : 0), row(turn ? 0 : 1), row(turn ? 1 : 2)},
                      list.flags,
                      list.ids,
                      last});
    }

private:
    [[nodiscard]] bool rasterizes(uint32_t stream) const { return stream == 0 && !draw_.discard; }

    const PlannedDraw& draw_;
    Core& core_;
    PrimitiveSink& sink_;
    ScratchBuffer& scratch_;
};

struct Workspace {
    Assembler assembler;
    TessellationStage tessellation;
    GeometryStage geometry;
    ScratchBuffer unseen_vertices;
};

const shader::Program& last_program(const State& state)
{
    for (const Stage stage : {Stage::Geometry, Stage::TessEval}) {
        if (const shader::Program* program = state.stage(stage).program)
            return *program;
    }
    return *state.stage(Stage::Vertex).program;
}

void check_stages(const State& state, const spec::Draw& packet)
{
    if (state.stage(Stage::Vertex).program == nullptr)
        raise_fault(FaultKind::BadPacket, "a draw has no vertex shader");
    const uint32_t size = state.tessellation.patch_vertices;
    if (packet.topology == spec::Topology::Patches && (size == 0 || size > spec::kMaxPatchVertices))
        raise_fault(FaultKind::BadPacket, "a bad size of patch");
}

/// Plans the stages after the vertex shader, last first. Returns what they need of a vertex.
VertexLayout plan_later_stages(const JobContext& job, State& state, shader::Binder& binder,
                               spec::Topology topology, PlannedDraw& draw)
{
    const shader::Program* evaluation = state.stage(Stage::TessEval).program;
    VertexLayout needed = draw.layout;
    if (state.stage(Stage::Geometry).program != nullptr) {
        const uint32_t corners = evaluation != nullptr ? tessellated_corners(evaluation->descriptor)
                                                       : Pattern(topology, false, 0).corners();
        draw.geometry = &plan_geometry(job, state, binder, corners, needed);
        needed = draw.geometry->input;
    }
    if (evaluation != nullptr) {
        draw.tessellation = &plan_tessellation(job, state, binder, needed);
        needed = draw.tessellation->input;
    }
    return needed;
}

/// Roughly how many vertices the later stages make of a primitive.
uint32_t amplification(const PlannedDraw& draw)
{
    uint32_t vertices = draw.tessellation != nullptr ? kChunkEmissions / kLanes : 1;
    if (draw.geometry != nullptr)
        vertices *= std::max(1U, draw.geometry->invocations * draw.geometry->most_vertices);
    return std::min(vertices, kChunkEmissions / kLanes);
}

} // namespace

struct FrontEnd::Parts {
    VertexStage vertex;
    const Chunking* chunking = nullptr; ///< the latest
    uint64_t chunkings = 0;
};

FrontEnd::FrontEnd() : parts_(std::make_unique<Parts>())
{
    // A core keeps assembled chunks by their chunking's serial, and works for all the front ends.
    static std::atomic<uint64_t> front_ends{0};
    parts_->chunkings = front_ends++ << 44;
}

FrontEnd::~FrontEnd() = default;

const PreparedDraw& FrontEnd::prepare(const JobContext& job, State& state, shader::Binder& binder,
                                      const spec::Draw& packet, const Demands& demands)
{
    check_stages(state, packet);
    PlannedDraw& draw = job.arena.make<PlannedDraw>();
    draw.discard = demands.discard;
    draw.provoking_first = state.rasterizer.provoking_first;
    draw.layout = {demands.discard ? 0 : demands.locations};
    if (state.feedback_buffers.count != 0) {
        const shader::Program& last = last_program(state);
        draw.layout.locations |= recorded_locations(last);
        draw.feedback = &job.arena.make<Feedback>(job, state.feedback_buffers, last, draw.layout);
        draw.has_feedback = true;
    }

    // Patches and tessellation go together. Either alone draws nothing.
    const bool patches = packet.topology == spec::Topology::Patches;
    const bool draws = patches == (state.stage(Stage::TessEval).program != nullptr);
    const VertexLayout shaded =
        draws ? plan_later_stages(job, state, binder, packet.topology, draw) : draw.layout;
    parts_->vertex.prepare(job, state, binder, packet, shaded, draw.vertex);
    const uint32_t growth = amplification(draw);
    // OpenGL fixes the order in which a geometry shader sees a strip with adjacency, whatever the convention.
    const bool fixed_order =
        draw.geometry != nullptr && packet.topology == spec::Topology::TriangleStripAdjacency;
    const DrawShape shape{.topology = packet.topology,
                          .indexed = packet.indexed,
                          .provoking_first = draw.provoking_first && !fixed_order,
                          .needs_ids = demands.needs_primitive_ids || patches || draw.geometry != nullptr,
                          .needs_flags = demands.needs_flags,
                          .may_shade_gaps = !state.stage(Stage::Vertex).program->usage.writes_memory,
                          .first_index = packet.indexed ? packet.first : 0,
                          .count = draws ? packet.count : 0,
                          .instances = packet.instances,
                          .patch_vertices = state.tessellation.patch_vertices,
                          .most_primitives = kChunkEmissions / growth};
    // Indices can change only at a barrier or a copy, and both make the index buffer dirty.
    const bool again = (state.dirty & kDirtyIndexBuffer) == 0 && parts_->chunking->draw == shape;
    if (!again)
        parts_->chunking = &cut_into_chunks(job, shape, state.index_buffer, ++parts_->chunkings);
    const Chunking& chunking = *parts_->chunking;
    draw.chunking = &chunking;
    draw.recurs = again || packet.instances > 1;
    draw.chunks = chunking.chunks;
    const uint64_t primitives = uint64_t{chunking.primitives} * packet.instances;
    draw.chunk_cost =
        static_cast<uint32_t>(std::min<uint64_t>(primitives, chunking.chunk_primitives)) * (growth + 1);
    return draw;
}

void FrontEnd::run_chunk(const PreparedDraw& prepared, uint64_t index, Core& core, PrimitiveSink& sink)
{
    const auto& draw = static_cast<const PlannedDraw&>(prepared);
    Workspace& workspace = core.local<Workspace>();

    Outlet outlet(draw, core, sink, workspace.unseen_vertices);
    Consumer* next = &outlet;
    if (draw.geometry != nullptr) {
        workspace.geometry.begin(*draw.geometry, core, *next);
        next = &workspace.geometry;
    }
    if (draw.tessellation != nullptr) {
        workspace.tessellation.begin(*draw.tessellation, core, *next);
        next = &workspace.tessellation;
    }

    const Chunking& chunking = *draw.chunking;
    const Chunk chunk = chunking.chunk(index);
    if (chunk.part == 0) {
        core.count(Counter::InputVertices, uint64_t{chunking.vertices} * chunk.shape.instances);
        core.count(Counter::InputPrimitives, uint64_t{chunking.whole_primitives} * chunk.shape.instances);
    }
    draw.vertex.run(core, workspace.assembler.assemble(chunking, chunk, draw.recurs), chunk, *next);
}

} // namespace mygpu::device::geometry
