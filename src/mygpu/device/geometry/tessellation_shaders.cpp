// SPDX-License-Identifier: MIT
// Builds the control and evaluation routines.
#include "mygpu/device/geometry/tessellation_shaders.h"

#include "mygpu/device/shader/fields.h"

namespace mygpu::device::geometry {

namespace {

using isa::SystemValue;
using shader::Fields;
using shader::IoAccess;
using vir::Int;

/// The offset within a patch of the location that an access names. `vertex` stands in if it names none.
Int offsets_in_patch(const PatchLayout& patch, const IoAccess& access, Int vertex)
{
    vir::Builder& b = *vertex.builder;
    if (access.patch)
        return location_offsets(b, {UINT64_MAX}, access);
    const Int clamped = min_unsigned(access.vertex.valid() ? access.vertex : vertex, patch.vertices - 1);
    return clamped * patch.vertex.stride_B() + (location_offsets(b, patch.vertex, access) + patch.header_B);
}

/// Outputs live in the patch's memory, where the other invocations see them.
class ControlIo final : public shader::StageIo {
public:
    ControlIo(vir::Builder& b, VertexLayout input, uint32_t input_vertices, const PatchLayout& patch)
        : b_(b), warp_{b.argument()}, input_(input), input_vertices_(input_vertices), patch_(patch)
    {
    }

    [[nodiscard]] vir::Mask live() const { return from_bits(warp_.scalar(offsetof(ControlWarp, lanes))); }

    Int system_value(SystemValue value, uint32_t component) override
    {
        switch (value) {
        case SystemValue::PrimitiveId:
            return warp_.row(offsetof(ControlWarp, primitive_ids));
        case SystemValue::InvocationId:
            return warp_.row(offsetof(ControlWarp, invocation_ids));
        case SystemValue::PatchVertices:
            return b_.constant(input_vertices_);
        default:
            return StageIo::system_value(value, component);
        }
    }

    Int load_input(const IoAccess& access) override
    {
        return read_corner(warp_.scalar(offsetof(ControlWarp, vertices)),
                           warp_.address(offsetof(ControlWarp, corners)), input_vertices_, input_, access);
    }

    Int load_output(const IoAccess& access) override
    {
        return b_.gather(component_base(access), offsets(access), 1, live(), vir::Access::Ordered);
    }

    void store_output(const IoAccess& access, Int value, vir::Mask lanes) override
    {
        b_.scatter(component_base(access), offsets(access), value, lanes & live());
    }

    /// The lanes of one warp are always in step.
    void barrier() override
    {
        if (patch_.vertices > kLanes)
            b_.yield();
    }

private:
    [[nodiscard]] vir::Scalar component_base(const IoAccess& access) const
    {
        return warp_.scalar(offsetof(ControlWarp, patches)) + int64_t{4} * access.component;
    }

    [[nodiscard]] Int offsets(const IoAccess& access) const
    {
        return warp_.row(offsetof(ControlWarp, patch_offsets)) +
               offsets_in_patch(patch_, access, warp_.row(offsetof(ControlWarp, invocation_ids)));
    }

    vir::Builder& b_;
    Fields warp_;
    VertexLayout input_;
    uint32_t input_vertices_;
    const PatchLayout& patch_;
};

class EvaluationIo final : public OutputsInVariables {
public:
    struct Source {
        const PatchLayout& patch;
        spec::TessDomain domain;
        vir::Scalar patches;
        Fields points; ///< moved on to this warp's
        vir::Mask live;
    };

    EvaluationIo(vir::Builder& b, VertexLayout output, const Source& source)
        : OutputsInVariables(b, output), source_(source)
    {
    }

    Int system_value(SystemValue value, uint32_t component) override
    {
        switch (value) {
        case SystemValue::PrimitiveId:
            return source_.points.row(offsetof(DomainPoints, primitive_ids));
        case SystemValue::PatchVertices:
            return b_.constant(source_.patch.vertices);
        case SystemValue::TessCoord:
            return as_int(coordinate(component));
        default:
            return StageIo::system_value(value, component);
        }
    }

    Int load_input(const IoAccess& access) override
    {
        const Int patch = select(source_.live, source_.points.row(offsetof(DomainPoints, patch_offsets)), 0U);
        return read_component(source_.patches,
                              patch + offsets_in_patch(source_.patch, access, b_.constant(0)),
                              access.component);
    }

private:
    vir::Float coordinate(uint32_t component)
    {
        const vir::Float u = as_float(source_.points.row(offsetof(DomainPoints, u)));
        const vir::Float v = as_float(source_.points.row(offsetof(DomainPoints, v)));
        if (component < 2)
            return component == 0 ? u : v;
        return source_.domain == spec::TessDomain::Triangles ? 1.0F - u - v : b_.constant_float(0.0F);
    }

    Source source_;
};

} // namespace

const vir::Routine& control_routine(RoutineCache& routines, const shader::Program& program,
                                    const shader::Resources& resources, uint32_t input_vertices,
                                    const PatchLayout& patch)
{
    RoutineKey key("control shader");
    shader::add_to_key(key, program, resources);
    key.add(input_vertices, patch);
    return routines.get(key, [&](vir::Builder& b) {
        ControlIo io(b, {program.usage.inputs}, input_vertices, patch);
        shader::translate(
            b, {program, resources, Fields{b.argument()}.scalar(offsetof(ControlWarp, bindings)), io.live()},
            io);
    });
}

const vir::Routine& evaluation_routine(RoutineCache& routines, const shader::Program& program,
                                       const shader::Resources& resources, const PatchLayout& patch,
                                       VertexLayout output)
{
    RoutineKey key("evaluation shader");
    shader::add_to_key(key, program, resources);
    key.add(patch, output);
    return routines.get(key, [&](vir::Builder& b) {
        const Fields argument{b.argument()};
        for_each_warp(
            b, argument.scalar(offsetof(Evaluation, count)), [&](vir::Scalar first, vir::Mask live) {
                EvaluationIo io(b, output,
                                {patch,
                                 program.descriptor.tess_domain,
                                 argument.scalar(offsetof(Evaluation, patches)),
                                 {argument.scalar(offsetof(Evaluation, points)) + first * 4},
                                 live});
                shader::translate(
                    b, {program, resources, argument.scalar(offsetof(Evaluation, bindings)), live}, io);
                io.write_vertices(argument.scalar(offsetof(Evaluation, vertices)) +
                                  first * int64_t{output.stride_B()});
            });
    });
}

} // namespace mygpu::device::geometry
