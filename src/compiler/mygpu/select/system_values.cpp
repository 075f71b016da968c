// SPDX-License-Identifier: MIT
// Selects system values.
#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

using isa::SystemValue;

struct Equivalent {
    nir_intrinsic_op intrinsic;
    SystemValue value;
};

constexpr Equivalent kEquivalents[] = {
    {nir_intrinsic_load_subgroup_invocation, SystemValue::LaneIndex},
    {nir_intrinsic_load_vertex_id, SystemValue::VertexId},
    {nir_intrinsic_load_instance_id, SystemValue::InstanceId},
    {nir_intrinsic_load_first_vertex, SystemValue::FirstVertex},
    {nir_intrinsic_load_is_indexed_draw, SystemValue::IsIndexed},
    {nir_intrinsic_load_base_instance, SystemValue::BaseInstance},
    {nir_intrinsic_load_draw_id, SystemValue::DrawId},
    {nir_intrinsic_load_view_index, SystemValue::View},
    {nir_intrinsic_load_primitive_id, SystemValue::PrimitiveId},
    {nir_intrinsic_load_invocation_id, SystemValue::InvocationId},
    {nir_intrinsic_load_patch_vertices_in, SystemValue::PatchVertices},
    {nir_intrinsic_load_tess_coord, SystemValue::TessCoord},
    {nir_intrinsic_load_frag_coord, SystemValue::FragCoord},
    {nir_intrinsic_load_front_face, SystemValue::FrontFacing},
    {nir_intrinsic_load_point_coord, SystemValue::PointCoord},
    {nir_intrinsic_load_helper_invocation, SystemValue::IsHelper},
    {nir_intrinsic_is_helper_invocation, SystemValue::IsHelper},
    {nir_intrinsic_load_sample_id, SystemValue::SampleId},
    {nir_intrinsic_load_sample_pos, SystemValue::SamplePosition},
    {nir_intrinsic_load_sample_mask_in, SystemValue::SampleMask},
    {nir_intrinsic_load_local_invocation_id, SystemValue::LocalId},
    {nir_intrinsic_load_local_invocation_index, SystemValue::LocalIndex},
    {nir_intrinsic_load_workgroup_id, SystemValue::GroupId},
    {nir_intrinsic_load_num_workgroups, SystemValue::GroupCount},
    {nir_intrinsic_load_workgroup_size, SystemValue::GroupSize},
    {nir_intrinsic_load_subgroup_id, SystemValue::WarpIndex},
    {nir_intrinsic_load_num_subgroups, SystemValue::WarpCount},
    {nir_intrinsic_shader_clock, SystemValue::Clock},
};

} // namespace

void read_system_value(Builder& b, Operand destination, SystemValue value, unsigned component)
{
    b.append(Opcode::SystemValue) = {
        Opcode::SystemValue, {destination}, {}, {modifier(value), modifier(component)}};
}

bool select_system_value(Builder& b, const nir_intrinsic_instr& intrinsic)
{
    for (const Equivalent& equivalent : kEquivalents) {
        if (equivalent.intrinsic != intrinsic.intrinsic)
            continue;
        for (unsigned i = 0; i < intrinsic.def.num_components; i++)
            read_system_value(b, b.word(intrinsic.def, i), equivalent.value, i);
        return true;
    }
    if (intrinsic.intrinsic != nir_intrinsic_load_vertex_id_zero_base)
        return false;

    const Operand vertex = b.new_value();
    const Operand first = b.new_value();
    read_system_value(b, vertex, SystemValue::VertexId);
    read_system_value(b, first, SystemValue::FirstVertex);
    b.emit(Opcode::Isub, b.word(intrinsic.def), {vertex, first});
    return true;
}

} // namespace mygpu::compiler
