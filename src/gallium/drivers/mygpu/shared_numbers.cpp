// SPDX-License-Identifier: MIT
// Several of the hardware's enums have Mesa's numbers, so the driver converts them with a cast. The
// hardware's numbers never change, but Mesa's may. This file then stops compiling, and that cast must become
// a table.
#include <initializer_list>

#include "compiler/shader_enums.h"
#include "pipe/p_defines.h"
#include "util/format/u_formats.h"

#include "mygpu/spec/commands.h"

namespace mygpu::driver {
namespace {

/// Whether Mesa's values have the numbers of the hardware's, which are listed in the same order.
template <typename Enum>
constexpr bool numbered_alike(std::initializer_list<int> mesas)
{
    int number = 0;
    for (const int value : mesas) {
        while (number < value && !is_valid(static_cast<Enum>(number)))
            ++number;
        if (value != number || !is_valid(static_cast<Enum>(number++)))
            return false;
    }
    return true;
}

static_assert(numbered_alike<spec::Stage>({MESA_SHADER_VERTEX, MESA_SHADER_TESS_CTRL, MESA_SHADER_TESS_EVAL,
                                           MESA_SHADER_GEOMETRY, MESA_SHADER_FRAGMENT, MESA_SHADER_COMPUTE}));
static_assert(numbered_alike<spec::Topology>(
    {MESA_PRIM_POINTS, MESA_PRIM_LINES, MESA_PRIM_LINE_LOOP, MESA_PRIM_LINE_STRIP, MESA_PRIM_TRIANGLES,
     MESA_PRIM_TRIANGLE_STRIP, MESA_PRIM_TRIANGLE_FAN, MESA_PRIM_QUADS, MESA_PRIM_QUAD_STRIP,
     MESA_PRIM_POLYGON, MESA_PRIM_LINES_ADJACENCY, MESA_PRIM_LINE_STRIP_ADJACENCY,
     MESA_PRIM_TRIANGLES_ADJACENCY, MESA_PRIM_TRIANGLE_STRIP_ADJACENCY, MESA_PRIM_PATCHES}));
static_assert(numbered_alike<spec::FillMode>({PIPE_POLYGON_MODE_FILL, PIPE_POLYGON_MODE_LINE,
                                              PIPE_POLYGON_MODE_POINT}));

static_assert(numbered_alike<spec::CompareFunc>({PIPE_FUNC_NEVER, PIPE_FUNC_LESS, PIPE_FUNC_EQUAL,
                                                 PIPE_FUNC_LEQUAL, PIPE_FUNC_GREATER, PIPE_FUNC_NOTEQUAL,
                                                 PIPE_FUNC_GEQUAL, PIPE_FUNC_ALWAYS}));
static_assert(numbered_alike<spec::StencilOp>({PIPE_STENCIL_OP_KEEP, PIPE_STENCIL_OP_ZERO,
                                               PIPE_STENCIL_OP_REPLACE, PIPE_STENCIL_OP_INCR,
                                               PIPE_STENCIL_OP_DECR, PIPE_STENCIL_OP_INCR_WRAP,
                                               PIPE_STENCIL_OP_DECR_WRAP, PIPE_STENCIL_OP_INVERT}));
static_assert(numbered_alike<spec::BlendOp>({PIPE_BLEND_ADD, PIPE_BLEND_SUBTRACT, PIPE_BLEND_REVERSE_SUBTRACT,
                                             PIPE_BLEND_MIN, PIPE_BLEND_MAX}));
static_assert(numbered_alike<spec::BlendFactor>(
    {PIPE_BLENDFACTOR_ONE, PIPE_BLENDFACTOR_SRC_COLOR, PIPE_BLENDFACTOR_SRC_ALPHA, PIPE_BLENDFACTOR_DST_ALPHA,
     PIPE_BLENDFACTOR_DST_COLOR, PIPE_BLENDFACTOR_SRC_ALPHA_SATURATE, PIPE_BLENDFACTOR_CONST_COLOR,
     PIPE_BLENDFACTOR_CONST_ALPHA, PIPE_BLENDFACTOR_SRC1_COLOR, PIPE_BLENDFACTOR_SRC1_ALPHA,
     PIPE_BLENDFACTOR_ZERO, PIPE_BLENDFACTOR_INV_SRC_COLOR, PIPE_BLENDFACTOR_INV_SRC_ALPHA,
     PIPE_BLENDFACTOR_INV_DST_ALPHA, PIPE_BLENDFACTOR_INV_DST_COLOR, PIPE_BLENDFACTOR_INV_CONST_COLOR,
     PIPE_BLENDFACTOR_INV_CONST_ALPHA, PIPE_BLENDFACTOR_INV_SRC1_COLOR, PIPE_BLENDFACTOR_INV_SRC1_ALPHA}));
// A logic operation is its truth table, with the result in bit 2 * source + destination.
static_assert(PIPE_LOGICOP_COPY == 0b1100 && PIPE_LOGICOP_NOOP == 0b1010 && PIPE_LOGICOP_XOR == 0b0110);

static_assert(numbered_alike<spec::Channel>({PIPE_SWIZZLE_X, PIPE_SWIZZLE_Y, PIPE_SWIZZLE_Z, PIPE_SWIZZLE_W,
                                             PIPE_SWIZZLE_0, PIPE_SWIZZLE_1}));
static_assert(numbered_alike<spec::Wrap>({PIPE_TEX_WRAP_REPEAT, PIPE_TEX_WRAP_CLAMP,
                                          PIPE_TEX_WRAP_CLAMP_TO_EDGE, PIPE_TEX_WRAP_CLAMP_TO_BORDER,
                                          PIPE_TEX_WRAP_MIRROR_REPEAT, PIPE_TEX_WRAP_MIRROR_CLAMP,
                                          PIPE_TEX_WRAP_MIRROR_CLAMP_TO_EDGE,
                                          PIPE_TEX_WRAP_MIRROR_CLAMP_TO_BORDER}));
static_assert(numbered_alike<spec::Filter>({PIPE_TEX_FILTER_NEAREST, PIPE_TEX_FILTER_LINEAR}));
static_assert(numbered_alike<spec::MipFilter>({PIPE_TEX_MIPFILTER_NEAREST, PIPE_TEX_MIPFILTER_LINEAR,
                                               PIPE_TEX_MIPFILTER_NONE}));
static_assert(numbered_alike<spec::Reduction>({PIPE_TEX_REDUCTION_WEIGHTED_AVERAGE, PIPE_TEX_REDUCTION_MIN,
                                               PIPE_TEX_REDUCTION_MAX}));

static_assert(numbered_alike<spec::ResultType>({PIPE_QUERY_TYPE_I32, PIPE_QUERY_TYPE_U32, PIPE_QUERY_TYPE_I64,
                                                PIPE_QUERY_TYPE_U64}));

} // namespace
} // namespace mygpu::driver
