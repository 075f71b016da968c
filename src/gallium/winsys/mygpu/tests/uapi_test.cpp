// SPDX-License-Identifier: MIT
// mygpu_drm.h, ioctl by ioctl. Both transports must give the same answers.
#include <random>
#include <thread>

#include "gallium/winsys/mygpu/tests/uapi_fixture.h"

namespace mygpu::winsys {
namespace {

TEST_P(Uapi, ReportsParameters)
{
    EXPECT_EQ(transport->param(DRM_MYGPU_PARAM_REVISION), spec::kRevision);
    EXPECT_GE(transport->param(DRM_MYGPU_PARAM_CORES), 1U);
    EXPECT_EQ(transport->param(DRM_MYGPU_PARAM_VA_START), kStreams);
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_GET_PARAM, drm_mygpu_get_param{.param = 999}), EINVAL);
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_GET_PARAM, drm_mygpu_get_param{.pad = 1}), EINVAL);
}

TEST_P(Uapi, TimestampsShareTheClockOfJobs)
{
    const auto before = transport->param(DRM_MYGPU_PARAM_TIMESTAMP);
    run(stream(spec::WriteTimestamp{kResults}));
    const uint64_t written = word(*results) | uint64_t{word(*results, 1)} << 32;
    EXPECT_LE(before, written);
    EXPECT_LE(written, transport->param(DRM_MYGPU_PARAM_TIMESTAMP));
}

TEST_P(Uapi, ExtendsShortStructuresAndIgnoresTheExcessOfLongOnes)
{
    const uint32_t queue = new_queue();
    EXPECT_EQ(call(DRM_IOWR(DRM_COMMAND_BASE + DRM_MYGPU_QUEUE_DESTROY, uint32_t),
                   drm_mygpu_queue_destroy{queue, 1}),
              0);
    struct Future {
        drm_mygpu_get_param known;
        uint64_t added;
    } future{};
    EXPECT_EQ(call(DRM_IOWR(DRM_COMMAND_BASE + DRM_MYGPU_GET_PARAM, Future), future), 0);
    EXPECT_EQ(future.known.value, spec::kRevision);
    EXPECT_EQ(call(DRM_IOWR(DRM_COMMAND_BASE + 0x30, Future), future), EINVAL);
}

TEST_P(Uapi, ChecksBuffers)
{
    const uint64_t too_large_B = *transport->param(DRM_MYGPU_PARAM_MAX_BUFFER_SIZE) + kPage_B;
    for (const uint64_t size_B : {uint64_t{0}, kPage_B + 1, too_large_B, -kPage_B})
        EXPECT_EQ(call(DRM_IOCTL_MYGPU_GEM_CREATE, drm_mygpu_gem_create{size_B}), EINVAL) << size_B;
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_GEM_CREATE, drm_mygpu_gem_create{kPage_B, 2}), EINVAL);
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET, drm_mygpu_gem_mmap_offset{kNoSuchHandle}), ENOENT);
    EXPECT_EQ(call(DRM_IOCTL_GEM_CLOSE, drm_gem_close{kNoSuchHandle}), EINVAL);

    drm_mygpu_gem_mmap_offset mappable{results->handle()};
    ASSERT_EQ(call(DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET, mappable), 0);
    EXPECT_EQ(transport->mmap(mappable.offset, 3 * kPage_B), nullptr);
    EXPECT_EQ(open_transport()->mmap(mappable.offset, kPage_B), nullptr);
}

