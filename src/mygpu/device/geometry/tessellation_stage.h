// SPDX-License-Identifier: MIT
// Tessellation: the control shader, the tessellator and the evaluation shader.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "mygpu/device/geometry/tessellation_shaders.h"

namespace mygpu::device::geometry {

struct TessellatorMode {
    spec::TessDomain domain{};
    spec::TessSpacing spacing{};
    bool ccw = false;
    bool points = false;

    bool operator==(const TessellatorMode&) const = default;
};

/// Of the primitives that an evaluation shader's patches become.
uint32_t tessellated_corners(const spec::Shader& evaluation);

/// All that the stage needs for one draw.
struct TessellationPlan {
    const vir::Routine* control = nullptr; ///< null if patches pass through
    const vir::Routine* evaluation = nullptr;
    shader::Bindings control_bindings, evaluation_bindings;
    VertexLayout input, output;
    PatchLayout patch;
    TessellatorMode mode;
    uint32_t output_corners = 0;
    /// Four outer and two inner, as they lie in a patch.
    std::array<float, 6> default_levels{};
};

/// The state has an evaluation shader, and a valid size of patch.
const TessellationPlan& plan_tessellation(const JobContext& job, State& state, shader::Binder& binder,
                                          VertexLayout output);

/// Belongs to one core.
class TessellationStage final : public Consumer {
public:
    TessellationStage();
    ~TessellationStage();

    void begin(const TessellationPlan& plan, Core& core, Consumer& next);
    std::byte* allocate(size_t size_B, uint32_t stream) override;
    void consume(const PrimitiveList& list, const std::byte* vertices) override;

private:
    class Tessellator;
    struct Pending;

    void pass_through(const PrimitiveList& list, const std::byte* vertices);
    void run_control(const PrimitiveList& list, const std::byte* vertices);
    void tessellate(uint32_t patch_offset_B, uint32_t id);
    void evaluate();

    const TessellationPlan* plan_ = nullptr;
    Core* core_ = nullptr;
    Consumer* next_ = nullptr;
    std::byte* patches_ = nullptr;
    ScratchBuffer input_, patch_memory_, frames_;
    std::unique_ptr<Tessellator> tessellator_;
    std::unique_ptr<Pending> pending_;
};

} // namespace mygpu::device::geometry
