// SPDX-License-Identifier: MIT
// Moves a box of an image to and from rows of pixels, on the CPU or on the device, whichever is sooner done.
#pragma once

#include "gallium/drivers/mygpu/resource/image.h"

namespace mygpu::driver {

/// Pixels as Gallium's callers see them.
struct HostRows {
    std::byte* bytes = nullptr;
    size_t stride_B = 0;
    size_t layer_stride_B = 0;
    /// The GPU memory that starts at `bytes`, if they are in any.
    StorageRef storage{};
};

/// Whether another context could change the state of a tile at any time, by using some other pixel of it.
/// Only the device is then in order with that context.
bool has_contested_tiles(const Context& context, const Image& image, const Storage& storage);

/// Uninitialised GPU memory for a box of elements, with no padding but to 4 bytes a row.
HostRows allocate_rows(Context& context, const layout::ElementBox& box, uint32_t element_B);

/// Waits for whatever writes the image. Of several samples, it reads the first.
void download(Context& context, Image& image, uint32_t level, const layout::ElementBox& box,
              const HostRows& rows);
/// Never waits. The rows become every sample. Rows in GPU memory must not change afterwards.
void upload(Context& context, Image& image, uint32_t level, const layout::ElementBox& box,
            const HostRows& rows);

/// Gives a busy image new storage, if nothing else knows its address. The contents are lost.
void discard_image(Context& context, Image& image);

} // namespace mygpu::driver