TEST_P(Uapi, ChecksBindings)
{
    const auto changed = [&](auto change) {
        drm_mygpu_vm_bind args{.handle = results->handle(), .address = kFree, .size = 2 * kPage_B};
        change(args);
        return bind(args);
    };
    const uint64_t end = *transport->param(DRM_MYGPU_PARAM_VA_END);
    for (const uint64_t address : {uint64_t{0}, kStreams - kPage_B, kFree + 1, end - kPage_B, -kPage_B})
        EXPECT_EQ(changed([&](auto& args) { args.address = address; }), EINVAL) << address;
    for (const uint64_t size_B : {uint64_t{0}, uint64_t{100}, 3 * kPage_B, -kPage_B})
        EXPECT_EQ(changed([&](auto& args) { args.size = size_B; }), EINVAL) << size_B;
    for (const uint64_t offset_B : {uint64_t{1}, kPage_B, -kPage_B})
        EXPECT_EQ(changed([&](auto& args) { args.offset = offset_B; }), EINVAL) << offset_B;
    for (const uint64_t address : {kResults - kPage_B, kResults, kResults + kPage_B})
        EXPECT_EQ(changed([&](auto& args) { args.address = address; }), EEXIST) << address;
    EXPECT_EQ(changed([](auto& args) { args.op = 2; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.flags = 2; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.pad = 1; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.handle = kNoSuchHandle; }), ENOENT);
    EXPECT_EQ(changed([](auto& args) { args.address = kResults + 2 * kPage_B; }), 0);
    EXPECT_EQ(bind({.op = DRM_MYGPU_BIND_OP_UNMAP, .address = kResults, .size = kPage_B}), ENOENT);
}

TEST_P(Uapi, AMappingOutlivesItsHandleAndEndsWhenUnmapped)
{
    auto object = GemObject::create(*transport, 2 * kPage_B);
    const auto bytes = object->mapping();
    ASSERT_EQ(bind({.handle = object->handle(), .offset = kPage_B, .address = kFree, .size = kPage_B}), 0);
    object.reset();
    const uint64_t write = stream(spec::WriteValue{kFree, 42});
    EXPECT_EQ(run(write).reset, DRM_MYGPU_RESET_NONE);
    EXPECT_EQ(bytes.get()[kPage_B], std::byte{42});
    ASSERT_EQ(bind({.op = DRM_MYGPU_BIND_OP_UNMAP, .address = kFree, .size = kPage_B}), 0);
    EXPECT_EQ(run(write).fault.kind, DRM_MYGPU_FAULT_BAD_ADDRESS);
}

TEST_P(Uapi, AJobReachesTheLastOfAsManyMappingsAsAreAllowed)
{
    // Two are bound already.
    constexpr uint64_t kMore = 60'000 - 2;
    const auto page = GemObject::create(*transport, kPage_B);
    uint64_t address = kFree;
    for (uint64_t count = 0; count < kMore; ++count) {
        address += 2 * kPage_B;
        ASSERT_EQ(bind({.handle = page->handle(), .address = address, .size = kPage_B}), 0);
    }
    EXPECT_EQ(run(stream(spec::WriteValue{address, 6})).reset, DRM_MYGPU_RESET_NONE);
    EXPECT_EQ(word(*page), 6U);
}

TEST_P(Uapi, AReadOnlyMappingCannotBeWritten)
{
    ASSERT_EQ(bind({.flags = DRM_MYGPU_BIND_READ_ONLY,
                    .handle = results->handle(),
                    .address = kFree,
                    .size = kPage_B}),
              0);
    EXPECT_EQ(run(stream(spec::WriteValue{kResults, 5}, spec::CopyBuffer{kResults + 4, kFree, 4})).reset, 0U);
    EXPECT_EQ(run(stream(spec::WriteValue{kFree, 6})).fault.kind, DRM_MYGPU_FAULT_BAD_ADDRESS);
    EXPECT_EQ(word(*results), 5U);
    EXPECT_EQ(word(*results, 1), 5U);
}

TEST_P(Uapi, AnotherFilesMemoryIsOutOfReach)
{
    const auto other = open_transport();
    const auto secret = GemObject::create(*other, kPage_B);
    ASSERT_TRUE(secret->bind(kFree));
    EXPECT_EQ(run(stream(spec::CopyBuffer{kResults, kFree, 4})).fault.kind, DRM_MYGPU_FAULT_BAD_ADDRESS);
}

