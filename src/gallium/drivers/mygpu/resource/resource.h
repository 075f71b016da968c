// SPDX-License-Identifier: MIT
// Buffers and images, and the views that descriptors are made from.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "pipe/p_state.h"

#include "gallium/drivers/mygpu/storage.h"
#include "mygpu/spec/state.h"

namespace mygpu::driver {

class Context;
class Screen;

/// The span of a buffer outside which nothing has been written. Any thread may extend it.
class WrittenRange {
public:
    struct Span {
        uint32_t begin_B = UINT32_MAX, end_B = 0;
    };

    [[nodiscard]] Span get() const { return span_.load(std::memory_order_relaxed); }
    [[nodiscard]] bool overlaps(uint32_t offset_B, uint32_t size_B) const
    {
        const Span span = get();
        return offset_B < span.end_B && uint64_t{offset_B} + size_B > span.begin_B;
    }
    void add(uint32_t offset_B, uint32_t size_B);
    void clear() { span_.store({}, std::memory_order_relaxed); }

private:
    std::atomic<Span> span_{Span{UINT32_MAX, 0}};
};

/// A buffer, or the part of an Image that draws need.
struct Resource : pipe_resource {
    /// Replaced, followed by Context::rebind, when busy contents are discarded. Depth and stencil share it.
    StorageSlot storage;
    /// Set by whatever keeps the address where Context::rebind cannot reach it, as a bindless handle does.
    /// Sparse storage and the program's own memory stay too.
    std::atomic<bool> pinned{false};
    std::atomic<uint32_t> persistent_maps{0};
    WrittenRange written;

    [[nodiscard]] uint64_t address() const { return storage.address(); }
    [[nodiscard]] bool is_sparse() const { return (flags & PIPE_RESOURCE_FLAG_SPARSE) != 0; }
    [[nodiscard]] bool can_replace_storage() const
    {
        return !pinned && !storage->shared && persistent_maps == 0;
    }
    /// Whatever lets the device write a buffer says so, so that maps of untouched ranges need not wait.
    void mark_written(uint32_t offset_B, uint32_t size_B) { written.add(offset_B, size_B); }
};

inline Resource& resource_of(pipe_resource* resource)
{
    return *static_cast<Resource*>(resource);
}

/// Makes a new resource what a template describes, with one reference.
void adopt_description(Resource& resource, pipe_screen* screen, const pipe_resource& description);

/// The device's form of a format, if it has one. Of depth with stencil, that is the depth.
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

/// Call when a pass is to store to a surface: picks Store or StoreExpanded.
spec::StoreOp choose_store_op(const pipe_surface& surface);
/// Call before a draw or dispatch reads or writes an image from a shader, and before taking its batch.
/// Expands compressed tiles. Cheap when there are none.
void prepare_for_shaders(Context& context, Resource& resource);

/// Fill in the functions for formats, resources, handles and presentation; and for views, surfaces, maps,
/// copies, blits, mipmaps, and clears of anything but the bound framebuffer.
void init_resource_functions(Screen& screen);
void init_resource_functions(Context& context);

} // namespace mygpu::driver
