// SPDX-License-Identifier: MIT
// An attachment's load, store and resolve operations, in one tile.
#pragma once

#include "mygpu/device/pass/attachments.h"
#include "mygpu/device/pass/tile_buffer.h"

namespace mygpu::device::pass {

class TileAttachment {
public:
    struct Setting {
        const raster::Kernels& kernels;
        raster::TilePlace place;
        raster::Box area;
        uint32_t samples = 1;
        Round round;
        bool has_work = false; ///< something is binned in the tile
    };

    void begin(const Attachment& attachment, const Setting& setting);
    TileBuffer& buffer() { return buffer_; }
    /// Returns the number of bytes moved.
    size_t end(Core& core);

private:
    void begin_transient(const Setting& setting);
    void resolve(Core& core);

    const Attachment* attachment_ = nullptr;
    raster::Box area_;
    bool resolves_ = false;
    TileBuffer buffer_;
    TileBuffer resolved_;
};

} // namespace mygpu::device::pass
