// SPDX-License-Identifier: MIT
// Runs geometry shaders. Each emit_vertex writes a whole row of sixteen vertices, which needs no scatter; the
// host then picks out each lane's vertices, in order, and cuts its strips into primitives.
#include "mygpu/device/geometry/geometry_stage.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "mygpu/device/geometry/topology.h"
#include "mygpu/device/shader/fields.h"

namespace mygpu::device::geometry {

namespace {

using shader::Fields;
using vir::Int;
using vir::Mask;
using vir::Scalar;
using Emission = GeometryStage::Emission;
using GeometryWarp = GeometryStage::GeometryWarp;

class GeometryIo final : public OutputsInVariables {
public:
    GeometryIo(vir::Builder& b, const GeometryPlan& plan, uint32_t corners)
        : OutputsInVariables(b, plan.output), plan_(plan), corners_(corners), warp_{b.argument()},
          rows_(b.variable(b.constant_scalar(0))), vertices_(b.variable(b.constant(0)))
    {
        for (auto& lanes : starts_strip_)
            lanes = b.variable(b.constant_mask(0xffff));
    }

    Int system_value(isa::SystemValue value, uint32_t component) override
    {
        if (value == isa::SystemValue::PrimitiveId)
            return warp_.row(offsetof(GeometryWarp, primitive_ids));
        if (value == isa::SystemValue::InvocationId)
            return warp_.row(offsetof(GeometryWarp, invocation_ids));
        return StageIo::system_value(value, component);
    }

    Int load_input(const shader::IoAccess& access) override
    {
        return read_corner(warp_.scalar(offsetof(GeometryWarp, vertices)),
                           warp_.address(offsetof(GeometryWarp, corners)), corners_, plan_.input, access);
    }

    /// Each row takes at least one vertex from some lane's allowance, which bounds the rows.
    void emit_vertex(uint32_t stream, Mask active) override
    {
        const Mask lanes = active & less_unsigned(b_.get(vertices_), plan_.most_vertices);
        b_.begin_if(any(lanes), vir::Builder::Likelihood::Usual);
        const Scalar row = b_.get(rows_);
        write_vertices(warp_.scalar(offsetof(GeometryWarp, rows)) +
                       row * int64_t{kLanes * layout_.stride_B()});
        const Scalar emission =
            to_bits(lanes) | (to_bits(b_.get(starts_strip_[stream])) << 16) | (int64_t{stream} << 32);
        b_.store_scalar(warp_.scalar(offsetof(GeometryWarp, emissions)) + row * int64_t{sizeof(Emission)},
                        emission, 8);
        b_.set(rows_, row + 1);
        b_.end_if();
        b_.set(vertices_, b_.get(vertices_) - to_int(lanes));
        b_.set(starts_strip_[stream], b_.get(starts_strip_[stream]) & ~lanes);
    }

    void end_primitive(uint32_t stream, Mask lanes) override
    {
        b_.set(starts_strip_[stream], b_.get(starts_strip_[stream]) | lanes);
    }