TEST_P(Uapi, JobsRunInOrderAndCountTheirProgress)
{
    const auto progress = GemObject::create(*transport, kPage_B);
    const uint32_t queue = new_queue(progress->handle());
    const uint32_t timeline = new_syncobj();
    ASSERT_EQ(submit(queue, stream(spec::WriteValue{kResults, 7}), {{timeline, 0, 10}}), 0);
    for (uint64_t i = 1; i < 50; ++i) {
        const uint64_t copy = stream(spec::CopyBuffer{kResults + 4 * i, kResults + 4 * (i - 1), 4});
        ASSERT_EQ(submit(queue, copy, {{timeline, 0, 10 * (i + 1)}}), 0);
    }
    EXPECT_EQ(wait(timeline, 495), 0);
    EXPECT_EQ(word(*results, 49), 7U);
    EXPECT_EQ(word(*progress), 50U);
    EXPECT_EQ(wait(timeline, 3, 0, 0), 0);
    uint64_t point = 0;
    EXPECT_EQ(
        call(DRM_IOCTL_SYNCOBJ_QUERY, drm_syncobj_timeline_array{reinterpret_cast<uintptr_t>(&timeline),
                                                                 reinterpret_cast<uintptr_t>(&point), 1}),
        0);
    EXPECT_EQ(point, 500U);
}

TEST_P(Uapi, AJobWaitsForAnotherQueuesFence)
{
    const auto large = GemObject::create(*transport, 8 << 20);
    ASSERT_TRUE(large->bind(kFree));
    const uint32_t first = new_syncobj();
    const uint32_t second = new_syncobj();
    const uint32_t queue = new_queue();
    ASSERT_EQ(submit(queue, stream(spec::FillBuffer{kFree, large->size_B(), {9}, 4}), {}), 0);
    ASSERT_EQ(submit(queue, stream(spec::WriteValue{kResults, 9}), {{first}}), 0);
    ASSERT_EQ(submit(new_queue(), stream(spec::CopyBuffer{kResults + 4, kResults, 4}), {{second}}, {{first}}),
              0);
    EXPECT_EQ(wait(second), 0);
    EXPECT_EQ(word(*results, 1), 9U);
}

TEST_P(Uapi, AFaultResetsOnlyItsOwnQueue)
{
    const uint64_t bad = stream(spec::WriteValue{kFree, 1});
    const uint64_t good = stream(spec::WriteValue{kResults, 1});
    const drm_mygpu_queue_status status = run(bad);
    EXPECT_EQ(status.reset, DRM_MYGPU_RESET_GUILTY);
    EXPECT_EQ(status.fault.address, kFree);
    EXPECT_EQ(status.fault.packet, bad);
    EXPECT_EQ(run(good, status.queue).fault.packet, bad);
    EXPECT_EQ(word(*results), 0U);
    EXPECT_EQ(run(good).reset, DRM_MYGPU_RESET_NONE);
    EXPECT_EQ(word(*results), 1U);
}

TEST_P(Uapi, ARefusedSubmissionChangesNothing)
{
    const uint32_t queue = new_queue();
    const uint32_t empty = new_syncobj();
    const uint64_t write = stream(spec::WriteValue{kResults, 1});
    EXPECT_EQ(submit(kNoSuchHandle, write, {{empty}}), ENOENT);
    EXPECT_EQ(submit(queue, write + 2, {{empty}}), EINVAL);
    EXPECT_EQ(submit(queue, write, {{empty}, {kNoSuchHandle}}), ENOENT);
    EXPECT_EQ(submit(queue, write, {{empty, 1}}), EINVAL);
    EXPECT_EQ(submit(queue, write, {{empty}}, {{empty}}), EINVAL);
    EXPECT_EQ(submit(queue, write, {{empty}}, {{kNoSuchHandle}}), ENOENT);
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_SUBMIT, drm_mygpu_submit{queue, 4, write}), EINVAL);

    const auto with_buffers = [&](drm_mygpu_array buffers) {
        return call(DRM_IOCTL_MYGPU_SUBMIT, drm_mygpu_submit{queue, 0, write, {}, {}, buffers});
    };
    using Longer = std::array<uint32_t, 4>;
    EXPECT_EQ(with_buffers(array_of<Longer>({{results->handle(), 0, 0, 1}})), E2BIG);
    EXPECT_EQ(with_buffers(array_of<Longer>({{results->handle(), 2}})), EINVAL);
    EXPECT_EQ(with_buffers(array_of<Longer>({{kNoSuchHandle}})), ENOENT);
    EXPECT_EQ(with_buffers(array_of<uint32_t>({results->handle()})), EINVAL);
    EXPECT_EQ(with_buffers({0, 1, 8}), EFAULT);
    EXPECT_EQ(with_buffers({0, DRM_MYGPU_MAX_ARRAY_COUNT + 1, 8}), EINVAL);
    run(stream(), queue);
    EXPECT_EQ(word(*results), 0U);
    EXPECT_EQ(wait(empty), EINVAL);

    EXPECT_EQ(
        with_buffers(array_of<Longer>({{results->handle()}, {results->handle(), DRM_MYGPU_BUFFER_WRITE}})),
        0);
    run(stream(), queue);
    EXPECT_EQ(word(*results), 1U);
}

