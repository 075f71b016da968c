// SPDX-License-Identifier: MIT
// Checks that a program is legal in its stage, and records what it reads and writes.
#include <algorithm>

#include "mygpu/device/fault.h"
#include "mygpu/device/shader/code.h"
#include "mygpu/device/shader/texture_access.h"

namespace mygpu::device::shader {

namespace {

using isa::Opcode;
using isa::OperandKind;
using isa::Space;
using spec::Stage;
namespace slots = isa::slots;

constexpr uint32_t kMaxFixedOffset_B = 64 << 10;

class Checker {
public:
    explicit Checker(Program& program)
        : program_(program), usage_(program.usage), code_(*program.code), stage_(program.descriptor.stage)
    {
    }

    void descriptor() const
    {
        const spec::Shader& shader = program_.descriptor;
        require(shader.scratch_size_B <= spec::kMaxScratch_B, "too much scratch memory");
        require(shader.shared_size_B <= spec::kMaxShared_B, "too much shared memory");
        require(shader.clip_distances + shader.cull_distances <= spec::kMaxDistances, "too many distances");
        if (stage_ == Stage::TessControl) {
            require(shader.output_vertices >= 1 && shader.output_vertices <= spec::kMaxPatchVertices,
                    "a bad size of patch");
        }
        if (stage_ == Stage::TessEval)
            require(shader.tess_domain != spec::TessDomain::None, "no tessellation domain");
        if (stage_ == Stage::Geometry) {
            require(shader.output_topology == spec::Topology::Points ||
                        shader.output_topology == spec::Topology::LineStrip ||
                        shader.output_topology == spec::Topology::TriangleStrip,
                    "a bad output topology");
            require(shader.output_vertices <= spec::kMaxGeometryVertices, "too many output vertices");
        }
        for (const spec::FeedbackOutput& output : program_.feedback) {
            const uint64_t end_B = uint64_t{output.offset_B} + 4 * output.component_count;
            require(output.component_count != 0 && output.component + output.component_count <= 4 &&
                        end_B <= shader.feedback_stride_B[output.buffer],
                    "a feedback output is outside its location or its stride");
        }
    }

    void instruction(const isa::Instruction& instruction)
    {
        for (const isa::Operand& operand : instruction.destinations)
            note_operand(operand);
        for (const isa::Operand& operand : instruction.sources)
            note_operand(operand);

        const auto& modifiers = instruction.modifiers;
        switch (instruction.opcode) {
        case Opcode::Barrier:
            require_stage(stage_ == Stage::Compute || stage_ == Stage::TessControl);
            usage_.has_barriers = true;
            break;
        case Opcode::Terminate:
            code_.terminates = true;
            [[fallthrough]];
        case Opcode::Demote:
            usage_.discards = true;
            require_stage(stage_ == Stage::Fragment);
            break;
        case Opcode::Barycentric:
            usage_.uses_centroid |= static_cast<isa::InterpolateAt>(modifiers[slots::barycentric::kAt]) ==
                                    isa::InterpolateAt::Centroid;
            require_stage(stage_ == Stage::Fragment);
            break;
        case Opcode::Spill:
        case Opcode::Fill:
            code_.spill_slots = std::max(code_.spill_slots, modifiers[slots::spill::kSlot] + 1U);
            break;
        case Opcode::QuadSwizzle:
        case Opcode::Shuffle:
            usage_.needs_helpers = true;
            code_.reads_any_lane |= instruction.opcode == Opcode::Shuffle || stage_ != Stage::Fragment;
            break;
        case Opcode::SystemValue:
            system_value(instruction);
            break;
        case Opcode::Interpolate:
            require_stage(stage_ == Stage::Fragment);
            usage_.inputs |= locations(modifiers[slots::interpolate::kLocation],
                                       modifiers[slots::interpolate::kComponent], 1, spec::kLocations);
            break;
        case Opcode::LoadInput:
        case Opcode::LoadOutput:
        case Opcode::StoreOutput:
            input_or_output(instruction);
            break;
        case Opcode::EmitVertex:
        case Opcode::EndPrimitive:
            require_stage(stage_ == Stage::Geometry);
            require(modifiers[slots::emit_vertex::kStream] < spec::kVertexStreams, "no such stream");
            break;
        case Opcode::LoadBuffer:
        case Opcode::StoreBuffer:
        case Opcode::AtomicBuffer:
        case Opcode::BufferSize:
            buffer(instruction);
            break;
        default:
            if (is_texture_instruction(instruction.opcode))
                texture(instruction);
        }
    }

private:
    void require(bool condition, const char* what) const
    {
        if (!condition)
            raise_fault(FaultKind::BadShader, what, program_.address);
    }

