// SPDX-License-Identifier: MIT
// Runs a list of patches through the control shader, and then evaluates their domain points a thousand or so
// at a time. Small patches thus share warps, and large ones need bounded memory.
#include "mygpu/device/geometry/tessellation_stage.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "mygpu/device/shader/workgroup.h"
#include "tessellator/p_tessellator.h"

namespace mygpu::device::geometry {

namespace {

constexpr uint32_t kEnoughPoints = 1024;
constexpr uint32_t kEnoughPrimitives = 2048;
/// The largest patch is 64 by 64 pairs of triangles.
constexpr uint32_t kPitch = kEnoughPrimitives + 2 * 64 * 64 + kLanes;

using Levels = std::array<float, 6>;

pipe_tessellator* create_tessellator(const TessellatorMode& mode)
{
    constexpr std::array kDomains{MESA_PRIM_POINTS, MESA_PRIM_TRIANGLES, MESA_PRIM_QUADS, MESA_PRIM_LINES};
    constexpr std::array kSpacings{PIPE_TESS_SPACING_EQUAL, PIPE_TESS_SPACING_FRACTIONAL_ODD,
                                   PIPE_TESS_SPACING_FRACTIONAL_EVEN};
    // Mesa's tessellator follows Direct3D, whose domain is the mirror image of ours.
    return p_tess_init(kDomains[static_cast<size_t>(mode.domain)],
                       kSpacings[static_cast<size_t>(mode.spacing)], mode.ccw, mode.points);
}

void write_blank_patch(const PatchLayout& layout, std::byte* patch)
{
    std::memset(patch, 0, layout.size_B());
    std::byte* next = patch + layout.header_B;
    for (uint32_t vertex = 0; vertex < layout.vertices; ++vertex) {
        for (uint64_t rest = layout.vertex.locations; rest != 0; rest &= rest - 1, next += 16) {
            const uint32_t w = unwritten(std::countr_zero(rest), 3);
            std::memcpy(next + 12, &w, sizeof w);
        }
    }
}

} // namespace

/// Keeps its last result, because neighbouring patches often have the same levels.
class TessellationStage::Tessellator {
public:
    explicit Tessellator(const TessellatorMode& mode)
        : mode_(mode), tessellator_(create_tessellator(mode), p_tess_destroy)
    {
        if (!tessellator_)
            throw std::bad_alloc();
    }

    [[nodiscard]] const TessellatorMode& mode() const { return mode_; }

