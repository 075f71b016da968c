// SPDX-License-Identifier: MIT
// One surface's pixels in one tile, loaded and stored as late and as little as possible.
//
// A tiled surface is drawn in place: the core's cache is the tile memory. Anything else is drawn in a scratch
// tile. A tile of one value stays that value, and touches no pixel, until something draws in it.
#pragma once

#include "mygpu/device/cores.h"
#include "mygpu/device/raster/kernels.h"
#include "mygpu/device/surface.h"

namespace mygpu::device::pass {

class TileBuffer {
public:
    struct Options {
        const BoundSurface* surface = nullptr; ///< null for scratch alone, which starts as zeros
        uint32_t element_B = 0;
        uint32_t samples = 1;
        spec::StoreOp store = spec::StoreOp::DontCare;
        bool uncached = false; ///< as in Attachment
    };

    /// `area` is the pass's part of the tile, from the tile's corner.
    void begin(const raster::Kernels& kernels, const raster::TilePlace& place, const raster::Box& area,
               const Options& options);
    /// Stores what has changed. Returns the number of bytes that the tile has moved.
    size_t end();

    /// Says that the pixels in the area do not matter.
    void forget();
    void clear(const raster::Box& box, const Element& value);
    /// Makes every sample in the area that pixel's value in the first plane of `source`.
    void copy_from(const BoundSurface& source);

    /// The pixels, as a tiled surface that starts at the tile's corner.
    const BoundSurface& read() { return contents_ == Contents::Ready ? view_ : load(nullptr); }
    /// `replaced` may say, for each sample, which pixels the caller will overwrite.
    const BoundSurface& write(const raster::BlockMasks* replaced = nullptr)
    {
        if (contents_ != Contents::Ready)
            load(replaced);
        solid_ = false;
        changed_ = true;
        return view_;
    }
    /// Whether write_first_sample() may be used: the samples of each pixel are equal, and only the first is
    /// kept.
    [[nodiscard]] bool samples_equal() const
    {
        return contents_ == Contents::Solid || contents_ == Contents::FirstSampleInMemory ||
               contents_ == Contents::FirstSampleReady;
    }
    /// For a caller whose change to each pixel's first sample holds for all of them.
    const BoundSurface& write_first_sample(const raster::BlockMasks* replaced = nullptr);
    const BoundSurface& read_first_sample();
    /// For a caller that will overwrite every pixel. The area must be whole.
    const BoundSurface& replace();

    /// The value of all the samples, if they are known to have one.
    [[nodiscard]] const Element* solid() const { return solid_ ? &value_ : nullptr; }
    [[nodiscard]] bool changed() const { return changed_; }
    /// Whether the area is all that the surface has in this tile.
    [[nodiscard]] bool whole() const { return area_ == extent_; }

private:
    /// Ready means in the view.
    enum class Contents : uint8_t { Solid, InMemory, FirstSampleInMemory, FirstSampleReady, Ready };

    void place_view();
    const BoundSurface& load(const raster::BlockMasks* replaced);
    void load_planes(uint32_t planes, const raster::BlockMasks* replaced);
    void fill(uint32_t planes, const raster::BlockMasks* replaced);
    [[nodiscard]] uint32_t width() const { return extent_.max_x + 1; }
    [[nodiscard]] uint32_t height() const { return extent_.max_y + 1; }
    [[nodiscard]] size_t plane_B() const { return size_t{width()} * height() * options_.element_B; }

    const raster::Kernels* kernels_ = nullptr;
    Options options_;
    uint32_t x_ = 0, y_ = 0, layer_ = 0;
    raster::Box area_, extent_;
    Contents contents_ = Contents::Solid;
    bool solid_ = false;
    bool changed_ = false;    ///< from what the surface holds
    bool compressed_ = false; ///< the surface's tile is not Plain
    bool in_place_ = false;
    bool streams_ = false; ///< the scratch tile is stored past the caches
    Element value_{};
    BoundSurface view_;
    size_t moved_B_ = 0;
    ScratchBuffer scratch_;
};

inline raster::TileImage image_of(const BoundSurface& view)
{
    return {view.data, view.row_stride_B, view.sample_stride_B};
}

} // namespace mygpu::device::pass
