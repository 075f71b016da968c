// SPDX-License-Identifier: MIT
// Commits the pages of sparse resources.
#pragma once

#include "gallium/drivers/mygpu/resource/resource.h"

namespace mygpu::driver {

/// Of whole pages of the resource's storage. It is ordered with the context's other work, and waits for
/// nothing.
void commit_pages(Context& context, Resource& resource, uint64_t offset_B, uint64_t size_B, bool commit);

bool commit_resource(pipe_context* pipe, pipe_resource* resource, unsigned level, pipe_box* box, bool commit);

} // namespace mygpu::driver
