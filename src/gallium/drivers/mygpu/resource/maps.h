// SPDX-License-Identifier: MIT
// Access to resources by the CPU. Only reading what the device is still writing has to wait.
#pragma once

#include "gallium/drivers/mygpu/resource/resource.h"

namespace mygpu::driver {

void* map_buffer(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned usage,
                 const pipe_box* box, pipe_transfer** transfer);
void flush_mapped_range(pipe_context* pipe, pipe_transfer* transfer, const pipe_box* box);
void unmap_buffer(pipe_context* pipe, pipe_transfer* transfer);
void write_buffer(pipe_context* pipe, pipe_resource* resource, unsigned usage, unsigned offset_B,
                  unsigned size_B, const void* data);
/// Drops the contents, and with them any need to wait. False if the buffer is busy and must keep its storage.
bool discard_buffer(Context& context, Resource& buffer);

void* map_image(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned usage,
                const pipe_box* box, pipe_transfer** transfer);
void unmap_image(pipe_context* pipe, pipe_transfer* transfer);
void write_image(pipe_context* pipe, pipe_resource* resource, unsigned level, unsigned usage,
                 const pipe_box* box, const void* data, unsigned stride_B, uintptr_t layer_stride_B);

/// What Gallium's caller sees of a map, with a reference to the resource.
struct Transfer : pipe_transfer {
    Transfer(pipe_resource* mapped, unsigned mapped_level, unsigned flags, const pipe_box& mapped_box);
    ~Transfer();
    Transfer(const Transfer&) = delete;
    Transfer& operator=(const Transfer&) = delete;

    /// What the caller's pointer leads into: the resource's memory when it was mapped, or a staging copy.
    StorageRef memory;
    bool staged = false;
};

} // namespace mygpu::driver
