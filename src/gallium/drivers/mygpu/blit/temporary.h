// SPDX-License-Identifier: MIT
// Images that a blit makes for its own use, on the way from its source to its destination.
#pragma once

#include "util/u_inlines.h"

#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {

struct Release {
    void operator()(pipe_resource* resource) const { pipe_resource_reference(&resource, nullptr); }
    void operator()(pipe_surface* surface) const { pipe_surface_reference(&surface, nullptr); }
};
template <typename T>
using Reference = std::unique_ptr<T, Release>;

/// One level in the format of `source`, with the size of a box. Null if there can be none.
Reference<Image> make_temporary(Context& context, const pipe_resource& source, const pipe_box& size,
                                uint32_t samples);

/// If a blit reads less than a quarter of its source's area, copies that part and makes the copy its source.
/// Otherwise null, and the blit stays as it is.
Reference<Image> narrow_source(Context& context, pipe_blit_info& info);

} // namespace mygpu::driver