    void require_stage(bool legal) const { require(legal, "an instruction does not belong in this stage"); }

    void note_operand(const isa::Operand& operand)
    {
        if (operand.kind == OperandKind::Register)
            code_.registers = std::max(code_.registers, operand.value + 1);
        if (operand.kind == OperandKind::Uniform)
            code_.uniforms_extent_B = std::max(code_.uniforms_extent_B, 4 * (operand.value + 1));
    }

    [[nodiscard]] uint64_t locations(uint32_t first, uint32_t component, uint32_t range, uint32_t limit) const
    {
        require(range >= 1 && first + range <= limit && component < 4, "no such location or component");
        return (UINT64_MAX >> (64 - range)) << first;
    }

    void system_value(const isa::Instruction& instruction)
    {
        const auto value = static_cast<isa::SystemValue>(instruction.modifiers[slots::system_value::kValue]);
        require(instruction.modifiers[slots::system_value::kComponent] < 4, "no such component");
        usage_.system_values |= uint64_t{1} << static_cast<uint32_t>(value);
        usage_.reads_sample_mask |= value == isa::SystemValue::SampleMask;
    }

    /// The three instructions have the same modifiers.
    void input_or_output(const isa::Instruction& instruction)
    {
        const auto& modifiers = instruction.modifiers;
        const bool patch = modifiers[slots::load_input::kPatch] != 0;
        const uint32_t component = modifiers[slots::load_input::kComponent];
        const uint64_t mask =
            locations(modifiers[slots::load_input::kLocation], component,
                      modifiers[slots::load_input::kRange], patch ? spec::kPatchLocations : spec::kLocations);
        require_stage(stage_ != Stage::Compute);
        if (patch) {
            require_stage(stage_ ==
                          (instruction.opcode == Opcode::LoadInput ? Stage::TessEval : Stage::TessControl));
            usage_.patch_locations |= mask;
        } else if (instruction.opcode == Opcode::LoadInput) {
            usage_.inputs |= mask;
        } else if (instruction.opcode == Opcode::LoadOutput) {
            require_stage(stage_ == Stage::TessControl || stage_ == Stage::Fragment);
            usage_.outputs_read |= mask;
            const bool special = stage_ == Stage::Fragment &&
                                 ((mask >> static_cast<uint32_t>(isa::FragmentOutput::Special)) & 1) != 0;
            usage_.reads_depth |= special && component == 0;
            usage_.reads_stencil |= special && component == 1;
        } else {
            output(mask, component);
        }
    }

    void output(uint64_t mask, uint32_t component)
    {
        usage_.outputs |= mask;
        if (stage_ == Stage::Fragment) {
            const uint64_t from_special = mask >> static_cast<uint32_t>(isa::FragmentOutput::Special);
            require(from_special <= 1, "no such fragment output");
            usage_.writes_depth |= from_special != 0 && component == 0;
            usage_.writes_stencil |= from_special != 0 && component == 1;
            usage_.writes_sample_mask |= from_special != 0 && component == 2;
        } else if (((mask >> static_cast<uint32_t>(spec::Location::Special)) & 1) != 0) {
            usage_.writes_point_size |= component == 0;
            usage_.writes_layer |= component == 1;
            usage_.writes_viewport |= component == 2;
            usage_.writes_edge_flag |= component == 3;
        }
    }

