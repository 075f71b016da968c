// SPDX-License-Identifier: MIT
// Runs machine code as one warp on every executor, which must all refuse it or all give the same bits.
//
// An input is a word whose low byte picks the stage and whose other bytes seed the resources, then the code.
#include <algorithm>

#include "mygpu/device/shader/fields.h"
#include "mygpu/device/shader/translate.h"
#include "mygpu/device/vir/tests/executors.h"
#include "mygpu/fuzz/code_mutator.h"
#include "mygpu/fuzz/shader_resources.h"

namespace mygpu::fuzz {
namespace {

namespace shader = device::shader;
namespace vir = device::vir;
using Row = std::array<uint32_t, device::kLanes>;

constexpr uint32_t kRows = 16;
constexpr uint32_t kLoadedRegisters = 8;

struct Argument {
    std::array<Row, kRows> inputs{};
    std::array<Row, kRows> outputs{};
    std::array<Row, 8> shared{}; ///< 256 bytes, and the slack that may be read after them
    shader::Bindings bindings;
    uint64_t live = 0;
    uint64_t finished = 0; ///< with the lanes that were not discarded below this bit
};

/// A stage that has every kind of input and output.
class Io : public shader::StageIo {
public:
    explicit Io(vir::Builder& b) : b_(b), argument_{b.argument()} {}

    vir::Int system_value(isa::SystemValue value, uint32_t component) override
    {
        return value == isa::SystemValue::LocalIndex ? shader::lane_indices(b_)
                                                     : input(static_cast<uint32_t>(value) + component);
    }
    vir::Int load_input(const shader::IoAccess& access) override { return input(row_of(access)); }
    vir::Int load_output(const shader::IoAccess& access) override
    {
        return b_.load(output(access), vir::Access::Ordered);
    }
    void store_output(const shader::IoAccess& access, vir::Int value, vir::Mask lanes) override
    {
        b_.store(output(access), value, lanes);
    }
    std::array<vir::Float, 2> barycentric(isa::InterpolateAt, bool, vir::Int x, vir::Int y) override
    {
        return {as_float(input(0) ^ x), as_float(input(1) ^ y)};
    }
    vir::Float interpolate(uint32_t location, uint32_t component, vir::Float i, vir::Float j) override
    {
        return fma(i, as_float(input(location + component)), j);
    }
    void emit_vertex(uint32_t, vir::Mask) override {}
    void end_primitive(uint32_t, vir::Mask) override {}
    void barrier() override { b_.yield(); }
    vir::Scalar shared_memory() override { return argument_.address(offsetof(Argument, shared)); }

private:
    static uint32_t row_of(const shader::IoAccess& access) { return 4 * access.location + access.component; }
    vir::Int input(uint32_t row)
    {
        return argument_.row(offsetof(Argument, inputs) + row % kRows * sizeof(Row));
    }
    vir::Scalar output(const shader::IoAccess& access)
    {
        return argument_.address(offsetof(Argument, outputs) + row_of(access) % kRows * sizeof(Row));
    }

    vir::Builder& b_;
    shader::Fields argument_;
};

/// Loads the first registers from a buffer before the code and stores them after it, so that few instructions
/// are dead and few operands are zero. Any stage may do both.
Bytes with_live_registers(Input code, size_t end_B)
{
    using isa::OperandKind;
    std::vector<uint32_t> before;
    std::vector<uint32_t> after;
    const isa::Operand lane = {OperandKind::Register, isa::kRegisterCount - 1};
    const isa::Operand offset = {OperandKind::Register, isa::kRegisterCount - 2};
    isa::encode({isa::Opcode::SystemValue, {lane}}, after);
    isa::encode({isa::Opcode::Shl, {offset}, {lane, {OperandKind::Literal, 2}}}, after);
    for (uint32_t i = 0; i < kLoadedRegisters; ++i) {
        const isa::Operand value = {OperandKind::Register, i};
        const auto source = static_cast<uint16_t>(static_cast<uint32_t>(isa::SystemValue::VertexId) + i);
        isa::encode({isa::Opcode::SystemValue, {value}, {}, {source}}, before);
        isa::encode({isa::Opcode::Imul, {lane}, {lane, {OperandKind::Literal, 0x9e3779b1}}}, after);
        isa::encode({isa::Opcode::Iadd, {lane}, {lane, value}}, after);
    }
    isa::encode({isa::Opcode::StoreBuffer,
                 {},
                 {isa::Operand{}, offset, lane},
                 {static_cast<uint16_t>(isa::Space::StorageBuffer)}},
                after);
    Bytes result;
    append(result, before);
    append(result, code.first(end_B));
    append(result, after);
    append(result, code.subspan(end_B));
    return result;
}

struct RunResult {
    bool refused = false;
    bool finished = false;
    Bytes results;

