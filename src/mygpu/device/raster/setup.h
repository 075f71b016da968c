// SPDX-License-Identifier: MIT
// Clips, culls, sets up and bins what the geometry stages make.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "mygpu/device/geometry/front_end.h"
#include "mygpu/device/raster/bins.h"
#include "mygpu/device/raster/raster_state.h"

namespace mygpu::device::shader {
struct InputWeights;
}

namespace mygpu::device::raster {

struct Kernels;

/// What every path through setup works with.
struct SetupContext {
    const RasterState* state = nullptr;
    geometry::VertexLayout layout;
    const shader::InputWeights* input_weights = nullptr; ///< null if nothing is shaded
    BinWriter bins;
    uint32_t unclipped = 0; ///< primitives that left the clipper
    uint32_t binned = 0;
    double stipple_position = 0; ///< pixels along the line strip so far

    /// Where a word is in a vertex. Distances1 follows Distances0, so components there go up to 7.
    [[nodiscard]] size_t offset_B(spec::Location location, uint32_t component) const
    {
        return layout.offset_B(static_cast<uint32_t>(location)) + size_t{component} * 4;
    }

    template <typename T>
    [[nodiscard]] T read(const std::byte* vertex, spec::Location location, uint32_t component) const
    {
        T value;
        std::memcpy(&value, vertex + offset_B(location, component), sizeof value);
        return value;
    }
};

/// The general paths, for primitive `index`. They handle everything; the kernels in small_*.cpp handle the
/// common cases.
void set_up_triangle(SetupContext& context, const geometry::Primitives& primitives, uint32_t index);
void set_up_line(SetupContext& context, const geometry::Primitives& primitives, uint32_t index);
void set_up_point(SetupContext& context, const geometry::Primitives& primitives, uint32_t index);

/// One for each core.
class Setup {
public:
    explicit Setup(const Kernels& kernels) : kernels_(kernels) {}

    BinWriter& bins() { return context_.bins; }
    void begin_draw(const Draw& draw, Core& core);
    void set_stipple_position(double pixels) { context_.stipple_position = pixels; }

    /// As for a geometry::PrimitiveSink.
    std::byte* allocate_vertices(size_t size_B);
    void accept(const geometry::Primitives& primitives);

private:
    const Kernels& kernels_;
    Core* core_ = nullptr;
    SetupContext context_;
    std::byte* latest_vertices_ = nullptr;
};

} // namespace mygpu::device::raster