    static void note_entry(TableUse& use, const isa::Operand& operand, bool writes, uint32_t extent_B = 0)
    {
        use.written |= writes;
        if (!is_fixed(operand)) {
            use.indexed = true;
            return;
        }
        const uint32_t index = fixed_entry(operand);
        auto place = std::find_if(use.entries.begin(), use.entries.end(),
                                  [&](const TableUse::Entry& entry) { return entry.index >= index; });
        if (place == use.entries.end() || place->index != index)
            place = use.entries.insert(place, {index, 0});
        place->extent_B = std::max(place->extent_B, extent_B);
    }

    /// All four instructions start with the buffer and the space.
    void buffer(const isa::Instruction& instruction)
    {
        const auto space = static_cast<Space>(instruction.modifiers[slots::load_buffer::kSpace]);
        const isa::Operand& index = instruction.sources[slots::load_buffer::kBuffer];
        const bool atomic = instruction.opcode == Opcode::AtomicBuffer;
        const bool writes = atomic || instruction.opcode == Opcode::StoreBuffer;
        require(!writes || space == Space::StorageBuffer || space == Space::Shared ||
                    (space == Space::Scratch && !atomic),
                "a write to a space that does not allow it");
        require_stage(space != Space::Shared || stage_ == Stage::Compute);

        uint32_t extent_B = 0;
        if (is_fixed_load(instruction)) {
            for (uint32_t word = 0; word < 4; ++word) {
                if (instruction.destinations[word].kind != OperandKind::None)
                    extent_B =
                        (instruction.sources[slots::load_buffer::kOffset].value & ~3U) + 4 * (word + 1);
            }
        }
        if (space == Space::Uniforms)
            code_.uniforms_extent_B = std::max(code_.uniforms_extent_B, extent_B);
        if (space == Space::UniformBuffer)
            note_entry(code_.uniform_buffers, index, false, extent_B);
        if (space == Space::StorageBuffer) {
            note_entry(code_.storage_buffers, index, writes);
            usage_.writes_memory |= writes;
        }
    }

    void texture(const isa::Instruction& instruction)
    {
        const TextureUse use = texture_use(instruction);
        usage_.writes_memory |= use.writes;
        usage_.needs_helpers |= use.opcode == Opcode::Sample || use.opcode == Opcode::QueryLod;
        if (use.opcode == Opcode::Gather)
            require(instruction.modifiers[slots::gather::kChannel] < 4, "no such channel");
        usage_.uses_heap |= use.bindless;
        if (use.bindless)
            return;
        note_entry(use.is_image ? code_.images : code_.textures, use.texture, use.writes);
        if (use.has_sampler)
            note_entry(code_.samplers, use.sampler, false);
    }

    Program& program_;
    Usage& usage_;
    Code& code_;
    Stage stage_;
};

} // namespace

bool is_fixed_load(const isa::Instruction& instruction)
{
    const auto space = static_cast<Space>(instruction.modifiers[slots::load_buffer::kSpace]);
    const isa::Operand& offset = instruction.sources[slots::load_buffer::kOffset];
    return instruction.opcode == Opcode::LoadBuffer && offset.kind == OperandKind::Literal &&
           offset.value < kMaxFixedOffset_B &&
           (space == Space::Uniforms ||
            (space == Space::UniformBuffer && is_fixed(instruction.sources[slots::load_buffer::kBuffer])));
}

void check_program(Program& program)
{
    Checker checker(program);
    checker.descriptor();
    for (const isa::Instruction& instruction : program.code->instructions)
        checker.instruction(instruction);
}

} // namespace mygpu::device::shader