    bool operator==(const RunResult&) const = default;
};

RunResult execute(device::VectorPath path, spec::Stage stage, ShaderResources& resources, Argument argument)
{
    // With its job cancelled from the start, a long loop ends at its first call to the watchdog.
    static const std::atomic<bool> cancelled{true};
    static device::Cores cores(device::Config{});
    cores.begin_job(&cancelled);
    const vir::ScopedFloatMode float_mode;
    const device::MemoryMap memory = resources.memory();
    device::RoutineCache routines(path);
    static device::Arena arena;
    arena.reset(1 << 20);
    const device::JobContext job{memory, cores, routines, arena};
    shader::ProgramCache programs;
    shader::Binder binder;
    device::State state = resources.state;
    try {
        const shader::Program& program = programs.load(job, resources.shader);
        state.stage(stage).program = &program;
        argument.bindings = binder.bind(job, state, stage);
        vir::Builder b(path);
        const shader::Fields fields{b.argument()};
        Io io(b);
        const vir::Mask live = from_bits(fields.scalar(offsetof(Argument, live)));
        const vir::Mask kept = translate(
            b, {program, *argument.bindings.resources, fields.address(offsetof(Argument, bindings)), live},
            io);
        b.store_scalar(fields.address(offsetof(Argument, finished)), to_bits(kept) | int64_t{1 << 16}, 8);
        vir::run_to_end(*b.finish(path, "fuzzed"), &argument);
    } catch (const device::Fault&) {
        return {.refused = true};
    }
    // A stage ignores the outputs of lanes that it did not start.
    for (Row& row : argument.outputs) {
        for (uint32_t lane = 0; lane < device::kLanes; ++lane)
            row[lane] = (argument.live >> lane & 1) != 0 ? row[lane] : 0;
    }
    RunResult outcome{false, argument.finished != 0, resources.take_results()};
    append(outcome.results, argument.outputs);
    append(outcome.results, argument.shared);
    append(outcome.results, std::array{argument.finished});
    return outcome;
}

} // namespace

bool run_shader(Input input)
{
    if (input.size() < 8)
        return false;
    const auto stage = static_cast<spec::Stage>(input[0] % spec::kStageCount);
    Dice dice(words_of(input.first(4))[0] >> 8);
    const Bytes code = with_live_registers(input.subspan(4), (input.size() - 8) & ~size_t{3});

    auto usual = spec::TextureTarget::Image2D;
    bool reads_clock = false;
    for (const isa::Instruction& instruction : decode_code(code)) {
        const uint32_t modifier = instruction.modifiers[0];
        if (instruction.opcode >= isa::Opcode::Sample)
            usual = static_cast<spec::TextureTarget>(modifier + 1);
        reads_clock |= instruction.opcode == isa::Opcode::SystemValue &&
                       modifier == static_cast<uint32_t>(isa::SystemValue::Clock);
    }
    ShaderResources resources(stage, code, usual, dice);
    Argument argument{.live = dice.one_in(2) ? 0xffff : 1 + dice.below(0xffff)};
    for (Row& row : argument.inputs) {
        // Neighbouring pixels have coordinates that are close, and samplers have fast paths for that.
        const bool smooth = dice.one_in(2);
        const uint32_t first = dice.wild_word();
        std::ranges::generate(row, [&] {
            return smooth ? first + (dice.below(4) << (first >> 28) * 20 % 32) : dice.wild_word();
        });
    }

    // The fastest goes first: there is nothing to compare of a run that was cut short.
    const std::vector<device::VectorPath> paths = vir::host_paths();
    const RunResult first = execute(paths.back(), stage, resources, argument);
    if (!first.finished || reads_clock)
        return false;
    for (const device::VectorPath path : std::span(paths).first(paths.size() - 1)) {
        if (execute(path, stage, resources, argument) != first)
            report_finding(std::string(name_of(path)) + " and " + name_of(paths.back()) + " differ on:\n" +
                           isa::disassemble(words_of(code)));
    }
    return true;
}

Bytes mutate_shader(Input input, Dice& dice)
{
    Bytes result(4);
    std::copy_n(input.begin(), std::min(input.size(), result.size()), result.begin());
    if (dice.one_in(3))
        dice.pick(result) = dice.word();
    append(result, mutate_code(input.subspan(std::min(input.size(), result.size())), dice));
    return result;
}

} // namespace mygpu::fuzz
