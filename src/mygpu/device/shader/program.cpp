// SPDX-License-Identifier: MIT
// Loads programs, and keeps them from job to job by their contents.
#include "mygpu/device/shader/program.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <mutex>
#include <string>
#include <unordered_map>

#include "mygpu/device/job_context.h"
#include "mygpu/device/retention.h"
#include "mygpu/device/shader/code.h"
#include "mygpu/isa/cost.h"

namespace mygpu::device::shader {

namespace {

/// Once the programs' contents exceed this, the ones that recent jobs have not used are dropped.
constexpr size_t kCacheSize_B = 4 << 20;

void append(std::string& contents, std::span<const std::byte> bytes)
{
    contents.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
}

std::span<const std::byte> take(std::span<const std::byte>& bytes, size_t size_B)
{
    const auto taken = bytes.first(size_B);
    bytes = bytes.subspan(size_B);
    return taken;
}

void decode_code(std::span<const std::byte> bytes, Program& program)
{
    std::vector<uint32_t> words(bytes.size() / 4);
    std::memcpy(words.data(), bytes.data(), bytes.size());
    for (std::span<const uint32_t> rest = words; !rest.empty();) {
        if (const char* error = isa::decode(rest, program.code->instructions.emplace_back()))
            raise_fault(FaultKind::BadShader, error, program.address);
    }
}

/// Finds what matters for sharing a program's work among cores.
void survey_for_scheduling(std::span<const isa::Instruction> instructions, Usage& usage)
{
    // Nothing says how often a loop runs. Each of the outer two is taken to run 16 times.
    uint32_t depth = 0;
    for (const isa::Instruction& instruction : instructions) {
        const isa::Opcode opcode = instruction.opcode;
        depth -= opcode == isa::Opcode::EndLoop ? 1 : 0;
        usage.cost += isa::cost_of(opcode) << (4 * std::min(depth, 2U));
        depth += opcode == isa::Opcode::Loop ? 1 : 0;
        usage.sees_whole_warp |= opcode == isa::Opcode::Shuffle || opcode == isa::Opcode::FirstLane ||
                                 opcode == isa::Opcode::Ballot;
    }
}

/// `contents` is our own copy of the code, the feedback outputs and the constants.
std::unique_ptr<Program> build_program(const spec::Shader& descriptor, std::span<const std::byte> contents,
                                       uint64_t address)
{
    static std::atomic<uint64_t> next_id{1};
    auto program = std::make_unique<Program>();
    program->id = next_id++;
    program->descriptor = descriptor;
    program->address = address;

    decode_code(take(contents, descriptor.code_size_B), *program);
    for (uint32_t i = 0; i < descriptor.feedback_count; ++i) {
        const auto output =
            spec::unpack<spec::FeedbackOutput>(take(contents, spec::FeedbackOutput::kSize_B).data());
        if (!output)
            raise_fault(FaultKind::BadDescriptor, spec::FeedbackOutput::kName, address);
        program->feedback.push_back(*output);
    }
    Code& code = *program->code;
    code.constants.resize(descriptor.constants_size_B + kReadSlack_B);
    std::memcpy(code.constants.data(), contents.data(), descriptor.constants_size_B);

    build_structure(code, address);
    check_program(*program);
    survey_for_scheduling(code.instructions, program->usage);
    if (descriptor.stage == spec::Stage::Fragment)
        program->input_weights = find_input_weights(code);
    return program;
}

} // namespace

Program::Program() : code(std::make_unique<Code>()) {}
Program::~Program() = default;

struct ProgramCache::Table {
    struct Entry {
        std::unique_ptr<Program> program;
        uint64_t last_job = 0;
    };

    std::mutex mutex;
    std::unordered_map<std::string, Entry> by_contents;
    size_t size_B = 0;
    Retention retention;
};

ProgramCache::ProgramCache() : table_(std::make_unique<Table>()) {}
ProgramCache::~ProgramCache() = default;

const Program& ProgramCache::load(const JobContext& job, uint64_t address)
{
    auto descriptor = job.descriptor<spec::Shader>(address);
    if (descriptor.code_size_B == 0 || descriptor.code_size_B % 4 != 0 ||
        descriptor.code_size_B > spec::kMaxCode_B || descriptor.constants_size_B > spec::kMaxConstants_B)
        raise_fault(FaultKind::BadShader, "a bad size of code or constants", address);

    std::string contents;
    contents.reserve(descriptor.code_size_B + descriptor.constants_size_B + 2 * spec::Shader::kSize_B);
    append(contents, job.memory.readable(descriptor.code, descriptor.code_size_B));
    append(contents, job.memory.readable(descriptor.feedback, uint64_t{descriptor.feedback_count} *
                                                                  spec::FeedbackOutput::kSize_B));
    append(contents, job.memory.readable(descriptor.constants, descriptor.constants_size_B));
    descriptor.code = descriptor.feedback = descriptor.constants = 0;
    const auto packed = spec::pack(descriptor);
    append(contents, std::as_bytes(std::span(packed)));

    Table& table = *table_;
    const std::lock_guard lock(table.mutex);
    auto found = table.by_contents.find(contents);
    if (found == table.by_contents.end()) {
        auto program = build_program(descriptor, std::as_bytes(std::span(contents)), address);
        found = table.by_contents.emplace(contents, Table::Entry{std::move(program)}).first;
        table.size_B += contents.size();
        table.retention.added(contents);
    }
    Table::Entry& entry = found->second;
    entry.last_job = table.retention.job();
    entry.program->address = address;
    return *entry.program;
}

void ProgramCache::next_job(uint64_t oldest_age)
{
    Table& table = *table_;
    const std::lock_guard lock(table.mutex);
    if (!table.retention.next_job(table.size_B > kCacheSize_B, oldest_age))
        return;
    std::erase_if(table.by_contents, [&](const auto& item) {
        const bool stale = table.retention.drops(item.first, item.second.last_job);
        table.size_B -= stale ? item.first.size() : 0;
        return stale;
    });
}

} // namespace mygpu::device::shader
