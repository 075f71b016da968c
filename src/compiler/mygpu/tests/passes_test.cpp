// SPDX-License-Identifier: MIT
// Each pass, text in and text out.
#include "compiler/mygpu/passes/passes.h"

#include <gtest/gtest.h>

#include "compiler/mygpu/ir/text.h"
#include "compiler/mygpu/tests/parse.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::compiler {
namespace {

template <typename Pass>
void expect_rewrite(Pass pass, std::string_view before, std::string_view after)
{
    Shader shader = parse(before);
    pass(shader);
    validate(shader, IrForm::Variables);
    EXPECT_EQ(print(shader), print(parse(after)));
}

template <typename Step>
std::string error_of(Step step)
{
    try {
        step();
    } catch (const CompileError& error) {
        return error.what();
    }
    return "accepted";
}

std::string ssa_error(std::string_view text)
{
    return error_of([&] { validate(parse(text), IrForm::Ssa); });
}

TEST(Text, RoundTripsAndFindsEdges)
{
    const char* text = "loop\n"
                       "    phi %0, 0, %2\n"
                       "    ige %1, %0, u3\n"
                       "    if %1, uniform\n"
                       "        break\n"
                       "    else\n"
                       "    end_if\n"
                       "    iadd %2, %0, 1\n"
                       "end_loop\n"
                       "end\n";
    const Shader shader = parse(text);
    EXPECT_EQ(print(shader), text);
    ASSERT_EQ(shader.blocks.size(), 6U);
    EXPECT_EQ(shader.blocks[1].predecessors, (std::vector<uint32_t>{0, 4}));
    EXPECT_EQ(shader.blocks[4].predecessors, (std::vector<uint32_t>{3}));
    EXPECT_EQ(shader.blocks[5].predecessors, (std::vector<uint32_t>{2}));
}

TEST(Validate, NamesEachFault)
{
    EXPECT_EQ(ssa_error("mov %0, 1\nend"), "accepted");
    EXPECT_EQ(ssa_error("mov %0, 1\nmov %0, 2\nend"), "%0 is written twice");
    EXPECT_EQ(ssa_error("if u0\nmov %0, 1\nelse\nend_if\nterminate %0\nend"),
              "%0 may be read before it is written");
    EXPECT_EQ(ssa_error("if u0\nelse\nend_if\nphi %0, 1\nend"),
              "%0 is a phi without one source for each predecessor");
    EXPECT_EQ(ssa_error("loop\nbreak\nmov %0, 1\nend_loop\nend"), "break is out of place in its block");
    EXPECT_EQ(ssa_error("if u0\nend_if\nend"), "control flow does not nest");
    EXPECT_EQ(ssa_error("break\nend"), "a jump is outside any loop");
    EXPECT_EQ(ssa_error("mov %0, 1"), "`end` is not the last instruction, outside all control flow");
    EXPECT_EQ(ssa_error("mov %0, 1\nphi %1, %0\nend"), "2:1: a phi must start its block");
}

TEST(ValidateAllocation, FindsAValueLostOnTheWayRoundALoop)
{
    const Shader shader = parse("mov %0, 1\nloop\nterminate %0\nmov %1, 2\nterminate %1\nend_loop\nend");
    EXPECT_EQ(error_of([&] { validate_allocation(shader, {0, 1}); }), "accepted");
    EXPECT_EQ(error_of([&] {
                  validate_allocation(shader, {0, 0});
              }),
              "%0 is not in r0 when terminate reads it");
}

TEST(PropagateCopies, ReachesThroughChainsAndLoops)
{
    auto pass = [](Shader& shader) {
        propagate_copies(shader);
        remove_dead_code(shader);
    };
    const char* before = R"(
        mov %0, u4
        mov %1, %0
        loop
            phi %2, %1, %3
            mov %3, %2
            mov %4, 2.0
            flt %5, %3, %4
            terminate %5
        end_loop
        end)";
    expect_rewrite(pass, before, R"(
        loop
            flt %5, u4, 2.0
            terminate %5
        end_loop
        end)");
}

