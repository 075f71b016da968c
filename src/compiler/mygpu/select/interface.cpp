// SPDX-License-Identifier: MIT
// Selects a stage's inputs and outputs.
#include <algorithm>

#include "compiler/mygpu/nir/locations.h"
#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

using isa::InterpolateAt;
using isa::SystemValue;

/// What load_input, load_output and store_output have in common.
struct SlotAccess {
    Place place;
    unsigned first_component = 0; ///< within the slot
    Operand vertex;
    Operand offset;
    uint32_t range = 1;

    bool has_component(unsigned i) const { return first_component + i < place.width; }

    decltype(Instruction::modifiers) modifiers(unsigned i) const
    {
        namespace slots = isa::slots::load_input;
        decltype(Instruction::modifiers) modifiers{};
        modifiers[slots::kLocation] = modifier(place.location);
        modifiers[slots::kComponent] = modifier(place.component + first_component + i);
        modifiers[slots::kRange] = modifier(range);
        modifiers[slots::kPatch] = place.patch;
        return modifiers;
    }
};

SlotAccess find_access(Builder& b, nir_intrinsic_instr& intrinsic, bool is_input)
{
    const nir_io_semantics semantics = nir_intrinsic_io_semantics(&intrinsic);
    const uint32_t slots = std::max<uint32_t>(semantics.num_slots, 1);
    SlotAccess access;
    access.first_component = nir_intrinsic_component(&intrinsic);
    if (const nir_src* vertex = nir_get_io_arrayed_index_src(&intrinsic))
        access.vertex = b.word(*vertex);

    uint32_t skipped = 0;
    if (const nir_src& offset = *nir_get_io_offset_src(&intrinsic); nir_src_is_const(offset)) {
        skipped = static_cast<uint32_t>(std::min<uint64_t>(nir_src_as_uint(offset), slots - 1));
    } else {
        access.offset = b.word(offset);
        access.range = slots;
    }

    if (is_input && b.stage() == MESA_SHADER_VERTEX)
        access.place = {nir_intrinsic_base(&intrinsic) + skipped};
    else if (!is_input && b.stage() == MESA_SHADER_FRAGMENT)
        access.place =
            place_of_fragment_output(semantics.location + skipped, semantics.dual_source_blend_index);
    else
        access.place = place_of_varying(semantics.location + skipped);
    return access;
}

void load(Builder& b, Opcode opcode, const nir_def& def, const SlotAccess& access)
{
    for (unsigned i = 0; i < def.num_components; i++) {
        if (access.has_component(i))
            b.append(opcode) = {
                opcode, {b.word(def, i)}, {access.vertex, access.offset}, access.modifiers(i)};
        else
            b.move(b.word(def, i), literal(0));
    }
}

void load_varying(Builder& b, const nir_def& def, gl_varying_slot slot)
{
    load(b, Opcode::LoadInput, def, {place_of_varying(slot)});
}

void store(Builder& b, nir_intrinsic_instr& intrinsic)
{
    const SlotAccess access = find_access(b, intrinsic, false);
    u_foreach_bit(i, nir_intrinsic_write_mask(&intrinsic)) {
        if (access.has_component(i)) {
            b.append(Opcode::StoreOutput) = {Opcode::StoreOutput,
                                             {},
                                             {b.word(intrinsic.src[0], i), access.vertex, access.offset},
                                             access.modifiers(i)};
        }
    }
}

/// Some shaders read as inputs what the rasteriser gives as system values.
bool load_from_rasterizer(Builder& b, const nir_intrinsic_instr& intrinsic)
{
    const unsigned slot = nir_intrinsic_io_semantics(&intrinsic).location;
    if (b.stage() != MESA_SHADER_FRAGMENT ||
        (slot != VARYING_SLOT_POS && slot != VARYING_SLOT_PNTC && slot != VARYING_SLOT_FACE))
        return false;

    for (unsigned i = 0; i < intrinsic.def.num_components; i++) {
        const Operand result = b.word(intrinsic.def, i);
        const unsigned component = nir_intrinsic_component(&intrinsic) + i;
        if (slot == VARYING_SLOT_POS) {
            read_system_value(b, result, SystemValue::FragCoord, component);
        } else if (slot == VARYING_SLOT_PNTC && component < 2) {
            read_system_value(b, result, SystemValue::PointCoord, component);
        } else if (component > 0) {
            b.move(result, float_literal(component == 3 ? 1 : 0));
        } else if (nir_intrinsic_dest_type(&intrinsic) != nir_type_float32) {
            read_system_value(b, result, SystemValue::FrontFacing);
        } else {
            const Operand front = b.new_value();
            read_system_value(b, front, SystemValue::FrontFacing);
            b.emit(Opcode::Select, result, {front, float_literal(1), float_literal(-1)});
        }
    }
    return true;
}