    const pipe_tessellator_data& tessellate(const Levels& levels)
    {
        if (levels != levels_) {
            const pipe_tessellation_factors factors{
                {levels[0], levels[1], levels[2], levels[3]}, {levels[4], levels[5]}, {}};
            p_tessellate(tessellator_.get(), &factors, &result_);
            levels_ = levels;
        }
        return result_;
    }

private:
    TessellatorMode mode_;
    std::unique_ptr<pipe_tessellator, void (*)(pipe_tessellator*)> tessellator_;
    /// Levels of zero give nothing.
    Levels levels_{};
    pipe_tessellator_data result_{};
};

/// What has been tessellated, but not yet evaluated.
struct TessellationStage::Pending {
    DomainPoints points;
    std::array<uint16_t, size_t{3} * kPitch> numbers;
    std::array<uint32_t, kPitch> ids;
    std::array<uint8_t, kPitch> flags;
    uint32_t point_count = 0;
    uint32_t count = 0;
};

uint32_t tessellated_corners(const spec::Shader& evaluation)
{
    if (evaluation.tess_points)
        return 1;
    return evaluation.tess_domain == spec::TessDomain::Isolines ? 2 : 3;
}

const TessellationPlan& plan_tessellation(const JobContext& job, State& state, shader::Binder& binder,
                                          VertexLayout output)
{
    const shader::Program* control = state.stage(spec::Stage::TessControl).program;
    const shader::Program& evaluation = *state.stage(spec::Stage::TessEval).program;
    const spec::Shader& descriptor = evaluation.descriptor;
    const spec::SetTessellation& fixed = state.tessellation;

    auto& plan = job.arena.make<TessellationPlan>();
    plan.output = output;
    plan.mode = {descriptor.tess_domain, descriptor.tess_spacing, descriptor.tess_ccw,
                 descriptor.tess_points};
    plan.output_corners = tessellated_corners(descriptor);
    std::copy_n(fixed.outer_levels.begin(), 4, plan.default_levels.begin());
    std::copy_n(fixed.inner_levels.begin(), 2, plan.default_levels.begin() + 4);

    uint64_t patch_locations = evaluation.usage.patch_locations | 3;
    plan.input = plan.patch.vertex = {evaluation.usage.inputs};
    plan.patch.vertices = fixed.patch_vertices;
    if (control != nullptr) {
        patch_locations |= control->usage.patch_locations;
        plan.input = {control->usage.inputs};
        plan.patch.vertex.locations |= control->usage.outputs | control->usage.outputs_read;
        plan.patch.vertices = control->descriptor.output_vertices;
    }
    plan.patch.header_B = 16 * std::bit_width(patch_locations);

    if (control != nullptr) {
        plan.control_bindings = binder.bind(job, state, spec::Stage::TessControl);
        plan.control = &control_routine(job.routines, *control, *plan.control_bindings.resources,
                                        fixed.patch_vertices, plan.patch);
    }
    plan.evaluation_bindings = binder.bind(job, state, spec::Stage::TessEval);
    plan.evaluation = &evaluation_routine(job.routines, evaluation, *plan.evaluation_bindings.resources,
                                          plan.patch, output);
    return plan;
}

TessellationStage::TessellationStage() = default;
TessellationStage::~TessellationStage() = default;

void TessellationStage::begin(const TessellationPlan& plan, Core& core, Consumer& next)
{
    plan_ = &plan;
    core_ = &core;
    next_ = &next;
    if (!pending_) {
        pending_ = std::make_unique<Pending>();
        pending_->flags.fill(kAllEdges | kStartsStrip);
    }
    pending_->point_count = pending_->count = 0;
    if (!tessellator_ || tessellator_->mode() != plan.mode)
        tessellator_ = std::make_unique<Tessellator>(plan.mode);
}

std::byte* TessellationStage::allocate(size_t size_B, uint32_t)
{
    return input_.get(size_B + 64);
}

void TessellationStage::consume(const PrimitiveList& list, const std::byte* vertices)
{
    const uint32_t patch_B = plan_->patch.size_B();
    patches_ = patch_memory_.get(size_t{list.count} * patch_B + 64);
    write_blank_patch(plan_->patch, patches_);
    for (size_t patch = 1; patch < list.count; ++patch)
        std::memcpy(patches_ + patch * patch_B, patches_, patch_B);
    if (plan_->control != nullptr)
        run_control(list, vertices);
    else
        pass_through(list, vertices);
    core_->count(spec::Counter::TessControlPatches, list.count);

    for (uint32_t patch = 0; patch < list.count; ++patch) {
        tessellate(patch * patch_B, list.ids[patch]);
        if (pending_->point_count >= kEnoughPoints || pending_->count >= kEnoughPrimitives)
            evaluate();
    }
    if (pending_->point_count != 0)
        evaluate();
}

void TessellationStage::pass_through(const PrimitiveList& list, const std::byte* vertices)
{
    const PatchLayout& layout = plan_->patch;
    const size_t stride_B = layout.vertex.stride_B();
    for (size_t index = 0; index < list.count; ++index) {
        std::byte* patch = patches_ + index * layout.size_B();
        std::memcpy(patch, &plan_->default_levels, sizeof(Levels));
        for (uint32_t corner = 0; corner < list.corners; ++corner)
            std::memcpy(patch + layout.header_B + corner * stride_B,
                        vertices + list.corner(corner)[index] * stride_B, stride_B);
    }
}

/// A warp takes as many whole patches as fit. A patch of more than 16 vertices takes two warps.
void TessellationStage::run_control(const PrimitiveList& list, const std::byte* vertices)
{
    const uint32_t size = plan_->patch.vertices;
    const uint32_t together = std::max(1U, kLanes / size);
    std::array<ControlWarp, spec::kMaxPatchVertices / kLanes> warps{};
    for (ControlWarp& warp : warps) {
        warp.bindings = &plan_->control_bindings;
        warp.vertices = vertices;
        warp.patches = patches_;
    }
    for (uint32_t first = 0; first < list.count; first += together) {
        const uint32_t invocations = std::min(together, list.count - first) * size;
        for (uint32_t i = 0; i < invocations; ++i) {
            ControlWarp& warp = warps[i / kLanes];
            const uint32_t lane = i % kLanes;
            const uint32_t patch = first + i / size;
            locate_corners(list, patch, plan_->input, lane, warp.corners);
            warp.patch_offsets[lane] = patch * plan_->patch.size_B();
            warp.primitive_ids[lane] = list.ids[patch];
            warp.invocation_ids[lane] = i % size;
            warp.lanes = (2U << lane) - 1;
        }
        shader::run_workgroup<ControlWarp>(*core_, *plan_->control,
                                           std::span(warps).first(whole_warps(size) / kLanes), frames_);
    }
}

void TessellationStage::tessellate(uint32_t patch_offset_B, uint32_t id)
{
    Levels levels;
    std::memcpy(&levels, patches_ + patch_offset_B, sizeof levels);
    const pipe_tessellator_data& result = tessellator_->tessellate(levels);

    Pending& pending = *pending_;
    const uint32_t first = pending.point_count;
    const uint32_t points = result.num_domain_points;
    std::copy_n(result.domain_points_u, points, &pending.points.u[first]);
    std::copy_n(result.domain_points_v, points, &pending.points.v[first]);
    std::fill_n(&pending.points.patch_offsets[first], points, patch_offset_B);
    std::fill_n(&pending.points.primitive_ids[first], points, id);
    pending.point_count += points;

    const size_t corners = plan_->output_corners;
    const size_t count = result.num_indices / corners;
    for (size_t corner = 0; corner < corners; ++corner) {
        uint16_t* numbers = &pending.numbers[corner * kPitch + pending.count];
        for (size_t i = 0; i < count; ++i)
            numbers[i] = static_cast<uint16_t>(first + result.indices[i * corners + corner]);
    }
    std::fill_n(&pending.ids[pending.count], count, id);
    pending.count += count;
}

void TessellationStage::evaluate()
{
    Pending& pending = *pending_;
    std::byte* vertices =
        next_->allocate(size_t{whole_warps(pending.point_count)} * plan_->output.stride_B(), 0);
    const Evaluation argument{&plan_->evaluation_bindings, patches_, &pending.points, pending.point_count,
                              vertices};
    core_->run(*plan_->evaluation, &argument);
    core_->count(spec::Counter::TessEvalInvocations, pending.point_count);

    for (size_t corner = 0; corner < plan_->output_corners; ++corner)
        std::fill_n(&pending.numbers[corner * kPitch + pending.count], kLanes, 0);
    next_->consume({plan_->output_corners, pending.count, pending.numbers.data(), kPitch, pending.ids.data(),
                    pending.flags.data()},
                   vertices);
    pending.point_count = pending.count = 0;
}

} // namespace mygpu::device::geometry