TEST_P(Uapi, SyncobjsAreSignalledResetAndTransferred)
{
    const uint32_t handles[] = {new_syncobj(), new_syncobj(DRM_SYNCOBJ_CREATE_SIGNALED)};
    const auto pointer = reinterpret_cast<uintptr_t>(handles);
    drm_syncobj_wait any{pointer, 0, 2, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT};
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_WAIT, any), 0);
    EXPECT_EQ(any.first_signaled, 1U);
    drm_syncobj_wait all{pointer, 0, 2, any.flags | DRM_SYNCOBJ_WAIT_FLAGS_WAIT_ALL};
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_WAIT, all), ETIME);
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_SIGNAL, drm_syncobj_array{pointer, 1}), 0);
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_WAIT, all), 0);
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_RESET, drm_syncobj_array{pointer, 1}), 0);
    EXPECT_EQ(wait(handles[0]), EINVAL);
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_TRANSFER, drm_syncobj_transfer{handles[1], handles[0], 0, 4}), 0);
    EXPECT_EQ(wait(handles[0], 4), 0);
    EXPECT_EQ(wait(handles[0], 5, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT, 1'000'000), ETIME);
    EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_DESTROY, drm_syncobj_destroy{handles[0]}), 0);
    EXPECT_EQ(wait(handles[0]), ENOENT);
}

TEST_P(Uapi, AWaitMayComeBeforeItsSubmission)
{
    const uint32_t timeline = new_syncobj();
    std::thread waiter([&] {
        EXPECT_EQ(wait(timeline, 1, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT), 0);
        EXPECT_EQ(word(*results), 3U);
    });
    std::this_thread::yield();
    EXPECT_EQ(submit(new_queue(), stream(spec::WriteValue{kResults, 3}), {{timeline, 0, 1}}), 0);
    waiter.join();
}

TEST_P(Uapi, RandomArgumentsDoNoHarm)
{
    const auto other = open_transport();
    std::mt19937_64 random(6);
    const std::array<uint64_t, 3> elements{1, 0, 0};
    const uint64_t values[] = {
        0, 0, 0, 0, 1, 1, 2, uint64_t{1} << 32, kPage_B, kSparsePage_B, kFree, -kPage_B, UINT64_MAX};
    int accepted = 0;
    for (int round = 0; round < 20000; ++round) {
        std::array<uint64_t, 10> args{};
        for (uint64_t& value : args)
            value = values[random() % std::size(values)];
        const uint32_t number = random() % (DRM_MYGPU_SUBMIT + 1);
        if (number == DRM_MYGPU_SUBMIT) {
            args[0] |= random() % 2 * uint64_t{DRM_MYGPU_SUBMIT_BINDS} << 32;
            for (size_t array = 2; array < args.size(); array += 2) {
                args[array] = random() % 8 ? reinterpret_cast<uintptr_t>(elements.data()) : 0;
                args[array + 1] = random() % 2 | (random() % 4 * 8) << 32;
            }
        }
        accepted += other->ioctl(DRM_IOWR(DRM_COMMAND_BASE + number, decltype(args)), &args) == 0;
    }
    EXPECT_GT(accepted, 100);
    EXPECT_EQ(run(stream(spec::WriteValue{kResults, 1})).reset, DRM_MYGPU_RESET_NONE);
}

INSTANTIATE_FOR_TRANSPORTS(Uapi);

} // namespace
} // namespace mygpu::winsys
