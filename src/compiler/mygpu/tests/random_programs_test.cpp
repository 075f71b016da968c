// SPDX-License-Identifier: MIT
// Random programs must compute the same before and after the back end, however few registers it has.
#include <algorithm>
#include <map>
#include <random>
#include <utility>

#include <gtest/gtest.h>

#include "compiler/mygpu/ir/text.h"
#include "compiler/mygpu/passes/back_end.h"
#include "compiler/mygpu/tests/parse.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::compiler {
namespace {

/// Writes SSA text for a program that assigns to some variables in nested ifs and loops.
class Generator {
public:
    explicit Generator(uint32_t seed) : random_(seed) {}

    std::string program()
    {
        for (size_t i = 0; i < kVariables; i++)
            variables_.push_back(define("load_input", "location=" + std::to_string(i)));
        statements(0);
        for (size_t i = 0; i < kVariables; i++)
            text_ += "store_output " + variables_[i] + ", location=" + std::to_string(i) + "\n";
        return text_ + "end\n";
    }

private:
    using Names = std::vector<std::string>;
    static constexpr size_t kVariables = 10;

    std::string new_name() { return "%" + std::to_string(values_++); }
    std::string& any_variable() { return variables_[random_() % kVariables]; }

    std::string define(const std::string& opcode, const std::string& sources)
    {
        std::string name = new_name();
        text_ += opcode + " " + name + ", " + sources + "\n";
        return name;
    }

    void statements(int depth)
    {
        for (auto count = 2 + random_() % 5; count > 0; count--) {
            const std::string a = any_variable();
            const std::string b = any_variable();
            switch (random_() % (depth < 3 ? 8 : 6)) {
            case 0:
                std::swap(any_variable(), any_variable());
                break;
            case 1:
                any_variable() = define("mov", random_() % 2 ? a : std::to_string(random_() % 100));
                break;
            case 2:
                text_ += "store_output " + a + ", location=" + std::to_string(random_() % 20) + "\n";
                break;
            case 6:
                branch(depth, define("ult", a + ", " + b));
                break;
            case 7:
                loop(depth);
                break;
            default:
                any_variable() = define("isub", a + ", " + b);
                break;
            }
        }
    }

    void merge(const Names& first, const Names& second)
    {
        for (size_t i = 0; i < kVariables; i++)
            variables_[i] = define("phi", first[i] + ", " + second[i]);
    }

    void branch(int depth, const std::string& condition)
    {
        const Names before = variables_;
        text_ += "if " + condition + "\n";
        statements(depth + 1);
        const Names taken = std::exchange(variables_, before);
        text_ += "else\n";
        statements(depth + 1);
        text_ += "end_if\n";
        merge(taken, Names(variables_));
    }

    Names leave_if(const std::string& condition)
    {
        text_ += "if " + condition + "\nbreak\nelse\nend_if\n";
        return variables_;
    }

    void loop(int depth)
    {
        const Names before = variables_;
        std::generate(variables_.begin(), variables_.end(), [&] { return new_name(); });
        const Names header = variables_;
        const std::string counter = new_name();
        text_ += "loop\n";
        const size_t phis_at = text_.size();

        const std::string next = define("isub", counter + ", 1");
        statements(depth + 1);
        const Names counted_out = leave_if(define("ult", counter + ", 1"));
        statements(depth + 1);
        const std::string tested = any_variable();
        const Names left_early = leave_if(define("ult", tested + ", 0x20000000"));
        text_ += "end_loop\n";

        std::string phis = "phi " + counter + ", 3, " + next + "\n";
        for (size_t i = 0; i < kVariables; i++)
            phis += "phi " + header[i] + ", " + before[i] + ", " + variables_[i] + "\n";
        text_.insert(phis_at, phis);
        merge(counted_out, left_early);
    }

    std::mt19937 random_;
    std::string text_;
    Names variables_;
    uint32_t values_ = 0;
};

/// Runs one lane, of the instructions that the generator and the back end write.
class Lane {
public:
    using Outputs = std::map<uint32_t, uint32_t>;

    Outputs run(const Shader& shader)
    {
        for (uint32_t index = 0; index + 1 < shader.blocks.size();) {
            const Block& block = shader.blocks[index];
            execute(block);
            const Instruction& marker = block.code.back();
            const uint32_t next =
                block.successors[marker.opcode == Opcode::If && read(marker.sources[0]) == 0];
            enter(shader.blocks[next], index);
            index = next;
        }
        execute(shader.blocks.back());
        return outputs_;
    }

private:
    uint32_t read(const Operand& operand) const
    {
        return is_value(operand) ? values_.at(operand.value) : operand.value;
    }

    void enter(const Block& block, uint32_t from)
    {
        std::vector<uint32_t> arriving;
        for (const Phi& phi : block.phis)
            arriving.push_back(read(phi.sources[block.predecessor_index(from)]));
        for (size_t i = 0; i < arriving.size(); i++)
            values_[block.phis[i].result.value] = arriving[i];
    }

    void execute(const Block& block)
    {
        for (const Instruction& instruction : block.code) {
            const uint32_t a = read(instruction.sources[0]);
            const uint32_t b = read(instruction.sources[1]);
            const uint32_t where = instruction.modifiers[0];
            const Value result = instruction.destinations[0].value;
            switch (instruction.opcode) {
            case Opcode::LoadInput:
                values_[result] = (where + 1) * 0x9e3779b9U ^ where << 9;
                break;
            case Opcode::Mov:
                values_[result] = a;
                break;
            case Opcode::Isub:
                values_[result] = a - b;
                break;
            case Opcode::Ult:
                values_[result] = a < b ? UINT32_MAX : 0;
                break;
            case Opcode::Fill:
                values_[result] = slots_.at(where);
                break;
            case Opcode::Spill:
                slots_[where] = a;
                break;
            case Opcode::StoreOutput:
                outputs_[where] = a;
                break;
            default:
                break;
            }
        }
    }

    std::map<uint32_t, uint32_t> values_, slots_;
    Outputs outputs_;
};

/// Machine code as IR again, with the elses that it left out.
Shader to_ir(const std::vector<Instruction>& code)
{
    std::string text;
    std::vector<bool> has_else;
    for (const Instruction& instruction : code) {
        if (instruction.opcode == Opcode::If)
            has_else.push_back(false);
        if (instruction.opcode == Opcode::Else)
            has_else.back() = true;
        if (instruction.opcode == Opcode::EndIf) {
            text += has_else.back() ? "" : "else\n";
            has_else.pop_back();
        }
        text += isa::to_text(instruction, {'%'}) + "\n";
    }
    return parse(text);
}

TEST(BackEnd, KeepsTheResultsOfRandomPrograms)
{
    size_t spills = 0;
    for (uint32_t seed = 0; seed < 100; seed++) {
        const Shader shader = parse(Generator(seed).program());
        const Lane::Outputs expected = Lane().run(shader);
        for (const BackEndOptions& options : {BackEndOptions{true, true}, {false, true}, {true, true, 6}}) {
            const std::vector<Instruction> code = run_back_end(shader, options);
            const Shader compiled = to_ir(code);
            ASSERT_LE(compiled.value_count, options.register_count) << "seed " << seed;
            ASSERT_EQ(Lane().run(compiled), expected) << "seed " << seed;
            spills +=
                std::count_if(code.begin(), code.end(), [](auto& i) { return i.opcode == Opcode::Spill; });
        }
    }
    EXPECT_GT(spills, 0U);
}

} // namespace
} // namespace mygpu::compiler
