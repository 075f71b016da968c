// SPDX-License-Identifier: MIT
// Random routines must give the same bits on every executor, optimised or not.
#include <cstdlib>

#include <gtest/gtest.h>

#include "mygpu/device/vir/ir/builder_state.h"
#include "mygpu/device/vir/tests/executors.h"
#include "mygpu/device/vir/tests/random_program.h"

namespace mygpu::device::vir {
namespace {

uint32_t setting(const char* name, uint32_t otherwise)
{
    const char* text = std::getenv(name);
    return text != nullptr ? static_cast<uint32_t>(std::strtoul(text, nullptr, 0)) : otherwise;
}

struct Result {
    Result(const Routine& routine, uint32_t seed) : memory(seed), yields(run_to_end(routine, &memory)) {}

    bool operator==(const Result& other) const
    {
        return yields == other.yields && memory.digest == other.memory.digest &&
               memory.scratch == other.memory.scratch;
    }

    RandomMemory memory;
    int yields;
};

void check(uint32_t seed, uint32_t statements)
{
    const auto run = [&](VectorPath path, Showing showing) {
        Builder builder(path);
        build_random_program(builder, seed, statements, showing);
        return Result(*builder.finish(path, "random"), seed);
    };
    Builder plain;
    plain.state().writer.stop_optimising();
    build_random_program(plain, seed, statements, Showing::Nothing);
    const Result unoptimised(*plain.finish(VectorPath::Portable, "plain"), seed);
    // Folding a negation may change the sign of a NaN, so those are compared only between optimised routines.
    const Result with_nans = run(VectorPath::Portable, Showing::ConstantsAndNans);

    for (const VectorPath path : host_paths()) {
        SCOPED_TRACE(testing::Message() << "seed " << seed << " on path " << static_cast<int>(path));
        ASSERT_TRUE(run(path, Showing::Constants) == unoptimised);
        ASSERT_TRUE(path == VectorPath::Portable || run(path, Showing::ConstantsAndNans) == with_nans);
    }
}

TEST(VirDifferential, RandomProgramsAgree)
{
    const uint32_t first = setting("MYGPU_TEST_SEED", 0);
    const uint32_t count = setting("MYGPU_TEST_ROUNDS", 400);
    for (uint32_t seed = first; seed < first + count && !HasFailure(); ++seed)
        check(seed, setting("MYGPU_TEST_STATEMENTS", 10U << seed % 7));
}

TEST(VirDifferential, AHugeProgramAgrees)
{
    check(1, 20000);
}

} // namespace
} // namespace mygpu::device::vir
