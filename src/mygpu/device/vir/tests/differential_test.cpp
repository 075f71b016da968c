// SPDX-License-Identifier: MIT
// Random routines must give the same bits on every executor, optimised or not.
#include <cstdlib>

#include <gtest/gtest.h>

#include "mygpu/device/vir/interpreter/interpreter.h"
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

void check(uint32_t seed, uint32_t statements)
{
    Builder plain;
    build_random_program(plain, seed, statements, true);
    RandomMemory expected(seed);
    const int yields = run_to_end(*make_interpreted_routine(plain.state().writer.finish()), &expected);

    for (const VectorPath path : host_paths()) {
        Builder builder(path);
        build_random_program(builder, seed, statements, false);
        RandomMemory actual(seed);
        const int actual_yields = run_to_end(*builder.finish(path, "random"), &actual);
        ASSERT_TRUE(actual_yields == yields && actual.digest == expected.digest &&
                    actual.scratch == expected.scratch)
            << "seed " << seed << " on path " << static_cast<int>(path);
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
