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
struct Task {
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
        : b_(b), shape_(shape), task_{b.argument()}, grid_{task_.scalar(offsetof(Task, grid))},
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
                             : task_.word(axis == 1 ? offsetof(Task, y) : offsetof(Task, z));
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

    Scalar shared_memory() override { return task_.scalar(offsetof(Task, shared)); }

private:
    vir::Builder& b_;
    const GroupShape& shape_;
    Fields task_, grid_;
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
        const Fields task{b.argument()};
        const Scalar first_x = task.scalar(offsetof(Task, first_x));
        if (yields()) {
            const Scalar warp = task.scalar(offsetof(Task, warp));
            b.begin_if(warp == int64_t{0});
            shader::zero_rows(b, task.scalar(offsetof(Task, shared)), shared_rows());
            b.end_if();
            return run_warp(b, first_x, warp);
        }
        repeat(first_x, task.scalar(offsetof(Task, end_x)), [&](Scalar x) {
            shader::zero_rows(b, task.scalar(offsetof(Task, shared)), shared_rows());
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
        const Fields grid{Fields{b.argument()}.scalar(offsetof(Task, grid))};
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

void run_groups_in_step(Core& core, const vir::Routine& routine, const Task& span, uint32_t warps,
                        ScratchBuffer& frames)
{
    std::array<Task, kMaxWarps> tasks;
    for (uint64_t x = span.first_x; x < span.end_x; ++x) {
        for (uint32_t warp = 0; warp < warps; ++warp)
            tasks[warp] = {span.grid, span.shared, x, x + 1, span.y, span.z, warp};
        shader::run_workgroup<Task>(core, routine, std::span(tasks).first(warps), frames);
    }
}

} // namespace

void dispatch(const JobContext& job, State& state, shader::Binder& binder, const spec::Dispatch& packet,
              std::span<const CounterSink> counters)
{
    const shader::Program* program = state.stage(spec::Stage::Compute).program;
    if (program == nullptr)
        raise_fault(FaultKind::BadPacket, "a dispatch has no compute shader");
    const GroupShape shape{packet.group_size};
    const uint64_t invocations = uint64_t{shape.size[0]} * shape.size[1] * shape.size[2];
    if (invocations == 0 || invocations > spec::kMaxInvocations)
        raise_fault(FaultKind::BadPacket, "a bad size of workgroup");

    Grid grid;
    grid.groups = packet.indirect != 0 ? job.memory.read<Extent>(packet.indirect) : packet.groups;
    const auto [width, height, depth] = grid.groups;
    if (std::max({width, height, depth}) > spec::kMaxGroups)
        raise_fault(FaultKind::BadPacket, "too many workgroups");
    const uint64_t groups = uint64_t{width} * height * depth;
    if (packet.indirect != 0 && groups * invocations > kMaxIndirectWork)
        raise_fault(FaultKind::BadPacket, "too many invocations");
    if (groups == 0)
        return;
    grid.bindings = binder.bind(job, state, spec::Stage::Compute);
    number_invocations(shape, grid);

    const ComputeKernel kernel(*program, *grid.bindings.resources, shape);
    RoutineKey key("compute shader");
    shader::add_to_key(key, *program, *grid.bindings.resources);
    key.add(shape.size);
    const vir::Routine& routine = job.routines.get(key, [&](vir::Builder& b) { kernel.build(b); });

    const uint64_t span =
        std::clamp<uint64_t>(groups / (kSpansPerCore * job.cores.size()), 1, kSpanWarps / shape.warps());
    std::atomic<uint64_t> next{0};
    const size_t frames_B = (routine.frame_size_B() + 1) * (kernel.yields() ? shape.warps() : 1);
    const uint64_t cores = std::min<uint64_t>({groups, job.cores.size(), 1 + kFramesBudget_B / frames_B});
    job.cores.run(static_cast<uint32_t>(cores), [&](Core& core) {
        ScratchBuffer shared_memory, frames;
        std::byte* shared = shared_memory.get(size_t{kernel.shared_rows()} * 64 + kReadSlack_B);
        core.begin_counting(counters);
        for (uint64_t group = 0; (group = next.fetch_add(span, std::memory_order_relaxed)) < groups;) {
            const uint64_t end = std::min(group + span, groups);
            core.count(spec::Counter::ComputeInvocations, (end - group) * invocations);
            while (group < end) {
                const uint64_t x = group % grid.groups[0];
                const uint64_t row = group / grid.groups[0];
                const Task task{&grid,
                                shared,
                                x,
                                std::min<uint64_t>(grid.groups[0], x + (end - group)),
                                static_cast<uint32_t>(row % grid.groups[1]),
                                static_cast<uint32_t>(row / grid.groups[1]),
                                0};
                if (kernel.yields())
                    run_groups_in_step(core, routine, task, shape.warps(), frames);
                else
                    core.run(routine, &task);
                group += task.end_x - x;
            }
        }
        core.end_counting(counters);
    });
}

} // namespace mygpu::device::compute
