// SPDX-License-Identifier: MIT
// The fragments of a tile that have passed their tests and wait to be shaded.
//
// Waiting is what removes hidden surfaces. Read backwards, the queue shows which samples a later opaque draw
// replaces, and those are never shaded.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "mygpu/device/raster/draw.h"
#include "mygpu/device/raster/kernels.h"

namespace mygpu::device::raster {

class FragmentQueue {
public:
    /// The consecutive entries of one draw.
    struct Run {
        const Draw* draw = nullptr;
        uint32_t begin = 0, end = 0;
        uint32_t hidden = 0; ///< pixels
    };

    /// Empties the queue.
    void reset(uint32_t samples);
    /// Points the coverage kernel at the free room.
    void open(CoverageWork& work);
    /// Takes what the kernel wrote there, as the draw's.
    void close(const CoverageWork& work, const Draw& draw);

    /// Drops the samples that later draws hide.
    void remove_hidden();
    /// After that, for each sample, the pixels whose old colour does not matter.
    [[nodiscard]] const BlockMasks* replaced() const { return replaced_.data(); }

    /// If a multisampled run covers only whole pixels, drops all their samples but the first and returns
    /// true.
    bool reduce_to_first_sample(const Run& run);

    [[nodiscard]] std::span<const Run> runs() const { return runs_; }
    [[nodiscard]] std::span<const Fragments> entries(const Run& run) const
    {
        return {&entries_[run.begin], run.end - run.begin};
    }
    [[nodiscard]] const uint16_t* sample_masks(const Run& run) const
    {
        return samples_ > 1 ? &masks_[size_t{run.begin} * samples_] : nullptr;
    }

private:
    void remove_hidden_pixels(Run& run);
    void remove_hidden_samples(Run& run);

    uint32_t samples_ = 1;
    uint32_t size_ = 0;
    std::vector<Fragments> entries_;
    std::vector<uint16_t> masks_;
    std::vector<Run> runs_;
    std::array<BlockMasks, spec::kMaxSamples> replaced_{};
};

} // namespace mygpu::device::raster
