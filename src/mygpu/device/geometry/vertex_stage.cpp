// SPDX-License-Identifier: MIT
// Builds the vertex routine, a loop over the warps of a chunk, and binds the vertex buffers that it reads.
#include "mygpu/device/geometry/vertex_stage.h"

#include <bit>

#include "mygpu/device/format/exact_gather.h"
#include "mygpu/device/geometry/records.h"
#include "mygpu/device/shader/fields.h"

namespace mygpu::device::geometry {

namespace {

using shader::Fields;
using vir::Access;
using vir::Int;
using Fetch = VertexStage::Fetch;

struct VertexArgument {
    const VertexPlan* plan;
    const Assembly* assembly;
    std::byte* vertices;
    uint64_t count;
    uint32_t first_vertex, first_instance;
};

class VertexIo final : public OutputsInVariables {
public:
    VertexIo(vir::Builder& b, VertexLayout layout, Fields plan, Int vertex_id, Int instance_id)
        : OutputsInVariables(b, layout), plan_(plan), vertex_id_(vertex_id), instance_id_(instance_id)
    {
    }

    /// Fetches every input. The optimiser drops the components that nothing reads.
    void fetch(uint64_t inputs, std::span<const Fetch> fetches)
    {
        const Fields streams{plan_.scalar(offsetof(VertexPlan, streams))};
        for (size_t i = 0; inputs != 0; inputs &= inputs - 1, ++i)
            inputs_[std::countr_zero(inputs)] =
                attribute(fetches[i], {streams.address(i * sizeof(AttributeStream))});
    }

    Int system_value(isa::SystemValue value, uint32_t component) override
    {
        switch (value) {
        case isa::SystemValue::VertexId:
            return vertex_id_;
        case isa::SystemValue::InstanceId:
            return instance_id_;
        case isa::SystemValue::FirstVertex:
            return plan_.word(offsetof(VertexPlan, first_vertex));
        case isa::SystemValue::IsIndexed:
            return plan_.word(offsetof(VertexPlan, is_indexed));
        case isa::SystemValue::BaseInstance:
            return plan_.word(offsetof(VertexPlan, base_instance));
        case isa::SystemValue::View:
            return plan_.word(offsetof(VertexPlan, view));
        case isa::SystemValue::DrawId:
            return plan_.word(offsetof(VertexPlan, draw_id));
        default:
            return StageIo::system_value(value, component);
        }
    }

    Int load_input(const shader::IoAccess& access) override
    {
        Int value = inputs_[access.location][access.component];
        for (uint32_t i = 1; i < access.range; ++i)
            value = select(access.offset == i, inputs_[access.location + i][access.component], value);
        return value;
    }

private:
    Int element_index(Fetch::Rate rate, Fields stream)
    {
        if (rate == Fetch::Rate::Vertex)
            return vertex_id_;
        const Int step =
            rate == Fetch::Rate::Instance
                ? instance_id_
                : shader::divide_unsigned(instance_id_, stream.word(offsetof(AttributeStream, divisor)));
        return step + plan_.word(offsetof(VertexPlan, base_instance));
    }

    format::Channels attribute(const Fetch& fetch, Fields stream)
    {
        if (fetch.format.layout == spec::DataLayout::None)
            return {b_.constant(0), b_.constant(0), b_.constant(0), as_int(b_.constant_float(1.0F))};
        const Fields data{stream.scalar(offsetof(AttributeStream, data))};
        const uint32_t size_B = shape_of(fetch.format.layout).size_B;
        const vir::Scalar residency = stream.address(offsetof(AttributeStream, residency));
        if (fetch.rate == Fetch::Rate::Never && fetch.exact)
            return format::unpack(
                b_, fetch.format,
                format::gather_exactly(b_, data.base, b_.constant(0), size_B, Access::Constant, residency));
        if (fetch.rate == Fetch::Rate::Never)
            return format::unpack(b_, fetch.format,
                                  {data.word(0), data.word(4), data.word(8), data.word(12)});

        const Int index = element_index(fetch.rate, stream);
        const Int offsets = min_unsigned(index, stream.word(offsetof(AttributeStream, last))) *
                            stream.word(offsetof(AttributeStream, stride_B));
        format::Words words =
            fetch.exact ? format::gather_exactly(b_, data.base, offsets, size_B, Access::Constant, residency)
                        : b_.gather_words(data.base, offsets, size_B <= 8 ? 2 : 4, Access::Constant);
        const vir::Mask inside = less_unsigned(index, stream.word(offsetof(AttributeStream, elements)));
        for (uint32_t i = 0; 4 * i < size_B; ++i)
            words[i] = select(inside, words[i], 0U);
        return format::unpack(b_, fetch.format, words);
    }

