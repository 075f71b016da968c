// SPDX-License-Identifier: MIT
// Buffers and images, and the views that descriptors are made from.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "pipe/p_state.h"

#include "gallium/drivers/mygpu/storage.h"
#include "mygpu/spec/state.h"

namespace mygpu::driver {

class Context;
class Screen;

struct Resource : pipe_resource {
    /// Replaced, followed by Context::rebind, when busy contents are discarded. Depth and stencil share it.
    std::shared_ptr<Storage> storage;

    [[nodiscard]] uint64_t address() const { return storage->buffer->address(); }
    /// Whatever lets the device write a buffer says so, so that maps of untouched ranges need not wait.
    void mark_written(uint32_t offset_B, uint32_t size_B);
};

inline Resource& resource_of(pipe_resource* resource)
{
    return *static_cast<Resource*>(resource);
}

/// The device's form of a format, if it has one.
std::optional<spec::Format> translate_format(pipe_format format);

/// A descriptor is good for as long as the resource keeps its storage; its levels are in memory that lives as
/// long as the storage does.
spec::Texture texture_descriptor(const pipe_sampler_view& view);
spec::Texture image_descriptor(const pipe_image_view& view);

enum class Aspect : uint8_t { Color, Depth, Stencil };
/// With a zero address if the surface lacks the aspect.
spec::Surface surface_descriptor(const pipe_surface& surface, Aspect aspect);
/// One packed element, for a clear.
std::array<uint32_t, 4> pack_clear_color(pipe_format format, const pipe_color_union& color);
std::array<uint32_t, 4> pack_clear_depth(pipe_format format, double depth);

/// Call when a pass is to store to a surface: picks Store or StoreExpanded, and remembers.
spec::StoreOp choose_store_op(const pipe_surface& surface);
/// Call before a draw or dispatch reads or writes an image from a shader, and before taking its batch.
/// Expands compressed tiles. Cheap when there are none.
void prepare_for_shaders(Context& context, Resource& resource);

/// Fill in the functions for formats, resources, handles and presentation; and for views, surfaces, maps,
/// copies, blits, mipmaps, and clears of anything but the bound framebuffer.
void init_resource_functions(Screen& screen);
void init_resource_functions(Context& context);

} // namespace mygpu::driver
