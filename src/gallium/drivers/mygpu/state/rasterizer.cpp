// SPDX-License-Identifier: MIT
// How primitives are clipped, culled and turned into fragments.
#include "compiler/shader_enums.h"

#include "compiler/mygpu/compile.h"
#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

uint64_t sprite_locations(const pipe_rasterizer_state& source)
{
    uint64_t locations = 0;
    for (uint32_t slot = VARYING_SLOT_TEX0; slot <= VARYING_SLOT_TEX7; slot++) {
        if ((source.sprite_coord_enable & 1U << (slot - VARYING_SLOT_TEX0)) != 0)
            locations |= uint64_t{1} << compiler::location_of_varying(slot);
    }
    return locations;
}

void describe_polygons(const pipe_rasterizer_state& source, spec::SetRasterizer& packet)
{
    packet.cull_front = (source.cull_face & PIPE_FACE_FRONT) != 0;
    packet.cull_back = (source.cull_face & PIPE_FACE_BACK) != 0;
    packet.front_ccw = source.front_ccw;
    packet.fill_front = static_cast<spec::FillMode>(source.fill_front);
    packet.fill_back = static_cast<spec::FillMode>(source.fill_back);
    packet.polygon_stipple = source.poly_stipple_enable;
    packet.offset_point = source.offset_point;
    packet.offset_line = source.offset_line;
    packet.offset_fill = source.offset_tri;
    packet.offset_units = source.offset_units;
    packet.offset_scale = source.offset_scale;
    packet.offset_clamp = source.offset_clamp;
}

void describe_lines(const pipe_rasterizer_state& source, spec::SetRasterizer& packet)
{
    packet.line_width = source.line_width;
    packet.line_smooth = source.line_smooth;
    packet.line_rectangular = source.line_rectangular;
    packet.line_last_pixel = source.line_last_pixel;
    packet.line_stipple = source.line_stipple_enable;
    packet.line_stipple_factor = source.line_stipple_factor;
    packet.line_stipple_pattern = source.line_stipple_pattern;
}

void describe_points(const pipe_rasterizer_state& source, spec::SetRasterizer& packet)
{
    packet.point_size = source.point_size;
    packet.point_size_per_vertex = source.point_size_per_vertex;
    packet.point_smooth = source.point_smooth;
    packet.point_sprite = source.point_quad_rasterization;
    packet.point_origin_lower_left = source.sprite_coord_mode == PIPE_SPRITE_COORD_LOWER_LEFT;
    packet.point_clip_as_square = source.point_line_tri_clip;
    packet.sprite_locations = sprite_locations(source);
}

void* create_rasterizer_state(pipe_context*, const pipe_rasterizer_state* source)
{
    spec::SetRasterizer packet;
    packet.discard = source->rasterizer_discard;
    packet.provoking_first = source->flatshade_first;
    packet.half_pixel_center = source->half_pixel_center;
    packet.bottom_edge_rule = source->bottom_edge_rule;
    packet.clip_halfz = source->clip_halfz;
    packet.clip_enable = source->clip_plane_enable;
    packet.depth_clip_near = source->depth_clip_near;
    packet.depth_clip_far = source->depth_clip_far;
    packet.depth_clamp = source->depth_clamp;
    packet.scissor = source->scissor;
    packet.multisample = source->multisample;
    describe_polygons(*source, packet);
    describe_lines(*source, packet);
    describe_points(*source, packet);
    return make_small(RasterizerState{spec::pack_packet(packet), packet.discard,
                                      static_cast<bool>(source->force_persample_interp)});
}

void bind_rasterizer_state(pipe_context* context, void* object)
{
    bind_object<&BoundState::rasterizer, Dirty::Rasterizer>(context, object);
    state_of(context).mark(Dirty::Sampling);
}

void set_polygon_stipple(pipe_context* context, const pipe_poly_stipple* pattern)
{
    BoundState& state = state_of(context);
    state.polygon_stipple.rows = std::to_array(pattern->stipple);
    state.mark(Dirty::PolygonStipple);
}

/// The frontend turns user clip planes into clip distances.
void set_clip_state(pipe_context*, const pipe_clip_state*) {}

} // namespace

void emit_rasterizer(Context& context, Batch& batch)
{
    batch.emit_packed(context.state->rasterizer->packet);
}

void emit_polygon_stipple(Context& context, Batch& batch)
{
    batch.emit(context.state->polygon_stipple);
}

void init_rasterizer_functions(Context& context)
{
    context.create_rasterizer_state = guarded<create_rasterizer_state>;
    context.bind_rasterizer_state = bind_rasterizer_state;
    context.delete_rasterizer_state = delete_object<&BoundState::rasterizer>;
    context.set_polygon_stipple = set_polygon_stipple;
    context.set_clip_state = set_clip_state;
}

} // namespace mygpu::driver
