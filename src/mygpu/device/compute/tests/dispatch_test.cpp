// SPDX-License-Identifier: MIT
// Dispatches: every invocation runs once, and barriers and shared memory work for any size of group.
#include "mygpu/device/compute/dispatch.h"

#include "mygpu/device/shader/tests/test_gpu.h"

namespace mygpu::device::compute {
namespace {

using shader::Words;
using Extent = std::array<uint32_t, 3>;

class Dispatch : public shader::TestGpu {
protected:
    Words run(const std::string& text, const spec::Dispatch& packet, size_t words)
    {
        const spec::Buffer storage = buffer(Words(words, 0));
        load(text + "\nend", {.stage = spec::Stage::Compute, .shared_size_B = 4096}).storage_buffers =
            table(std::vector{storage});
        if (const auto task = prepare_dispatch(job, state, binder, packet, {}))
            cores.fork(*task);
        return download(storage.address, words);
    }
};
MYGPU_TEST_ON_EACH_PATH(Dispatch);

const std::array kSizes{Extent{1, 1, 1}, Extent{3, 2, 3}, Extent{16, 2, 2}, Extent{1, 40, 1},
                        Extent{1024, 1, 1}};

TEST_P(Dispatch, EachInvocationRunsOnce)
{
    std::string text;
    for (const std::string axis : {"2", "1", "0"}) {
        text += "system_value r1, value=GroupId, component=" + axis +
                "\nsystem_value r2, value=GroupSize, component=" + axis +
                "\nsystem_value r3, value=LocalId, component=" + axis +
                "\nsystem_value r4, value=GroupCount, component=" + axis +
                "\nimul r0, r0, r4\niadd r0, r0, r1\nimul r0, r0, r2\niadd r0, r0, r3\n";
    }
    text += "shl r0, r0, 2\natomic_buffer buffer=0, offset=r0, value=1, space=StorageBuffer, op=Add";
    for (const Extent& size : kSizes) {
        const size_t count = size_t{7} * 3 * 2 * size[0] * size[1] * size[2];
        EXPECT_EQ(run(text, {.indirect = upload(Words{7, 3, 2}), .group_size = size}, count),
                  Words(count, 1));
    }
}

TEST_P(Dispatch, SharedMemoryStartsAsZeroAndCrossesBarriers)
{
    for (const Extent& size : kSizes) {
        const uint32_t count = size[0] * size[1] * size[2];
        const Words reversed = run(R"(system_value r0, value=LocalIndex
                                      shl r1, r0, 2
                                      load_buffer x=r2, offset=r1, space=Shared
                                      iadd r2, r2, r0
                                      store_buffer offset=r1, x=r2, space=Shared
                                      barrier
                                      isub r3, )" +
                                       std::to_string(4 * count - 4) + R"(, r1
                                      load_buffer x=r2, offset=r3, space=Shared
                                      system_value r4, value=GroupId
                                      imul r4, r4, )" +
                                       std::to_string(4 * count) + R"(
                                      iadd r4, r4, r1
                                      store_buffer buffer=0, offset=r4, x=r2, space=StorageBuffer)",
                                   {.groups = {9, 1, 1}, .group_size = size}, size_t{9} * count);
        for (uint32_t i = 0; i < reversed.size(); ++i)
            ASSERT_EQ(reversed[i], count - 1 - i % count);
    }
}

/// The translator drops the checks of accesses that it can prove to be inside, up to the last word.
TEST_P(Dispatch, SharedMemoryEndsWhereItSays)
{
    for (const uint32_t first : {4028U, 4032U, 4035U, 4036U}) {
        const Words seen =
            run("system_value r0, value=LocalId\nshl r0, r0, 2\niadd r1, r0, " + std::to_string(first) + R"(
                                  store_buffer offset=r1, x=r0, space=Shared
                                  load_buffer x=r2, offset=r1, space=Shared
                                  load_buffer y=r3, offset=r1, space=Shared
                                  iadd r2, r2, r3
                                  store_buffer buffer=0, offset=r0, x=r2, space=StorageBuffer)",
                {.groups = {1, 1, 1}, .group_size = {16, 1, 1}}, kLanes);
        const auto stored = [&](uint32_t lane) {
            return lane < kLanes && first + 4 * lane < 4096 ? 4 * lane : 0;
        };
        for (uint32_t lane = 0; lane < kLanes; ++lane)
            EXPECT_EQ(seen[lane], stored(lane) + stored(lane + 1)) << first;
    }
}

TEST_P(Dispatch, AnEndlessLoopOfBarriersIsStopped)
{
    EXPECT_EQ(fault_of([&] {
                  run("loop\nbarrier\nend_loop", {.groups = {2, 1, 1}, .group_size = {32, 1, 1}}, 1);
              }),
              FaultKind::Timeout);
}

TEST_P(Dispatch, BadSizesAreRefused)
{
    for (const Extent& size : {Extent{0, 1, 1}, Extent{33, 32, 1}, Extent{32768, 32768, 4}})
        EXPECT_EQ(fault_of([&] {
                      run("", {.groups = {1, 1, 1}, .group_size = size}, 1);
                  }),
                  FaultKind::BadPacket);
}

} // namespace
} // namespace mygpu::device::compute
