// SPDX-License-Identifier: MIT
// Each test breaks one rule in a sound program, and the validator must name that rule.
#include <algorithm>

#include <gmock/gmock.h>

#include "mygpu/device/vir/ir/builder_state.h"
#include "mygpu/device/vir/ir/validate.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

using enum Op;
using testing::HasSubstr;

class VirValidator : public testing::Test {
protected:
    /// A loop with a phi at its top and one after it, around a branch with two phis.
    VirValidator()
    {
        Builder b;
        const Scalar memory = b.argument();
        const Int x = b.load(memory, Access::Ordered);
        const auto value = b.variable(x);
        const auto other = b.variable(x);
        b.begin_loop();
        b.begin_if(b.load_scalar(memory, 4, Access::Ordered));
        b.set(value, abs(b.get(value)));
        b.set(other, b.get(other) * b.get(value));
        b.end_if();
        b.break_if(any(b.get(value) == b.get(other)));
        b.end_loop();
        b.store(memory, b.get(value));
        program = b.state().writer.finish();
    }

    std::vector<Id>::iterator place_of(Op op)
    {
        return std::find_if(program.order.begin(), program.order.end(),
                            [&](Id id) { return program[id].op == op; });
    }
    Id first(Op op) { return *place_of(op); }
    std::vector<Move>& edge_of(Op op) { return program.edges[program[first(op)].edge]; }
    std::string flaw() const { return find_flaw(program).value_or("none"); }

    Program program;
};

TEST_F(VirValidator, AcceptsASoundProgramBeforeAndAfterOptimising)
{
    EXPECT_EQ(flaw(), "none");
    optimise(program);
    EXPECT_EQ(flaw(), "none");
}

TEST_F(VirValidator, RejectsAUseBeforeTheValueIsMade)
{
    std::iter_swap(place_of(Abs), place_of(Mul));
    EXPECT_THAT(flaw(), HasSubstr("before it is made"));
}

TEST_F(VirValidator, RejectsAValueThatLeavesItsBranch)
{
    program[first(Compare)].args[0] = first(Abs);
    EXPECT_THAT(flaw(), HasSubstr("after the branch or loop"));
}

TEST_F(VirValidator, RejectsAValueFromTheOtherSideOfABranch)
{
    edge_of(EndIf)[0].value = first(Abs);
    EXPECT_THAT(flaw(), HasSubstr("after the branch or loop"));
}

TEST_F(VirValidator, RejectsIdsThatAreMissingOrRepeated)
{
    program.order.push_back(first(Store));
    EXPECT_THAT(flaw(), HasSubstr("twice"));
    program[first(Abs)].args[0] = 1000;
    EXPECT_THAT(flaw(), HasSubstr("does not exist"));
}

TEST_F(VirValidator, RejectsWrongTypes)
{
    program[first(Store)].args[kMask] = first(Load);
    EXPECT_THAT(flaw(), HasSubstr("types"));
    program[first(Store)].args[kMask] = 0;
    program[first(Mul)].args[1] = first(Argument);
    EXPECT_THAT(flaw(), HasSubstr("types"));
}

TEST_F(VirValidator, RejectsAConstantThatIsTooWide)
{
    const Id constant = program.add(make(Constant, Type::Vector, {}, 0, -1));
    program[first(Mul)].args[1] = constant;
    EXPECT_THAT(flaw(), HasSubstr("too wide"));
}

TEST_F(VirValidator, RejectsAFalseClaimToBeUniform)
{
    program[first(Abs)].uniform = true;
    EXPECT_THAT(flaw(), HasSubstr("marked uniform"));
}

TEST_F(VirValidator, RejectsMarkersThatDoNotNest)
{
    const Program sound = program;
    program.order.erase(place_of(Else));
    EXPECT_THAT(flaw(), HasSubstr("no Else"));
    program = sound;
    program.order.erase(place_of(EndLoop), program.order.end());
    EXPECT_THAT(flaw(), HasSubstr("still open"));
    program = sound;
    program.order.push_back(program.add(make(Break, Type::None)));
    EXPECT_THAT(flaw(), HasSubstr("outside any loop"));
}

TEST_F(VirValidator, RejectsCodeAfterAJumpThatIsAlwaysTaken)
{
    program.order.insert(place_of(Mul), program.add(make(Return, Type::None)));
    EXPECT_THAT(flaw(), HasSubstr("always taken"));
}

TEST_F(VirValidator, RejectsAPhiAwayFromAJoin)
{
    program.order.push_back(program.add(make(Phi, Type::Vector)));
    EXPECT_THAT(flaw(), HasSubstr("no edge leads"));
}

TEST_F(VirValidator, RejectsAnEdgeThatMissesAPhi)
{
    const Program sound = program;
    for (const Op marker : {Loop, Else, EndIf, Break, EndLoop}) {
        program = sound;
        edge_of(marker).pop_back();
        EXPECT_THAT(flaw(), HasSubstr("each phi"));
    }
}

TEST_F(VirValidator, RejectsEdgesThatDisagree)
{
    std::swap(edge_of(EndIf)[0], edge_of(EndIf)[1]);
    EXPECT_THAT(flaw(), HasSubstr("another order"));
    edge_of(Else)[0].value = first(Argument);
    EXPECT_THAT(flaw(), HasSubstr("another type"));
}

} // namespace
} // namespace mygpu::device::vir