    Fields plan_;
    Int vertex_id_, instance_id_;
    std::array<format::Channels, spec::kLocations> inputs_;
};

struct Recipe {
    const shader::Program& program;
    const shader::Resources& resources;
    std::span<const Fetch> fetches;
    VertexLayout layout;
    bool forces_edges;
};

void build_routine(vir::Builder& b, const Recipe& recipe)
{
    const Fields argument{b.argument()};
    const Fields plan{argument.scalar(offsetof(VertexArgument, plan))};
    for_each_warp(
        b, argument.scalar(offsetof(VertexArgument, count)), [&](vir::Scalar first, vir::Mask live) {
            const Fields rows{argument.scalar(offsetof(VertexArgument, assembly)) + first * 4};
            VertexIo io(b, recipe.layout, plan,
                        rows.row(offsetof(Assembly, indices)) +
                            argument.word(offsetof(VertexArgument, first_vertex)),
                        rows.row(offsetof(Assembly, instances)) +
                            argument.word(offsetof(VertexArgument, first_instance)));
            io.fetch(recipe.program.usage.inputs, recipe.fetches);
            shader::translate(
                b, {recipe.program, recipe.resources, plan.address(offsetof(VertexPlan, bindings)), live},
                io);
            if (recipe.forces_edges) {
                io.store_output({.location = static_cast<uint32_t>(spec::Location::Special), .component = 3},
                                as_int(b.constant_float(1.0F)), b.constant_mask(0xffff));
            }
            io.write_vertices(argument.scalar(offsetof(VertexArgument, vertices)) +
                              first * int64_t{recipe.layout.stride_B()});
        });
}

const vir::Routine& find_routine(RoutineCache& routines, const Recipe& recipe)
{
    RoutineKey key("vertex shader");
    shader::add_to_key(key, recipe.program, recipe.resources);
    key.add(recipe.layout.locations, recipe.forces_edges);
    for (const Fetch& fetch : recipe.fetches)
        key.add(fetch.format, fetch.rate, fetch.exact);
    return routines.get(key, [&](vir::Builder& b) { build_routine(b, recipe); });
}

Fetch::Rate rate_of(const spec::VertexAttribute& attribute)
{
    if (attribute.stride_B == 0)
        return Fetch::Rate::Never;
    if (attribute.divisor == 0)
        return Fetch::Rate::Vertex;
    return attribute.divisor == 1 ? Fetch::Rate::Instance : Fetch::Rate::Instances;
}

AttributeStream locate_stream(const spec::VertexAttribute& attribute, std::span<const std::byte> buffer,
                              Residency residency)
{
    const uint64_t first_end_B = uint64_t{attribute.offset_B} + shape_of(attribute.format.layout).size_B;
    if (first_end_B > buffer.size())
        return {.data = shader::kZeros.data()};
    const uint32_t last =
        attribute.stride_B == 0 ? 0 : static_cast<uint32_t>(buffer.size() - first_end_B) / attribute.stride_B;
    return {buffer.data() + attribute.offset_B, last + 1, last, attribute.stride_B, attribute.divisor,
            residency.after(attribute.offset_B)};
}

} // namespace

void VertexPlan::run(Core& core, const Assembly& assembly, const Chunk& chunk, Consumer& next) const
{
    std::byte* vertices = next.allocate(size_t{whole_warps(assembly.vertex_count)} * stride_B, 0);
    const VertexArgument argument{this,
                                  &assembly,
                                  vertices,
                                  assembly.vertex_count,
                                  first_vertex + chunk.first_index,
                                  chunk.first_instance};
    core.run(*routine, &argument);
    core.count(spec::Counter::VertexInvocations, assembly.vertex_count);
    next.consume(assembly.list, vertices);
}

/// Returns whether the routine must change.
bool VertexStage::read_attributes(const JobContext& job, const State& state, uint64_t inputs)
{
    const Table& table = state.vertex_attributes;
    attributes_.resize(std::popcount(inputs));
    fetches_.resize(attributes_.size());
    bool changed = false;
    for (size_t i = 0; inputs != 0; inputs &= inputs - 1, ++i) {
        const uint32_t location = std::countr_zero(inputs);
        attributes_[i] = location < table.count
                             ? job.descriptor<spec::VertexAttribute>(table.address, location)
                             : spec::VertexAttribute{};
        const Fetch fetch{attributes_[i].format, rate_of(attributes_[i]), fetches_[i].exact};
        changed |= fetch != fetches_[i];
        fetches_[i] = fetch;
    }
    return changed;
}

/// The same.
bool VertexStage::bind_streams(const JobContext& job, const State& state)
{
    const Table& table = state.vertex_buffers;
    const std::span<AttributeStream> streams = job.arena.make_array<AttributeStream>(attributes_.size());
    std::span<const std::byte> bytes;
    Residency residency;
    bool exact = false;
    bool changed = false;
    for (size_t i = 0; i < streams.size(); ++i) {
        const uint32_t index = attributes_[i].buffer;
        if (i == 0 || index != attributes_[i - 1].buffer) {
            const auto buffer =
                index < table.count ? job.descriptor<spec::Buffer>(table.address, index) : spec::Buffer{};
            bytes = job.memory.readable(buffer.address, buffer.size_B);
            residency = job.memory.residency(buffer.address);
            exact = residency || !job.memory.has_slack(buffer.address, buffer.size_B);
        }
        changed |= std::exchange(fetches_[i].exact, exact) != exact;
        streams[i] = locate_stream(attributes_[i], bytes, residency);
    }
    streams_ = streams.data();
    return changed;
}

void VertexStage::prepare(const JobContext& job, State& state, shader::Binder& binder, const spec::Draw& draw,
                          VertexLayout layout, VertexPlan& plan)
{
    const shader::Program& program = *state.stage(spec::Stage::Vertex).program;
    plan.bindings = binder.bind(job, state, spec::Stage::Vertex);

    // A new job or a reset arena makes the programs dirty, so nothing stale is looked at after either.
    bool rebuild = (state.dirty & kDirtyPrograms) != 0;
    if ((state.dirty & (kDirtyPrograms | kDirtyVertexAttributes)) != 0)
        rebuild |= read_attributes(job, state, program.usage.inputs);
    if ((state.dirty & (kDirtyPrograms | kDirtyVertexAttributes | kDirtyVertexBuffers)) != 0)
        rebuild |= bind_streams(job, state);

    // Points have no edges, so theirs stay as they are for transform feedback to record.
    const bool forces_edges = program.usage.writes_edge_flag && !obeys_edge_flags(draw.topology) &&
                              draw.topology != spec::Topology::Points;
    if (rebuild || layout.locations != locations_ || forces_edges != forces_edges_ ||
        !shader::same_key(*plan.bindings.resources, *resources_)) {
        routine_ =
            &find_routine(job.routines, {program, *plan.bindings.resources, fetches_, layout, forces_edges});
        locations_ = layout.locations;
        forces_edges_ = forces_edges;
    }
    resources_ = plan.bindings.resources;

    plan.routine = routine_;
    plan.streams = streams_;
    plan.stride_B = layout.stride_B();
    plan.first_vertex = draw.indexed ? static_cast<uint32_t>(draw.base_vertex) : draw.first;
    plan.is_indexed = draw.indexed ? UINT32_MAX : 0;
    plan.base_instance = draw.base_instance;
    plan.draw_id = draw.draw_id;
    plan.view = state.view;
}

} // namespace mygpu::device::geometry
