// SPDX-License-Identifier: MIT
// The embedded device's import of linear images. A memfd stands in for a dma-buf, which few hosts can make.
#include "tests/render/dma_buf.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace mygpu::harness {
namespace {

class DmaBufs : public RenderTest {
protected:
    DmaBufs() : RenderTest({Profile::Es, 3, 0})
    {
        EXPECT_EQ(ftruncate(buffer.fd, buffer.offset_B + kSide_px * buffer.stride_B), 0);
    }
    ~DmaBufs() override { close(buffer.fd); }

    void SetUp() override
    {
        if (renderer().find("embedded") == std::string_view::npos)
            GTEST_SKIP() << "only the embedded device is sure to take a memfd";
    }

    void draw_in_buffer() const
    {
        const Target target(kSide_px, kSide_px);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                               import(buffer, GL_TEXTURE_2D), 0);
        draw_gradient();
        glFlush();
    }

    /// Its rows are padded, and do not start on a cache line.
    const DmaBuf buffer{memfd_create("image", 0), DRM_FORMAT_ABGR8888, 4 * kSide_px + 20, 36};
};

TEST_F(DmaBufs, HoldWhatWasDrawnOnceItIsFlushed)
{
    draw_in_buffer();
    EXPECT_TRUE(matches(read_mapped(buffer), gradient));
}

TEST_F(DmaBufs, ShowWhatTheirOwnerWroteSinceTheyWereLastSampled)
{
    const GLuint texture = import(buffer, GL_TEXTURE_2D);
    EXPECT_EQ(sample(texture).at(2, 1), (Color{0, 0, 0, 0}));
    ASSERT_EQ(pwrite(buffer.fd, &kGreen, 4, buffer.offset_B + buffer.stride_B + 8), 4);
    EXPECT_EQ(sample(texture).at(2, 1), kGreen);
}

TEST_F(DmaBufs, ThatAreReadOnlyAreSampledAndNotWritten)
{
    draw_in_buffer();
    DmaBuf read_only = buffer;
    read_only.fd = open(("/proc/self/fd/" + std::to_string(buffer.fd)).c_str(), O_RDONLY);
    const GLuint texture = import(read_only, GL_TEXTURE_2D);
    close(read_only.fd);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &kWhite);
    EXPECT_TRUE(matches(sample(texture), gradient));
}

TEST_F(DmaBufs, ThatAreTooSmallAreRefused)
{
    EXPECT_EQ(import({buffer.fd, buffer.fourcc, buffer.stride_B, buffer.offset_B + 4}, GL_TEXTURE_2D), 0U);
}

} // namespace
} // namespace mygpu::harness
