// SPDX-License-Identifier: MIT
// The framebuffer, and which of its samples are where and are shaded.
#include <algorithm>
#include <bit>

#include "util/u_framebuffer.h"

#include "gallium/drivers/mygpu/state/emit.h"
#include "mygpu/spec/sample_positions.h"

namespace mygpu::driver {
namespace {

void set_framebuffer_state(pipe_context* context, const pipe_framebuffer_state* framebuffer)
{
    BoundState& state = state_of(context);
    if (util_framebuffer_state_equal(&state.framebuffer, framebuffer))
        return;
    util_copy_framebuffer_state(&state.framebuffer, framebuffer);
    context_of(context).batches.leave_pass();
}

void set_sample_locations(pipe_context* context, size_t count, const uint8_t* locations)
{
    SampleLocations& bound = state_of(context).sample_locations;
    bound.reset();
    if (count != 0 && locations != nullptr) {
        // Gallium measures y from the pixel's other edge.
        std::transform(locations, locations + std::min<size_t>(count, spec::kMaxSamples),
                       bound.emplace().begin(),
                       [](uint32_t xy) { return (xy & 0xf) | std::min(16 - (xy >> 4), 15U) << 4; });
    }
    context_of(context).batches.leave_pass();
}

void get_sample_position(pipe_context*, unsigned samples, unsigned index, float* position)
{
    samples = std::bit_ceil(std::clamp(samples, 1U, spec::kMaxSamples));
    const uint32_t location = spec::standard_sample_location(samples, index % samples);
    position[0] = static_cast<float>(location & 0xf) / 16;
    position[1] = static_cast<float>(location >> 4) / 16;
}

void set_sample_mask(pipe_context* context, unsigned mask)
{
    BoundState& state = state_of(context);
    state.sample_mask = mask;
    state.mark(Dirty::Sampling);
}

} // namespace

void emit_sampling(Context& context, Batch& batch)
{
    const BoundState& state = *context.state;
    batch.emit(spec::SetSampling{.sample_mask = state.sample_mask & 0xffff,
                                 .per_sample = state.rasterizer->per_sample});
}

void init_framebuffer_functions(Context& context)
{
    context.set_framebuffer_state = guarded<set_framebuffer_state>;
    context.set_sample_locations = guarded<set_sample_locations>;
    context.get_sample_position = get_sample_position;
    context.set_sample_mask = set_sample_mask;
}

} // namespace mygpu::driver
