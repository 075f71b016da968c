// SPDX-License-Identifier: MIT
// Cores take spans of workgroups. Without barriers one call of the routine runs a whole span, warp after
// warp; with them, each warp of a group is a coroutine.
#include "mygpu/device/compute/dispatch.h"

#include <algorithm>
#include <atomic>

#include "mygpu/device/shader/fields.h"
#include "mygpu/device/shader/translate.h"
#include "mygpu/device/shader/workgroup.h"

namespace mygpu::device::compute {

namespace {

using isa::SystemValue;
using shader::Fields;
using vir::Int;
using vir::Scalar;
using Extent = std::array<uint32_t, 3>;

constexpr uint32_t kMaxWarps = spec::kMaxInvocations / kLanes;
/// A span is large enough that taking it costs nothing, and small enough to keep all cores busy.
constexpr uint64_t kSpanWarps = 256;
constexpr uint64_t kSpansPerCore = 8;
/// In vector instructions: less work than this is done before a thread would wake.
constexpr uint64_t kSmallCost = 100'000;
/// Workgroups with barriers and large arrays run on fewer cores, so that their frames stay within this.
constexpr size_t kFramesBudget_B = size_t{256} << 20;

/// What all of a dispatch's warps share.
struct Grid {
    shader::Bindings bindings;
    Extent groups;
    /// x, y and z of each invocation of a group.
    alignas(64) std::array<std::array<uint32_t, spec::kMaxInvocations>, 3> local_ids;
};

/// The routine's argument: groups along x, or one warp of one group.
struct GroupRun {
    const Grid* grid;
    std::byte* shared;
    uint64_t first_x, end_x;
    uint32_t y, z;
    uint64_t warp;
};

struct GroupShape {
    Extent size;

    [[nodiscard]] uint32_t invocations() const { return size[0] * size[1] * size[2]; }
    [[nodiscard]] uint32_t warps() const { return (invocations() + kLanes - 1) / kLanes; }
};

class ComputeIo final : public shader::StageIo {
public:
    ComputeIo(vir::Builder& b, const GroupShape& shape, Scalar group_x, Scalar warp)
        : b_(b), shape_(shape), run_{b.argument()}, grid_{run_.scalar(offsetof(GroupRun, grid))},
          group_x_(group_x), warp_(warp)
    {
    }

    [[nodiscard]] Int local_index() const
    {
        return splat(warp_ * int64_t{kLanes}) + shader::lane_indices(b_);
    }

    Int system_value(SystemValue value, uint32_t component) override
    {
        const size_t axis = std::min(component, 2U);
        switch (value) {
        case SystemValue::LocalId:
            if (shape_.size[axis] == 1)
                return b_.constant(0);
            if (shape_.size[axis] == shape_.invocations())
                return local_index();
            return Fields{grid_.base + warp_ * 64}.row(offsetof(Grid, local_ids) +
                                                       axis * sizeof(Grid::local_ids[0]));
        case SystemValue::LocalIndex:
            return local_index();
        case SystemValue::GroupId:
            return axis == 0 ? splat(group_x_)
                             : run_.word(axis == 1 ? offsetof(GroupRun, y) : offsetof(GroupRun, z));
        case SystemValue::GroupCount:
            return grid_.word(offsetof(Grid, groups) + 4 * axis);
        case SystemValue::GroupSize:
            return b_.constant(shape_.size[axis]);
        case SystemValue::WarpIndex:
            return splat(warp_);
        case SystemValue::WarpCount:
            return b_.constant(shape_.warps());
        default:
            return StageIo::system_value(value, component);
        }
    }

    /// Idle lanes go on counting, or start the group again.
    [[nodiscard]] shader::LaneFacts facts_of(SystemValue value, uint32_t component) const override
    {
        const shader::LaneFacts counting{1, shape_.warps() * kLanes - 1};
        if (value != SystemValue::LocalId)
            return value == SystemValue::LocalIndex ? counting : shader::kUniform;
        const uint32_t axis = std::min(component, 2U);
        const uint32_t last = shape_.size[axis] - 1;
        if (last == 0)
            return {0, 0};
        if (shape_.size[axis] == shape_.invocations())
            return counting;
        if (shape_.size[0] % kLanes == 0)
            return {axis == 0 ? 1 : 0, last};
        return {{}, last};
    }

    void barrier() override
    {
        if (shape_.warps() > 1)
            b_.yield();
    }

