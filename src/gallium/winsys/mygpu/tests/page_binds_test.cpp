// SPDX-License-Identifier: MIT
// The ioctls of sparse buffers, huge buffers and user memory. Both transports must give the same answers.
#include <sys/mman.h>

#include <numeric>

#include "gallium/winsys/mygpu/tests/uapi_fixture.h"
#include "mygpu/host/touched_pages.h"

namespace mygpu::winsys {
namespace {

/// More than DRM has offsets for.
constexpr uint64_t kSize_B = uint64_t{2} << 40;
constexpr uint64_t kLastPage = kFree + kSize_B - kSparsePage_B;

drm_mygpu_page_bind commit(uint64_t address, uint64_t pages = 1)
{
    return {DRM_MYGPU_PAGE_OP_COMMIT, 0, address, pages * kSparsePage_B};
}

drm_mygpu_page_bind uncommit(uint64_t address, uint64_t pages = 1)
{
    return {DRM_MYGPU_PAGE_OP_UNCOMMIT, 0, address, pages * kSparsePage_B};
}

class PageBinds : public Uapi {
protected:
    void SetUp() override
    {
        Uapi::SetUp();
        ASSERT_TRUE(sparse && sparse->bind(kFree));
    }

    int submit_binds(uint32_t queue, const std::vector<drm_mygpu_page_bind>& binds, uint64_t address = 0,
                     const std::vector<drm_mygpu_sync>& signals = {},
                     const std::vector<drm_mygpu_sync>& waits = {})
    {
        return call(DRM_IOCTL_MYGPU_SUBMIT, drm_mygpu_submit{queue,
                                                             DRM_MYGPU_SUBMIT_BINDS,
                                                             address,
                                                             array_of(waits),
                                                             array_of(signals),
                                                             {},
                                                             array_of(binds)});
    }

    /// What the GPU reads, once the queue's jobs have ended.
    uint32_t read(uint64_t address)
    {
        EXPECT_EQ(run(stream(spec::CopyBuffer{kResults, address, 4}), queue).reset, DRM_MYGPU_RESET_NONE);
        return word(*results);
    }

    /// Of the sparse buffer's first 16 MiB.
    [[nodiscard]] uint64_t memory_taken_B() const
    {
        const auto runs =
            host::touched_runs(sparse->bytes().first(16 << 20),
                               embedded() ? host::Backing::Anonymous : host::Backing::SharedMemory);
        return std::accumulate(runs.begin(), runs.end(), uint64_t{0},
                               [](uint64_t sum_B, const host::ByteRun& run) { return sum_B + run.size_B; });
    }