TEST(RemoveDeadCode, DropsCyclesAndUnusedResultsButNoEffect)
{
    const char* before = R"(
        load_buffer x=%0, y=%1, offset=0, space=Shared
        loop
            phi %2, %0, %3
            iadd %3, %2, 1
            atomic_buffer old=%4, offset=0, value=%1, space=Shared, op=Add
        end_loop
        end)";
    expect_rewrite(remove_dead_code, before, R"(
        load_buffer y=%1, offset=0, space=Shared
        loop
            atomic_buffer offset=0, value=%1, space=Shared, op=Add
        end_loop
        end)");
}

TEST(Schedule, SinksLoadsAndHoistsStoresAroundControlFlow)
{
    const char* before = R"(
        load_input %0, location=0
        load_input %1, location=1
        load_input %2, location=2
        fsat %3, %0
        if u0
            fsat %4, %1
        else
        end_if
        phi %5, %4, 0
        fadd %6, %5, %2
        store_output %3, location=0
        store_output %5, location=1
        store_output %6, location=2
        end)";
    expect_rewrite(schedule, before, R"(
        load_input %0, location=0
        fsat %3, %0
        store_output %3, location=0
        load_input %1, location=1
        if u0
            fsat %4, %1
        else
        end_if
        phi %5, %4, 0
        store_output %5, location=1
        load_input %2, location=2
        fadd %6, %5, %2
        store_output %6, location=2
        end)");
}

TEST(Schedule, KeepsStoresInOrderWithWhatSeesThem)
{
    const char* text = R"(
        load_input %0, location=0
        fsat %1, %0
        store_output %1, location=0
        store_output %0, location=0
        emit_vertex
        store_output %0, location=1
        load_output %2, location=2
        store_output %1, location=2
        store_output %2, location=3
        end)";
    expect_rewrite(schedule, text, text);
}

TEST(Phis, ALoopCounterNeedsNoMoveInTheLoop)
{
    auto pass = [](Shader& shader) {
        coalesce_phis(shader);
        lower_phis(shader);
    };
    expect_rewrite(
        pass, "loop\nphi %0, 0, %1\nif %0\nbreak\nelse\nend_if\niadd %1, %0, 1\nend_loop\nterminate %0\nend",
        "mov %0, 0\nloop\nif %0\nbreak\nelse\nend_if\niadd %0, %0, 1\nend_loop\nterminate %0\nend");
}

TEST(Phis, ASwapGoesThroughANewValue)
{
    expect_rewrite(lower_phis, "loop\nphi %0, 1, %1\nphi %1, 2, %0\nend_loop\nend",
                   "mov %0, 1\nmov %1, 2\nloop\nmov %2, %0\nmov %0, %1\nmov %1, %2\nend_loop\nend");
}

TEST(AllocateRegisters, OneBranchLeavesAloneWhatTheOtherReadsAcrossLanes)
{
    Shader shader = parse(R"(
        load_input %0, location=0
        if u0
            load_input %1, location=1
        else
            quad_swizzle %2, %0, pattern=0
            terminate %2
        end_if
        phi %3, %1, %0
        terminate %3
        end)");
    coalesce_phis(shader);
    lower_phis(shader);
    Allocation allocation;
    ASSERT_TRUE(allocate_registers(shader, isa::kRegisterCount, allocation));
    EXPECT_NE(allocation[0], allocation[shader.blocks[1].code[0].destinations[0].value]);
}

TEST(Spill, TakesTheValueThatLivesLongest)
{
    const char* before = R"(
        not %0, u0
        not %1, u1
        not %2, u2
        terminate %2
        terminate %1
        iadd %3, %0, 1
        end)";
    expect_rewrite([](Shader& shader) { spill(shader, 3); }, before, R"(
        not %4, u0
        spill %4, slot=0
        not %1, u1
        not %2, u2
        terminate %2
        terminate %1
        fill %5, slot=0
        iadd %3, %5, 1
        end)");
}

TEST(Finish, DropsIdleMovesAndEmptyElses)
{
    std::string text;
    for (const Instruction& instruction :
         finish(parse("not %0, 0\nif %0\nmov %1, %0\nelse\nend_if\nend"), {5, 5}))
        text += isa::to_text(instruction) + "\n";
    EXPECT_EQ(text, "not r5, 0\nif r5\nend_if\nend\n");
}

} // namespace
} // namespace mygpu::compiler