    void finish() { b_.store_scalar(warp_.address(offsetof(GeometryWarp, emitted)), b_.get(rows_), 8); }

private:
    const GeometryPlan& plan_;
    uint32_t corners_;
    Fields warp_;
    vir::Variable<Scalar> rows_;
    vir::Variable<Int> vertices_;
    std::array<vir::Variable<Mask>, spec::kVertexStreams> starts_strip_;
};

/// Which of a strip's last three vertices each corner is, counting back from the newest.
std::array<uint32_t, 3> strip_corners(uint32_t corners, bool odd, bool provoking_first)
{
    if (corners < 3)
        return {corners - 1, 0, 0};
    if (!odd)
        return {2, 1, 0};
    return provoking_first ? std::array{2U, 0U, 1U} : std::array{1U, 2U, 0U};
}

} // namespace

const GeometryPlan& plan_geometry(const JobContext& job, State& state, shader::Binder& binder,
                                  uint32_t input_corners, VertexLayout output)
{
    const shader::Program& program = *state.stage(spec::Stage::Geometry).program;
    const spec::Shader& descriptor = program.descriptor;
    auto& plan = job.arena.make<GeometryPlan>();
    plan.bindings = binder.bind(job, state, spec::Stage::Geometry);
    plan.input = {program.usage.inputs};
    plan.output = output;
    plan.invocations = std::max(descriptor.invocations, 1U);
    plan.most_vertices = descriptor.output_vertices;
    plan.output_corners = Pattern(descriptor.output_topology, false, 0).corners();
    plan.provoking_first = state.rasterizer.provoking_first;

    RoutineKey key("geometry shader");
    shader::add_to_key(key, program, *plan.bindings.resources);
    key.add(output.locations, input_corners);
    plan.routine = &job.routines.get(key, [&](vir::Builder& b) {
        const Fields warp{b.argument()};
        GeometryIo io(b, plan, input_corners);
        shader::translate(b,
                          {program, *plan.bindings.resources, warp.scalar(offsetof(GeometryWarp, bindings)),
                           from_bits(warp.scalar(offsetof(GeometryWarp, lanes)))},
                          io);
        io.finish();
    });
    return plan;
}

void GeometryStage::begin(const GeometryPlan& plan, Core& core, Consumer& next)
{
    plan_ = &plan;
    core_ = &core;
    next_ = &next;
    // Only lanes that all emit at different times fill this; pages that stay untouched cost nothing.
    const size_t rows = size_t{kLanes} * plan.most_vertices;
    warp_.bindings = &plan.bindings;
    warp_.rows = rows_.get(rows * kLanes * plan.output.stride_B());
    warp_.emissions = reinterpret_cast<Emission*>(emissions_.get(rows * sizeof(Emission)));
}

std::byte* GeometryStage::allocate(size_t size_B, uint32_t)
{
    return input_.get(size_B + 64);
}

void GeometryStage::consume(const PrimitiveList& list, const std::byte* vertices)
{
    warp_.vertices = vertices;
    // Idle lanes still load, so they must not keep the offsets of an earlier list.
    std::fill_n(warp_.corners.begin(), list.corners, Row{});
    uint32_t lane = 0;
    for (uint32_t primitive = 0; primitive < list.count; ++primitive) {
        for (uint32_t invocation = 0; invocation < plan_->invocations; ++invocation) {
            locate_corners(list, primitive, plan_->input, lane, warp_.corners);
            warp_.primitive_ids[lane] = list.ids[primitive];
            warp_.invocation_ids[lane] = invocation;
            if (++lane == kLanes)
                run_warp(std::exchange(lane, 0));
        }
    }
    if (lane != 0)
        run_warp(lane);
}

void GeometryStage::run_warp(uint32_t lanes)
{
    warp_.lanes = (1U << lanes) - 1;
    core_->run(*plan_->routine, &warp_);
    core_->count(spec::Counter::GeometryInvocations, lanes);

    std::array<uint32_t, spec::kVertexStreams> vertices{};
    for (const Emission& emission : std::span(warp_.emissions, warp_.emitted))
        vertices[emission.stream] += std::popcount(emission.lanes);
    for (uint32_t stream = 0; stream < spec::kVertexStreams; ++stream) {
        if (vertices[stream] != 0)
            collect(stream, lanes, vertices[stream]);
    }
}

void GeometryStage::collect(uint32_t stream, uint32_t lanes, uint32_t vertex_count)
{
    const uint32_t corners = plan_->output_corners;
    const size_t stride_B = plan_->output.stride_B();
    const uint32_t pitch = whole_warps(vertex_count);
    numbers_.assign(size_t{corners} * pitch, 0);
    ids_.resize(pitch);
    flags_.resize(pitch);
    std::byte* vertices = next_->allocate(vertex_count * stride_B, stream);

    uint32_t vertex = 0;
    uint32_t count = 0;
    for (uint32_t lane = 0; lane < lanes; ++lane) {
        uint32_t in_strip = 0;
        for (size_t row = 0; row < warp_.emitted; ++row) {
            const Emission& emission = warp_.emissions[row];
            if (emission.stream != stream || ((emission.lanes >> lane) & 1) == 0)
                continue;
            std::memcpy(vertices + vertex * stride_B, warp_.rows + (row * kLanes + lane) * stride_B,
                        stride_B);
            in_strip = ((emission.starts_strip >> lane) & 1) != 0 ? 1 : in_strip + 1;
            if (in_strip >= corners) {
                const auto back = strip_corners(corners, in_strip % 2 == 0, plan_->provoking_first);
                for (size_t corner = 0; corner < corners; ++corner)
                    numbers_[corner * pitch + count] = static_cast<uint16_t>(vertex - back[corner]);
                ids_[count] = warp_.primitive_ids[lane];
                flags_[count++] = kAllEdges | (in_strip == corners ? kStartsStrip : 0);
            }
            ++vertex;
        }
    }
    core_->count(spec::Counter::GeometryPrimitives, count);
    next_->consume({corners, count, numbers_.data(), pitch, ids_.data(), flags_.data(), stream}, vertices);
}

} // namespace mygpu::device::geometry