    std::unique_ptr<GemObject> sparse = GemObject::create(*transport, kSize_B, GemObject::Kind::Sparse);
    const uint32_t queue = new_queue();
};

TEST_P(PageBinds, TakeEffectInOrderWithTheJobsOfTheirQueue)
{
    ASSERT_EQ(submit(queue, stream(spec::WriteValue{kLastPage, 1}), {}), 0);
    ASSERT_EQ(submit_binds(queue, {commit(kLastPage)}, stream(spec::WriteValue{kLastPage + 4, 2})), 0);
    EXPECT_EQ(read(kLastPage), 0U);
    EXPECT_EQ(read(kLastPage + 4), 2U);
    EXPECT_EQ(sparse->residency().back(), std::byte{1});
    EXPECT_EQ(word(*sparse, (kLastPage - kFree) / 4 + 1), 2U);

    ASSERT_EQ(submit_binds(queue, {commit(kLastPage - kSparsePage_B, 2)}), 0);
    EXPECT_EQ(read(kLastPage + 4), 2U);
    ASSERT_EQ(submit_binds(queue, {uncommit(kLastPage), commit(kLastPage)}), 0);
    EXPECT_EQ(read(kLastPage + 4), 0U);
    ASSERT_EQ(submit_binds(queue, {uncommit(kLastPage)}, stream(spec::WriteValue{kLastPage, 3})), 0);
    EXPECT_EQ(read(kLastPage), 0U);
    EXPECT_EQ(sparse->residency().back(), std::byte{0});
}

TEST_P(PageBinds, WaitForAndSignalFences)
{
    const uint32_t timeline = new_syncobj();
    ASSERT_EQ(submit_binds(new_queue(), {commit(kFree, 64)}, 0, {{timeline, 0, 1}}), 0);
    const uint64_t work =
        stream(spec::FillBuffer{kFree, 64 * kSparsePage_B, {7}, 4}, spec::CopyBuffer{kResults + 4, kFree, 4});
    ASSERT_EQ(submit(new_queue(), work, {{timeline, 0, 2}}, {{timeline, 0, 1}}), 0);
    ASSERT_EQ(submit_binds(new_queue(), {uncommit(kFree, 64)}, 0, {{timeline, 0, 3}}, {{timeline, 0, 2}}), 0);
    ASSERT_EQ(wait(timeline, 3), 0);
    EXPECT_EQ(word(*results, 1), 7U);
    EXPECT_EQ(read(kFree), 0U);
}

TEST_P(PageBinds, OnlyCommittedPagesTakeMemory)
{
    const uint64_t fill = stream(spec::FillBuffer{kFree, 16 << 20, {7}, 4});
    ASSERT_EQ(submit_binds(queue, {commit(kFree, 2), commit(kFree + (8 << 20))}, fill), 0);
    EXPECT_EQ(read(kFree), 7U);
    EXPECT_EQ(memory_taken_B(), 3 * kSparsePage_B);
    ASSERT_EQ(submit_binds(queue, {uncommit(kFree + kSparsePage_B, 255)}), 0);
    EXPECT_EQ(read(kFree), 7U);
    EXPECT_EQ(memory_taken_B(), kSparsePage_B);

    // The command processor reads with no test. In anonymous memory, even the kernel's page of zeros would
    // count.
    EXPECT_EQ(
        run(stream(spec::WriteQuery{.source = kFree + kSparsePage_B, .destination = kResults}), queue).reset,
        DRM_MYGPU_RESET_NONE);
    EXPECT_TRUE(embedded() || memory_taken_B() == kSparsePage_B);
    // The worker must not go on seeing those zeros.
    ASSERT_EQ(submit_binds(queue, {commit(kFree + kSparsePage_B)}), 0);
    EXPECT_EQ(read(kFree), 7U);
    sparse->bytes()[kSparsePage_B] = std::byte{9};
    EXPECT_EQ(read(kFree + kSparsePage_B), 9U);
}

TEST_P(PageBinds, MoreIslandsThanAProcessMayHaveMappings)
{
    constexpr uint64_t kIslands = 17 * DRM_MYGPU_MAX_ARRAY_COUNT;
    std::vector<drm_mygpu_page_bind> binds;
    for (uint64_t island = 0; island < kIslands; ++island) {
        binds.push_back(commit(kFree + 2 * island * kSparsePage_B));
        if (binds.size() == DRM_MYGPU_MAX_ARRAY_COUNT) {
            ASSERT_EQ(submit_binds(queue, std::exchange(binds, {})), 0);
        }
    }
    const uint64_t last = kFree + 2 * (kIslands - 1) * kSparsePage_B;
    ASSERT_EQ(submit(queue, stream(spec::FillBuffer{last - 4, 8, {5}, 4}), {}), 0);
    EXPECT_EQ(read(last - 4), 0U);
    EXPECT_EQ(read(last), 5U);
}

TEST_P(PageBinds, AreChecked)
{
    const auto after_a_good_one = [&](drm_mygpu_page_bind bad) {
        return submit_binds(queue, {commit(kFree), bad});
    };
    EXPECT_EQ(after_a_good_one({2, 0, kFree, kSparsePage_B}), EINVAL);
    EXPECT_EQ(after_a_good_one({0, 1, kFree, kSparsePage_B}), EINVAL);
    EXPECT_EQ(after_a_good_one({0, 0, kFree, kPage_B}), EINVAL);
    EXPECT_EQ(after_a_good_one(commit(kFree + kPage_B)), EINVAL);
    EXPECT_EQ(after_a_good_one(commit(kFree, 0)), EINVAL);
    for (const auto& outside :
         {commit(0), commit(kResults), commit(kFree - kSparsePage_B, 2), commit(kLastPage, 2),
          commit(kLastPage, -uint64_t{1}), commit(-kSparsePage_B)})
        EXPECT_EQ(after_a_good_one(outside), ENOENT) << outside.address;
    EXPECT_EQ(submit_binds(queue, std::vector(DRM_MYGPU_MAX_ARRAY_COUNT + 1, commit(kFree))), EINVAL);
    read(kFree);
    EXPECT_EQ(sparse->residency().front(), std::byte{0});
}

TEST_P(PageBinds, SparseBuffersAreChecked)
{
    const uint64_t too_large_B = *transport->param(DRM_MYGPU_PARAM_MAX_SPARSE_SIZE) + kSparsePage_B;
    for (const uint64_t size_B : {uint64_t{0}, kPage_B, too_large_B, -kSparsePage_B})
        EXPECT_EQ(call(DRM_IOCTL_MYGPU_GEM_CREATE, drm_mygpu_gem_create{size_B, DRM_MYGPU_GEM_SPARSE}),
                  EINVAL);
    const auto changed = [&](auto change) {
        drm_mygpu_vm_bind args{.handle = sparse->handle(), .address = kFree + kSize_B, .size = kSize_B};
        change(args);
        return bind(args);
    };
    EXPECT_EQ(changed([](auto& args) { args.size -= kSparsePage_B; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.size = drm_mygpu_size_with_residency(kSize_B); }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.offset = kPage_B; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.address += kPage_B; }), EINVAL);
    EXPECT_EQ(changed([](auto& args) { args.flags = DRM_MYGPU_BIND_READ_ONLY; }), EINVAL);
    EXPECT_EQ(call(DRM_IOCTL_PRIME_HANDLE_TO_FD, drm_prime_handle{sparse->handle()}), EOPNOTSUPP);
    EXPECT_EQ(call(DRM_IOCTL_MYGPU_QUEUE_CREATE, drm_mygpu_queue_create{0, sparse->handle()}), EINVAL);
    // The residency table is not within the GPU's reach.
    EXPECT_EQ(run(stream(spec::WriteValue{kFree + kSize_B, 1})).fault.kind, DRM_MYGPU_FAULT_BAD_ADDRESS);
}

TEST_P(PageBinds, TheSubmissionOfTheFirstReleaseIsStillTaken)
{
    const std::vector<drm_mygpu_sync> done = {{new_syncobj()}};
    drm_mygpu_submit args{queue, 0, stream(spec::WriteValue{kResults, 4}), {}, array_of(done), {}, {1, 1, 1}};
    using FirstRelease = std::array<char, offsetof(drm_mygpu_submit, binds)>;
    ASSERT_EQ(call(DRM_IOWR(DRM_COMMAND_BASE + DRM_MYGPU_SUBMIT, FirstRelease), args), 0);
    ASSERT_EQ(wait(done[0].handle), 0);
    EXPECT_EQ(word(*results), 4U);
}

class LargeBuffers : public Uapi {};

TEST_P(LargeBuffers, ABufferMayBeLargerThanMemory)
{
    const uint64_t size_B = *transport->param(DRM_MYGPU_PARAM_MAX_BUFFER_SIZE);
    const auto buffer = GemObject::create(*transport, size_B);
    ASSERT_TRUE(buffer && buffer->bind(kFree));
    EXPECT_EQ(run(stream(spec::WriteValue{kFree + size_B - 4, 6})).reset, DRM_MYGPU_RESET_NONE);
    EXPECT_EQ(word(*buffer, size_B / 4 - 1), 6U);
}

class UserMemory : public Uapi {};

TEST_P(UserMemory, IsUsedInPlaceByTheEmbeddedDevice)
{
    auto* const pages = static_cast<std::byte*>(
        mmap(nullptr, 2 * kSparsePage_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    const auto pointer = reinterpret_cast<uintptr_t>(pages);
    const auto create = [&](drm_mygpu_gem_userptr args) { return call(DRM_IOCTL_MYGPU_GEM_USERPTR, args); };
    munmap(pages + kSparsePage_B, kSparsePage_B);
    EXPECT_EQ(transport->param(DRM_MYGPU_PARAM_USERPTR), embedded() ? 1U : 0U);
    EXPECT_EQ(create({pointer, 2 * kSparsePage_B}), embedded() ? EFAULT : EOPNOTSUPP);
    if (embedded()) {
        EXPECT_EQ(create({pointer + 4, kPage_B}), EINVAL);
        EXPECT_EQ(create({pointer, 4}), EINVAL);
        EXPECT_EQ(create({pointer, kPage_B, 1}), EINVAL);
        const auto object = GemObject::borrow(*transport, {pages, kSparsePage_B});
        ASSERT_TRUE(object && object->bind(kFree));
        run(stream(spec::WriteValue{kFree + 8, 3}));
        EXPECT_EQ(pages[8], std::byte{3});
    }
    munmap(pages, kSparsePage_B);
}

INSTANTIATE_FOR_TRANSPORTS(PageBinds);
INSTANTIATE_FOR_TRANSPORTS(LargeBuffers);
INSTANTIATE_FOR_TRANSPORTS(UserMemory);

} // namespace
} // namespace mygpu::winsys