void interpolate(Builder& b, nir_intrinsic_instr& intrinsic)
{
    namespace slots = isa::slots::interpolate;
    const SlotAccess access = find_access(b, intrinsic, true);
    if (access.offset.kind != OperandKind::None)
        throw CompileError("an interpolated input is indexed");
    if (access.place.width < 4) // the integers: layer, viewport index and primitive number
        return load(b, Opcode::LoadInput, intrinsic.def, access);

    for (unsigned i = 0; i < intrinsic.def.num_components; i++) {
        Instruction& instruction = b.append(Opcode::Interpolate);
        instruction.destinations[slots::kD] = b.word(intrinsic.def, i);
        instruction.sources[slots::kI] = b.word(intrinsic.src[0], 0);
        instruction.sources[slots::kJ] = b.word(intrinsic.src[0], 1);
        instruction.modifiers[slots::kLocation] = modifier(access.place.location);
        instruction.modifiers[slots::kComponent] = modifier(access.first_component + i);
    }
}

void barycentric(Builder& b, const nir_intrinsic_instr& intrinsic, InterpolateAt at)
{
    namespace slots = isa::slots::barycentric;
    Instruction& instruction = b.append(Opcode::Barycentric);
    instruction.destinations = {b.word(intrinsic.def, 0), b.word(intrinsic.def, 1)};
    if (at == InterpolateAt::SampleIndex || at == InterpolateAt::Offset)
        instruction.sources[slots::kX] = b.word(intrinsic.src[0], 0);
    if (at == InterpolateAt::Offset)
        instruction.sources[slots::kY] = b.word(intrinsic.src[0], 1);
    instruction.modifiers[slots::kAt] = modifier(at);
    instruction.modifiers[slots::kPerspective] =
        nir_intrinsic_interp_mode(&intrinsic) != INTERP_MODE_NOPERSPECTIVE;
}

} // namespace

bool select_interface(Builder& b, nir_intrinsic_instr& intrinsic)
{
    switch (intrinsic.intrinsic) {
    case nir_intrinsic_load_input:
    case nir_intrinsic_load_per_vertex_input:
        if (!load_from_rasterizer(b, intrinsic))
            load(b, Opcode::LoadInput, intrinsic.def, find_access(b, intrinsic, true));
        return true;
    case nir_intrinsic_load_interpolated_input:
        if (!load_from_rasterizer(b, intrinsic))
            interpolate(b, intrinsic);
        return true;
    case nir_intrinsic_load_output:
    case nir_intrinsic_load_per_vertex_output:
        load(b, Opcode::LoadOutput, intrinsic.def, find_access(b, intrinsic, false));
        return true;
    case nir_intrinsic_store_output:
    case nir_intrinsic_store_per_vertex_output:
        store(b, intrinsic);
        return true;

    case nir_intrinsic_load_barycentric_pixel:
        barycentric(b, intrinsic, InterpolateAt::Center);
        return true;
    case nir_intrinsic_load_barycentric_centroid:
        barycentric(b, intrinsic, InterpolateAt::Centroid);
        return true;
    case nir_intrinsic_load_barycentric_sample:
        barycentric(b, intrinsic, InterpolateAt::Sample);
        return true;
    case nir_intrinsic_load_barycentric_at_sample:
        barycentric(b, intrinsic, InterpolateAt::SampleIndex);
        return true;
    case nir_intrinsic_load_barycentric_at_offset:
        barycentric(b, intrinsic, InterpolateAt::Offset);
        return true;

    // System values to NIR, but inputs to the device.
    case nir_intrinsic_load_tess_level_outer:
        load_varying(b, intrinsic.def, VARYING_SLOT_TESS_LEVEL_OUTER);
        return true;
    case nir_intrinsic_load_tess_level_inner:
        load_varying(b, intrinsic.def, VARYING_SLOT_TESS_LEVEL_INNER);
        return true;
    case nir_intrinsic_load_layer_id:
        load_varying(b, intrinsic.def, VARYING_SLOT_LAYER);
        return true;
    case nir_intrinsic_load_primitive_id:
        if (b.stage() == MESA_SHADER_FRAGMENT)
            load_varying(b, intrinsic.def, VARYING_SLOT_PRIMITIVE_ID);
        return b.stage() == MESA_SHADER_FRAGMENT;

    case nir_intrinsic_emit_vertex:
        b.append(Opcode::EmitVertex).modifiers = {modifier(nir_intrinsic_stream_id(&intrinsic))};
        return true;
    case nir_intrinsic_end_primitive:
        b.append(Opcode::EndPrimitive).modifiers = {modifier(nir_intrinsic_stream_id(&intrinsic))};
        return true;
    default:
        return false;
    }
}

} // namespace mygpu::compiler
