// SPDX-License-Identifier: MIT
// What the optimiser leaves of small programs.
#include <gtest/gtest.h>

#include "mygpu/device/vir/ir/builder_state.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

class VirOptimiser : public testing::Test {
protected:
    std::vector<Op> optimised()
    {
        Program program = b.state().writer.finish();
        optimise(program);
        std::vector<Op> ops;
        for (const Id id : program.order)
            ops.push_back(program[id].op);
        return ops;
    }
    Scalar flag() { return b.load_scalar(memory, 4, Access::Ordered); }

    Builder b;
    Scalar memory = b.argument();
    Int x = b.load(memory, Access::Ordered);
};

using enum Op;

TEST_F(VirOptimiser, TruthValuesStayMasks)
{
    const Mask m = less_signed(x, 3U);
    const Mask n = x == 7U;
    EXPECT_EQ(to_mask(to_int(m)).id, m.id);
    EXPECT_EQ(to_mask(to_int(m) & ~to_int(n)).id, (m & ~n).id);
    EXPECT_EQ(select(b.constant_mask(0xffff), x, 0U).id, x.id);
    EXPECT_EQ((x * 1U + 0U).id, x.id);
    EXPECT_EQ((x * 8U).id, (x << 3U).id);
}

TEST_F(VirOptimiser, AClampGoesOnlyIfItCannotBite)
{
    const Float colour = to_float(x >> 24U) * (1.0F / 255);
    EXPECT_EQ(clamp(colour * colour, 0.0F, 1.0F).id, (colour * colour).id);
    EXPECT_EQ(clamp(colour + colour, 0.0F, 1.0F).id, min(colour + colour, 1.0F).id);
    EXPECT_NE(min(colour + colour, 1.0F).id, (colour + colour).id);
    const Float biased = as_float((x & 0xffU) | 0x4b000000U);
    EXPECT_EQ(clamp(fma(biased, 0x1p-8F, -0x1p15F), 0.0F, 1.0F).id, fma(biased, 0x1p-8F, -0x1p15F).id);
    EXPECT_NE(max(fma(biased, 0x1p-8F, -0x1p16F), 0.0F).id, fma(biased, 0x1p-8F, -0x1p16F).id);
    const Float maybe_nan = colour * max(as_float(x), 0.0F);
    EXPECT_NE(max(maybe_nan, 0.0F).id, maybe_nan.id);
}

TEST_F(VirOptimiser, UnchangedAndUnusedVariablesVanish)
{
    const auto unchanged = b.variable(x);
    const auto unused = b.variable(x);
    b.begin_loop();
    b.set(unused, b.get(unused) + b.get(unchanged));
    b.break_if(flag());
    b.end_loop();
    b.store(memory, b.get(unchanged));
    EXPECT_EQ(optimised(), (std::vector{Argument, Load, Loop, LoadScalar, Break, EndLoop, Store}));
}

TEST_F(VirOptimiser, BranchesOnConstantsFold)
{
    const auto result = b.variable(x);
    b.begin_if(any(b.constant_mask(0)));
    b.set(result, x * x);
    b.begin_else();
    b.set(result, abs(x));
    b.end_if();
    b.store(memory, b.get(result));
    EXPECT_EQ(optimised(), (std::vector{Argument, Load, Abs, Store}));
}

TEST_F(VirOptimiser, InvariantsLeaveLoopsButNotRareBranches)
{
    b.begin_loop();
    b.begin_if(flag());
    b.store(memory, x * x);
    b.end_if();
    b.begin_if(flag(), Likelihood::Rare);
    b.store(memory, abs(x));
    b.end_if();
    b.end_loop();
    EXPECT_EQ(optimised(), (std::vector{Argument, Load, Mul, Loop, LoadScalar, If, Store, Else, EndIf,
                                        LoadScalar, If, Abs, Store, Else, EndIf, EndLoop}));
}

TEST_F(VirOptimiser, AGuardedLoadStaysBehindItsGuard)
{
    b.begin_loop();
    b.break_if(flag());
    b.store(memory, b.load_splat(memory + 64, Access::Guarded));
    b.end_loop();
    EXPECT_EQ(optimised(), (std::vector{Argument, Loop, LoadScalar, Break, LoadSplat, Store, EndLoop}));
}

TEST_F(VirOptimiser, AUniformCounterBecomesAScalar)
{
    const auto counter = b.variable(b.constant(0));
    b.begin_loop();
    b.break_if(any(b.get(counter) == b.load_splat(memory, Access::Constant)));
    b.store(memory + first_lane(b.get(counter), x == 0U), x);
    b.set(counter, b.get(counter) + 64U);
    b.end_loop();
    EXPECT_EQ(optimised(), (std::vector{Argument, Load, LoadScalar, Loop, Phi, Compare, Break, Add, Store,
                                        Add, And, EndLoop}));
}

TEST_F(VirOptimiser, TurnedOffItOnlyFoldsConstants)
{
    b.state().writer.stop_optimising();
    EXPECT_EQ(constant_of(b.constant(2) + 3U), 5U);
    b.begin_loop();
    b.store(memory, x * 1U + x * 1U);
    b.end_loop();
    const Program program = b.state().writer.finish();
    std::vector<Op> ops;
    for (const Id id : program.order)
        ops.push_back(program[id].op);
    EXPECT_EQ(ops, (std::vector{Argument, Locals, Load, Loop, Mul, Mul, Add, Store, EndLoop}));
}

TEST_F(VirOptimiser, AValueSinksIntoTheBranchThatUsesIt)
{
    const Int square = x * x;
    b.begin_if(flag());
    b.store(memory, square);
    b.end_if();
    EXPECT_EQ(optimised(), (std::vector{Argument, Load, LoadScalar, If, Mul, Store, Else, EndIf}));
}

} // namespace
} // namespace mygpu::device::vir
