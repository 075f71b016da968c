// SPDX-License-Identifier: MIT
// Sparse images: the shapes of their pages, their mip tails, and the memory that a commit concerns.
#pragma once

#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {

/// Gallium's get_sparse_texture_virtual_page_size. Each format has one size.
int query_page_size(pipe_screen* screen, pipe_texture_target target, bool multisampled, pipe_format format,
                    unsigned first, unsigned count, int* x, int* y, int* z);

/// The levels before the mip tail, which starts at the first that is smaller than a page along any axis.
uint32_t count_sparse_levels(const Image& image);

/// Commits or uncommits the pages that a box touches; or, in the mip tail, all the tail of its layers. False
/// if the box leaves the level.
bool commit_image(Context& context, Image& image, uint32_t level, const pipe_box& box, bool commit);

} // namespace mygpu::driver
