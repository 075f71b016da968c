// SPDX-License-Identifier: MIT
// What transform feedback records is a table beside a shader's code, so nothing is compiled again.
#include "gallium/drivers/mygpu/selection/recording_shader.h"

#include "compiler/shader_enums.h"

#include "compiler/mygpu/compile.h"

namespace mygpu::driver {
namespace {

VertexSlots choose_outputs(compiler::Binary& binary, uint64_t written, bool with_colors)
{
    binary.feedback.clear();
    const auto record = [&](uint32_t location) {
        const auto slot = static_cast<uint8_t>(binary.feedback.size());
        binary.feedback.push_back(
            {.location = location, .component_count = 4, .offset_B = slot * uint32_t{sizeof(Float4)}});
        return slot;
    };
    const auto record_if_written = [&](gl_varying_slot varying) -> uint8_t {
        return (written & BITFIELD64_BIT(varying)) != 0 ? record(compiler::location_of_varying(varying)) : 0;
    };

    VertexSlots slots;
    record(static_cast<uint32_t>(spec::Location::Position));
    slots.clip_distances = binary.descriptor.clip_distances;
    slots.cull_distances = binary.descriptor.cull_distances;
    if (slots.clip_distances + slots.cull_distances > 0)
        slots.distances = record(static_cast<uint32_t>(spec::Location::Distances0));
    if (slots.clip_distances + slots.cull_distances > 4)
        record(static_cast<uint32_t>(spec::Location::Distances1));
    if ((written & VARYING_BIT_EDGE) != 0)
        slots.special = record(static_cast<uint32_t>(spec::Location::Special));
    if (with_colors) {
        slots.color = record_if_written(VARYING_SLOT_COL0);
        slots.back_color = record_if_written(VARYING_SLOT_BFC0);
        slots.texcoord = record_if_written(VARYING_SLOT_TEX0);
    }
    slots.count = binary.feedback.size();
    binary.descriptor.feedback_count = slots.count;
    binary.descriptor.feedback_stride_B = {slots.count * uint32_t{sizeof(Float4)}};
    return slots;
}

mesa_prim output_of(const spec::Shader& shader)
{
    const bool geometry = shader.stage == spec::Stage::Geometry;
    if (geometry ? shader.output_topology == spec::Topology::Points : shader.tess_points)
        return MESA_PRIM_POINTS;
    const bool lines = geometry ? shader.output_topology == spec::Topology::LineStrip
                                : shader.tess_domain == spec::TessDomain::Isolines;
    return lines ? MESA_PRIM_LINES : MESA_PRIM_TRIANGLES;
}

} // namespace

RecordingShader& recording_shader(winsys::Winsys& winsys, Shader& original, bool with_colors)
{
    const std::lock_guard lock(original.twins_mutex);
    std::shared_ptr<RecordingShader>& twin = original.twins[with_colors ? 1 : 0];
    if (!twin) {
        compiler::Binary binary = uploaded_binary(original);
        auto made = std::make_shared<RecordingShader>();
        made->slots = choose_outputs(binary, original.outputs_written, with_colors);
        made->output = output_of(binary.descriptor);
        made->shader.storage = upload_binary(winsys, binary);
        made->shader.feedback_stride_B = binary.descriptor.feedback_stride_B;
        made->shader.resources = original.resources;
        twin = std::move(made);
    }
    return *twin;
}

} // namespace mygpu::driver
