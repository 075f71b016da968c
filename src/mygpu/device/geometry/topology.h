// SPDX-License-Identifier: MIT
// How each topology makes primitives of a run of vertices. Quads and polygons become triangles.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/spec/state.h"

namespace mygpu::device::geometry {

/// Primitives p to q of a run use a window of consecutive places in it. A few places at the ends of a window
/// stand for another vertex: a fan's hub, the start of a loop, or a missing neighbour.
class Pattern {
public:
    /// The offset of a corner that is always the first place of the window.
    static constexpr uint32_t kHub = 0xff;

    Pattern() = default;
    Pattern(spec::Topology topology, bool provoking_first, uint32_t patch_vertices);

    [[nodiscard]] spec::Topology topology() const { return topology_; }
    [[nodiscard]] uint32_t corners() const { return corners_; }
    /// How many primitives a run of vertices makes.
    [[nodiscard]] uint32_t primitives(uint32_t vertices) const;
    /// How many of the application's primitives those are.
    [[nodiscard]] uint32_t whole_primitives(uint32_t primitives) const;

    /// For quads, `first` and `count` are even.
    [[nodiscard]] uint32_t window_start(uint32_t first) const { return (first >> split_log2_) * step_; }
    [[nodiscard]] uint32_t window_size(uint32_t count) const
    {
        return ((count - 1) >> split_log2_) * step_ + span_;
    }
    /// Place i of a run is its vertex i - lead().
    [[nodiscard]] uint32_t lead() const
    {
        return topology_ == spec::Topology::TriangleStripAdjacency ? 2 : 0;
    }

    /// A corner of primitive p is at place p / 2 * pair_step() + offset(p % 2, corner).
    [[nodiscard]] uint32_t pair_step() const { return (2 * step_) >> split_log2_; }
    [[nodiscard]] uint32_t offset(uint32_t parity, uint32_t corner) const
    {
        return offsets_ == nullptr ? parity * step_ + corner : (*offsets_)[parity][corner];
    }

    /// Whether every place stands for its own vertex, so that any two windows of a size are alike.
    [[nodiscard]] bool is_periodic() const;

    /// The PrimitiveFlags of primitive `index` of the `total` in a run.
    [[nodiscard]] uint8_t flags(uint32_t index, uint32_t total) const;

    using Offsets = std::array<std::array<uint8_t, 6>, 2>;

private:
    const Offsets* offsets_ = nullptr; ///< null if corners simply follow one another
    spec::Topology topology_{};
    uint8_t corners_ = 0;
    uint8_t span_ = 0; ///< the places that one whole primitive uses
    uint8_t step_ = 0; ///< from one whole primitive to the next
    uint8_t split_log2_ = 0;
};

/// Only separate triangles, separate quads and polygons obey their vertices' edge flags.
bool obeys_edge_flags(spec::Topology topology);

} // namespace mygpu::device::geometry