    Scalar shared_memory() override { return run_.scalar(offsetof(GroupRun, shared)); }

private:
    vir::Builder& b_;
    const GroupShape& shape_;
    Fields run_, grid_;
    Scalar group_x_, warp_;
};

class ComputeKernel {
public:
    ComputeKernel(const shader::Program& program, const shader::Resources& resources, const GroupShape& shape)
        : program_(program), resources_(resources), shape_(shape)
    {
    }

    [[nodiscard]] bool yields() const { return program_.usage.has_barriers && shape_.warps() > 1; }
    [[nodiscard]] uint32_t shared_rows() const { return (program_.descriptor.shared_size_B + 63) / 64; }

    void build(vir::Builder& b) const
    {
        const Fields run{b.argument()};
        const Scalar first_x = run.scalar(offsetof(GroupRun, first_x));
        if (yields()) {
            const Scalar warp = run.scalar(offsetof(GroupRun, warp));
            b.begin_if(warp == int64_t{0});
            shader::zero_rows(b, run.scalar(offsetof(GroupRun, shared)), shared_rows());
            b.end_if();
            return run_warp(b, first_x, warp);
        }
        repeat(first_x, run.scalar(offsetof(GroupRun, end_x)), [&](Scalar x) {
            shader::zero_rows(b, run.scalar(offsetof(GroupRun, shared)), shared_rows());
            if (shape_.warps() == 1)
                run_warp(b, x, b.constant_scalar(0));
            else
                repeat(b.constant_scalar(0), b.constant_scalar(shape_.warps()),
                       [&](Scalar warp) { run_warp(b, x, warp); });
        });
    }

private:
    /// The range is not empty.
    static void repeat(Scalar first, Scalar end, FunctionRef<void(Scalar)> body)
    {
        vir::Builder& b = *first.builder;
        const auto next = b.variable(first);
        b.begin_loop();
        const Scalar index = b.get(next);
        body(index);
        b.set(next, index + 1);
        b.break_if(index + 1 == end);
        b.end_loop();
    }

    void run_warp(vir::Builder& b, Scalar group_x, Scalar warp) const
    {
        ComputeIo io(b, shape_, group_x, warp);
        const vir::Mask live = shape_.invocations() % kLanes == 0
                                   ? b.constant_mask(0xffff)
                                   : less_signed(io.local_index(), shape_.invocations());
        const Fields grid{Fields{b.argument()}.scalar(offsetof(GroupRun, grid))};
        shader::translate(b, {program_, resources_, grid.address(offsetof(Grid, bindings)), live}, io);
    }

    const shader::Program& program_;
    const shader::Resources& resources_;
    const GroupShape& shape_;
};

void number_invocations(const GroupShape& shape, Grid& grid)
{
    Extent id{};
    for (uint32_t i = 0; i < shape.warps() * kLanes; ++i) {
        for (size_t axis = 0; axis < id.size(); ++axis)
            grid.local_ids[axis][i] = id[axis];
        for (size_t axis = 0; axis < id.size() && ++id[axis] == shape.size[axis]; ++axis)
            id[axis] = 0;
    }
}

void run_groups_in_step(Core& core, const vir::Routine& routine, const GroupRun& span, uint32_t warps,
                        ScratchBuffer& frames)
{
    std::array<GroupRun, kMaxWarps> runs;
    for (uint64_t x = span.first_x; x < span.end_x; ++x) {
        for (uint32_t warp = 0; warp < warps; ++warp)
            runs[warp] = {span.grid, span.shared, x, x + 1, span.y, span.z, warp};
        shader::run_workgroup<GroupRun>(core, routine, std::span(runs).first(warps), frames);
    }
}

/// Its parts are spans of workgroups.
class DispatchTask final : public Operation {
public:
    DispatchTask(const JobContext& job, State& state, shader::Binder& binder, const GroupShape& shape,
                 const Extent& groups, std::span<const CounterSink> counters);

    bool run_part(Core& core, uint32_t seat) override;

private:
    struct Scratch {
        ScratchBuffer shared_memory, frames;
    };

    void run_groups(Core& core, Scratch& scratch, uint64_t group, uint64_t end) const;

