// SPDX-License-Identifier: MIT
// The embedded device on memory that is not its own. A memfd stands in for a dma-buf, which few hosts can
// make.
#include <gtest/gtest.h>
#include <sys/mman.h>

#include "gallium/winsys/mygpu/tests/jobs.h"
#include "mygpu/host/descriptor.h"

namespace mygpu::winsys {
namespace {

using host::Descriptor;

class EmbeddedImport : public testing::Test {
protected:
    /// Not whole pages.
    static constexpr uint32_t kSize_B = (4 << 20) + 100;

    void SetUp() override { ASSERT_EQ(ftruncate(file.get(), kSize_B), 0); }

    FenceRef submit_fill(const BufferRef& target)
    {
        decode::StreamBuilder(stream->bytes(), stream->address())
            .emit(spec::FillBuffer{target->address(), kSize_B, {7}, 1});
        return queue->submit({.stream_address = stream->address(), .shared_writes = {&target, 1}});
    }

    [[nodiscard]] int last_byte() const
    {
        uint8_t byte = 0;
        return pread(file.get(), &byte, 1, kSize_B - 1) == 1 ? byte : -1;
    }

    const Descriptor file{memfd_create("import", 0)};
    const std::unique_ptr<Winsys> winsys = Winsys::open_embedded();
    const BufferRef stream = winsys->create_buffer(256);
    const std::unique_ptr<Queue> queue = winsys->create_queue();
};

TEST_F(EmbeddedImport, AJobHasEndedBeforeAnyoneCanHearOfIt)
{
    const BufferRef imported = winsys->import_dma_buf(file.get());
    ASSERT_EQ(imported->bytes().size(), kSize_B);
    EXPECT_TRUE(submit_fill(imported)->wait(0));
    EXPECT_EQ(last_byte(), 7);
}

TEST_F(EmbeddedImport, OneFileIsOneBufferAndCanBeExportedAgain)
{
    const BufferRef imported = winsys->import_dma_buf(file.get());
    const Descriptor exported(imported->export_dma_buf());
    EXPECT_EQ(winsys->import_dma_buf(exported.get())->address(), imported->address());
}

TEST_F(EmbeddedImport, AReadOnlyFileIsNotWritten)
{
    const Descriptor reader(open(("/proc/self/fd/" + std::to_string(file.get())).c_str(), O_RDONLY));
    const BufferRef imported = winsys->import_dma_buf(reader.get());
    ASSERT_TRUE(imported->is_read_only());
    EXPECT_TRUE(submit_fill(imported)->wait(kWaitForever));
    EXPECT_EQ(queue->reset_status(), ResetStatus::Guilty);
    EXPECT_EQ(last_byte(), 0);
}

TEST_F(EmbeddedImport, WhatCannotBeMappedIsRefused)
{
    const Descriptor empty(memfd_create("empty", 0));
    const Descriptor folder(open("/", O_RDONLY));
    for (const int fd : {-1, empty.get(), folder.get()})
        EXPECT_FALSE(winsys->import_dma_buf(fd));
}

} // namespace
} // namespace mygpu::winsys
