// SPDX-License-Identifier: MIT
// A slot's location never depends on the shader, so stages that were compiled apart still link.
#include "compiler/mygpu/nir/locations.h"

#include "compiler/mygpu/compile.h"
#include "compiler/shader_enums.h"
#include "mygpu/spec/isa.h"

namespace mygpu::compiler {
namespace {

template <typename Location>
constexpr uint32_t number(Location location)
{
    return static_cast<uint32_t>(location);
}

// From the first generic location: colours, fog and texture coordinates; back colours; the clip vertex. The
// 32 variables have their slots' own numbers.
constexpr uint32_t kFixedFunction = number(spec::Location::Generic);
constexpr uint32_t kBackColors = kFixedFunction + VARYING_SLOT_TEX7 - VARYING_SLOT_COL0 + 1;
constexpr uint32_t kClipVertex = kBackColors + 2;
static_assert(kClipVertex < VARYING_SLOT_VAR0 && VARYING_SLOT_VAR31 < spec::kLocations);

constexpr Place kNowhere{.width = 0};

Place special(uint32_t component)
{
    return {number(spec::Location::Special), component, 1};
}

Place of_patch(spec::PatchLocation first, uint32_t offset, uint32_t width)
{
    return {number(first) + offset, 0, width, true};
}

} // namespace

Place place_of_varying(uint32_t slot)
{
    if (slot >= VARYING_SLOT_PATCH0)
        return of_patch(spec::PatchLocation::Generic, slot - VARYING_SLOT_PATCH0, 4);
    if (slot >= VARYING_SLOT_VAR0)
        return {slot};
    if (slot >= VARYING_SLOT_COL0 && slot <= VARYING_SLOT_TEX7)
        return {kFixedFunction + slot - VARYING_SLOT_COL0};

    switch (slot) {
    case VARYING_SLOT_POS:
        return {number(spec::Location::Position)};
    case VARYING_SLOT_PSIZ:
        return special(0);
    case VARYING_SLOT_LAYER:
        return special(1);
    case VARYING_SLOT_VIEWPORT:
        return special(2);
    case VARYING_SLOT_EDGE:
        return special(3);
    case VARYING_SLOT_CLIP_DIST0:
    case VARYING_SLOT_CLIP_DIST1:
        return {number(spec::Location::Distances0) + slot - VARYING_SLOT_CLIP_DIST0};
    case VARYING_SLOT_PRIMITIVE_ID:
        return {number(spec::Location::PrimitiveId), 0, 1};
    case VARYING_SLOT_BFC0:
    case VARYING_SLOT_BFC1:
        return {kBackColors + slot - VARYING_SLOT_BFC0};
    case VARYING_SLOT_CLIP_VERTEX:
        return {kClipVertex};
    case VARYING_SLOT_TESS_LEVEL_OUTER:
        return of_patch(spec::PatchLocation::OuterLevels, 0, 4);
    case VARYING_SLOT_TESS_LEVEL_INNER:
        return of_patch(spec::PatchLocation::InnerLevels, 0, 2);
    default:
        return kNowhere;
    }
}

Place place_of_fragment_output(uint32_t result, bool second_source)
{
    constexpr uint32_t kSpecial = number(isa::FragmentOutput::Special);
    switch (result) {
    case FRAG_RESULT_DEPTH:
        return {kSpecial, 0, 1};
    case FRAG_RESULT_STENCIL:
        return {kSpecial, 1, 1};
    case FRAG_RESULT_SAMPLE_MASK:
        return {kSpecial, 2, 1};
    default:
        if (second_source)
            return {number(isa::FragmentOutput::SecondColor)};
        return {result == FRAG_RESULT_COLOR ? 0 : result - FRAG_RESULT_DATA0};
    }
}

uint32_t location_of_varying(uint32_t slot)
{
    return place_of_varying(slot).location;
}

} // namespace mygpu::compiler