    Grid grid_;
    GroupShape shape_;
    std::span<const CounterSink> counters_;
    const vir::Routine* routine_ = nullptr;
    bool yields_ = false;
    size_t shared_B_ = 0;
    uint64_t groups_;
    uint64_t span_ = 1;
    std::vector<std::unique_ptr<Scratch>> scratch_; ///< for each seat, while it has work
    alignas(64) std::atomic<uint64_t> next_{0};
};

DispatchTask::DispatchTask(const JobContext& job, State& state, shader::Binder& binder,
                           const GroupShape& shape, const Extent& groups,
                           std::span<const CounterSink> counters)
    : Operation(TaskKind::Compute), shape_(shape), counters_(counters),
      groups_(uint64_t{groups[0]} * groups[1] * groups[2])
{
    {
        const Watch::Scope for_task(Watch::deferring_to(accesses));
        grid_.bindings = binder.bind(job, state, spec::Stage::Compute);
        note_writes_to(counters);
    }
    grid_.groups = groups;
    number_invocations(shape, grid_);

    const shader::Program& program = *state.stage(spec::Stage::Compute).program;
    const ComputeKernel kernel(program, *grid_.bindings.resources, shape);
    RoutineKey key("compute shader");
    shader::add_to_key(key, program, *grid_.bindings.resources);
    key.add(shape.size);
    routine_ = &job.routines.get(key, [&](vir::Builder& b) { kernel.build(b); });
    yields_ = kernel.yields();
    shared_B_ = size_t{kernel.shared_rows()} * 64 + kReadSlack_B;

    span_ = std::clamp<uint64_t>(groups_ / (kSpansPerCore * job.cores.size()), 1, kSpanWarps / shape.warps());
    const size_t frames_B = (routine_->frame_size_B() + 1) * (yields_ ? shape.warps() : 1);
    width = std::min<uint64_t>({groups_, job.cores.size(), 1 + kFramesBudget_B / frames_B});
    small = groups_ * shape.warps() < kSmallCost / (program.usage.cost + 1);
    scratch_.resize(width);
}

bool DispatchTask::run_part(Core& core, uint32_t seat)
{
    const uint64_t first = next_.fetch_add(span_, std::memory_order_relaxed);
    const uint64_t end = std::min(first + span_, groups_);
    std::unique_ptr<Scratch>& scratch = scratch_[seat];
    if (first < end) {
        if (!scratch)
            scratch = std::make_unique<Scratch>();
        core.begin_counting(counters_);
        core.count(spec::Counter::ComputeInvocations, (end - first) * shape_.invocations());
        run_groups(core, *scratch, first, end);
        core.end_counting(counters_);
    }
    if (end == groups_)
        scratch.reset();
    return end != groups_;
}

void DispatchTask::run_groups(Core& core, Scratch& scratch, uint64_t group, uint64_t end) const
{
    while (group < end) {
        const uint64_t x = group % grid_.groups[0];
        const uint64_t row = group / grid_.groups[0];
        const GroupRun run{&grid_,
                           scratch.shared_memory.get(shared_B_),
                           x,
                           std::min<uint64_t>(grid_.groups[0], x + (end - group)),
                           static_cast<uint32_t>(row % grid_.groups[1]),
                           static_cast<uint32_t>(row / grid_.groups[1]),
                           0};
        if (yields_)
            run_groups_in_step(core, *routine_, run, shape_.warps(), scratch.frames);
        else
            core.run(*routine_, &run);
        group += run.end_x - x;
    }
}

} // namespace

std::shared_ptr<Operation> prepare_dispatch(const JobContext& job, State& state, shader::Binder& binder,
                                            const spec::Dispatch& packet,
                                            std::span<const CounterSink> counters)
{
    const shader::Program* program = state.stage(spec::Stage::Compute).program;
    if (program == nullptr)
        raise_fault(FaultKind::BadPacket, "a dispatch has no compute shader");
    const GroupShape shape{packet.group_size};
    const uint64_t invocations = uint64_t{shape.size[0]} * shape.size[1] * shape.size[2];
    if (invocations == 0 || invocations > spec::kMaxInvocations)
        raise_fault(FaultKind::BadPacket, "a bad size of workgroup");

    const Extent extent = packet.indirect != 0 ? job.memory.read<Extent>(packet.indirect) : packet.groups;
    const auto [width, height, depth] = extent;
    if (std::max({width, height, depth}) > spec::kMaxGroups)
        raise_fault(FaultKind::BadPacket, "too many workgroups");
    const uint64_t groups = uint64_t{width} * height * depth;
    if (packet.indirect != 0 && groups * invocations > kMaxIndirectWork)
        raise_fault(FaultKind::BadPacket, "too many invocations");
    if (groups == 0)
        return nullptr;
    return std::make_shared<DispatchTask>(job, state, binder, shape, extent, counters);
}

} // namespace mygpu::device::compute
