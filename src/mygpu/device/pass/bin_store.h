// SPDX-License-Identifier: MIT
// The bins of one round, and the memory of all that is in them. Geometry fills one store while the tiles of
// earlier rounds are drawn from others.
#pragma once

#include <memory>
#include <vector>

#include "mygpu/device/geometry/feedback_log.h"
#include "mygpu/device/raster/setup.h"

namespace mygpu::device::pass {

class BinStore {
public:
    /// What one of the cores that bin has to itself.
    struct Seat {
        explicit Seat(const raster::Kernels& kernels) : setup(kernels) {}

        [[nodiscard]] size_t used_B() { return setup.bins().used_B() + feedback.used_B(); }
        void empty();

        raster::Setup setup;
        geometry::FeedbackLog feedback;
    };

    BinStore(const raster::Kernels& kernels, uint32_t seats) : kernels_(kernels), seats_(seats) {}

    /// Empties it.
    void begin(const raster::Target& target);
    /// A seat is made when it is first taken.
    Seat& seat(uint32_t index);
    /// Writes out the transform feedback of the items up to one. No core may be binning.
    void write_feedback(Cores& cores, uint64_t last_item);
    [[nodiscard]] size_t used_B() const;

    raster::Bins bins;

private:
    const raster::Kernels& kernels_;
    std::vector<std::unique_ptr<Seat>> seats_; ///< the lowest free one is always taken first
};

/// Reuses stores that no task holds any longer.
class BinStorePool {
public:
    BinStorePool(const raster::Kernels& kernels, uint32_t seats) : kernels_(kernels), seats_(seats) {}

    std::shared_ptr<BinStore> take();

private:
    const raster::Kernels& kernels_;
    uint32_t seats_;
    std::vector<std::shared_ptr<BinStore>> stores_;
};

} // namespace mygpu::device::pass
