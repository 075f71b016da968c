// SPDX-License-Identifier: MIT
// dma-bufs and native fences through EGL, between processes and with another driver. It runs under `./dev
// vm`.
#include "tests/guest/devices.h"
#include "tests/render/dma_buf.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xf86drm.h>

#include <cstring>

namespace mygpu::harness {
namespace {

/// Another process, which draws the gradient into a texture of its own behind a queue of slower work. It ends
/// with this one.
class Producer {
public:
    Producer()
    {
        int reports[2];
        int orders[2];
        if (pipe(reports) != 0 || pipe(orders) != 0)
            throw std::runtime_error("no pipe");
        process_ = fork();
        if (process_ == 0) {
            close(orders[1]);
            produce(orders[0], reports[1]);
        }
        close(reports[1]);
        close(orders[0]);
        reports_ = reports[0];
        orders_ = orders[1];
    }

    DmaBuf buffer()
    {
        auto buffer = receive<DmaBuf>();
        buffer.fd = take_descriptor(buffer.fd);
        return buffer;
    }

    /// Returns once the drawing is submitted, with its sync file.
    int draw()
    {
        EXPECT_EQ(write(orders_, "", 1), 1);
        return take_descriptor(receive<int>());
    }

private:
    [[noreturn]] static void produce(int orders, int reports)
    {
        const Context context({Profile::Es, 3, 0});
        const Target shared(kSide_px, kSide_px);
        const DmaBuf buffer = export_texture(shared.texture());
        char order = 0;
        if (write(reports, &buffer, sizeof buffer) < 0 || read(orders, &order, 1) != 1)
            _exit(1);
        const Target other(256, 256);
        for (int job = 0; job < 4; ++job) {
            draw_with("", "sin(uv.xyxy * 9.)");
            glFlush();
        }
        shared.bind();
        draw_gradient();
        EGLSync sync = eglCreateSync(eglGetCurrentDisplay(), EGL_SYNC_NATIVE_FENCE_ANDROID, nullptr);
        glFlush();
        const int fence = EGL_FUNCTION(eglDupNativeFenceFDANDROID,
                                       PFNEGLDUPNATIVEFENCEFDANDROIDPROC)(eglGetCurrentDisplay(), sync);
        _exit(write(reports, &fence, sizeof fence) < 0 || read(orders, &order, 1) != 0);
    }

    template <typename T>
    T receive() const
    {
        T value{};
        EXPECT_EQ(read(reports_, &value, sizeof value), ssize_t{sizeof value});
        return value;
    }

    [[nodiscard]] int take_descriptor(int theirs) const
    {
        const long handle = syscall(SYS_pidfd_open, process_, 0);
        const long ours = syscall(SYS_pidfd_getfd, handle, theirs, 0);
        close(int(handle));
        return int(ours);
    }

    pid_t process_;
    int reports_;
    int orders_;
};

/// A child cannot use a display that its parent has opened, so these start before any test.
Producer& producer(int number)
{
    static Producer producers[3];
    return producers[number];
}

class Sharing : public testing::Test {
protected:
    static void SetUpTestSuite() { producer(0); }
    void SetUp() override { ASSERT_NE(renderer().find("DRM"), std::string_view::npos); }

    const Context context{{Profile::Es, 3, 0}};
};

TEST_F(Sharing, ATiledImageCrossesProcessesWithImplicitSync)
{
    const DmaBuf buffer = producer(0).buffer();
    EXPECT_NE(buffer.modifier, DRM_FORMAT_MOD_LINEAR);
    const GLuint texture = import(buffer, GL_TEXTURE_2D);
    EXPECT_TRUE(matches(sample(texture), [](int, int) { return kBlack; }));
    producer(0).draw();
    EXPECT_TRUE(matches(sample(texture), gradient));
}

TEST_F(Sharing, ATiledImageCrossesProcessesWithExplicitSync)
{
    const GLuint texture = import(producer(1).buffer(), GL_TEXTURE_2D);
    const EGLAttrib attributes[] = {EGL_SYNC_NATIVE_FENCE_FD_ANDROID, producer(1).draw(), EGL_NONE};
    EGLSync sync = eglCreateSync(eglGetCurrentDisplay(), EGL_SYNC_NATIVE_FENCE_ANDROID, attributes);
    ASSERT_TRUE(eglWaitSync(eglGetCurrentDisplay(), sync, 0));
    // This job uses no shared buffer, so only the fence can hold it back.
    const Target unrelated(4, 4);
    glFinish();
    EXPECT_EQ(eglClientWaitSync(eglGetCurrentDisplay(), sync, 0, 0), EGL_CONDITION_SATISFIED);
    EXPECT_TRUE(matches(sample(texture), gradient));
}

TEST_F(Sharing, ReadingPixelsWaitsForAnotherProcess)
{
    const Target reader(kSide_px, kSide_px);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                           import(producer(2).buffer(), GL_TEXTURE_2D), 0);
    producer(2).draw();
    EXPECT_TRUE(matches(reader.read(), gradient));
}

/// Buffers of vgem, which the CPU fills.
class ForeignBuffers : public Sharing {
protected:
    static constexpr int kStride_B = kSide_px * 8;
    static constexpr int kSize_B = kStride_B * kSide_px;

    ForeignBuffers()
    {
        const int node = open_vgem();
        drm_mode_create_dumb dumb{.height = kSide_px, .width = kStride_B, .bpp = 8};
        EXPECT_EQ(drmIoctl(node, DRM_IOCTL_MODE_CREATE_DUMB, &dumb), 0);
        EXPECT_EQ(drmPrimeHandleToFD(node, dumb.handle, DRM_RDWR, &fd), 0);
        close(node);
        bytes = static_cast<uint8_t*>(mmap(nullptr, kSize_B, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
    }

    ~ForeignBuffers() override
    {
        munmap(bytes, kSize_B);
        close(fd);
    }

    int fd = -1;
    uint8_t* bytes = nullptr;
};

TEST_F(ForeignBuffers, EachFormatIsSampled)
{
    const struct {
        int fourcc;
        size_t size_B;
        uint64_t element;
        Color expected;
    } formats[] = {
        {DRM_FORMAT_ARGB8888, 4, 0x40302010, {0x30, 0x20, 0x10, 0x40}},
        {DRM_FORMAT_XRGB8888, 4, 0x40302010, {0x30, 0x20, 0x10}},
        {DRM_FORMAT_ABGR8888, 4, 0x40302010, {0x10, 0x20, 0x30, 0x40}},
        {DRM_FORMAT_XBGR8888, 4, 0x40302010, {0x10, 0x20, 0x30}},
        {DRM_FORMAT_ARGB2101010, 4, 0x7ff00000, {255, 0, 0, 85}},
        {DRM_FORMAT_ABGR16161616F, 8, 0x3c003c0000000000, kBlue},
        {DRM_FORMAT_RGB565, 2, 0x07e0, kGreen},
        {DRM_FORMAT_GR88, 2, 0x2010, {0x10, 0x20, 0}},
        {DRM_FORMAT_R8, 1, 0x10, {0x10, 0, 0}},
    };
    for (const auto& format : formats) {
        for (size_t offset_B = 0; offset_B < kSize_B; offset_B += format.size_B)
            std::memcpy(bytes + offset_B, &format.element, format.size_B);
        const Image image = sample(import({fd, format.fourcc, kStride_B}, GL_TEXTURE_2D));
        EXPECT_TRUE(matches(image, [&](int, int) { return format.expected; }))
            << std::string(reinterpret_cast<const char*>(&format.fourcc), 4);
    }
}

TEST_F(ForeignBuffers, Nv12IsConverted)
{
    constexpr int kLuma_B = kSide_px * kSide_px;
    std::memset(bytes, 81, kLuma_B);
    for (int offset_B = kLuma_B; offset_B < 2 * kLuma_B; ++offset_B)
        bytes[offset_B] = offset_B % 2 ? 240 : 90;
    const GLuint texture = import({fd, DRM_FORMAT_NV12, kSide_px}, kTextureExternal,
                                  {EGL_DMA_BUF_PLANE1_FD_EXT, fd, EGL_DMA_BUF_PLANE1_OFFSET_EXT, kLuma_B,
                                   EGL_DMA_BUF_PLANE1_PITCH_EXT, kSide_px});
    EXPECT_TRUE(matches(
        sample(texture, kTextureExternal), [](int, int) { return kRed; }, 2));
}

TEST_F(ForeignBuffers, AreDrawnInto)
{
    const Target target(kSide_px, kSide_px);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                           import({fd, DRM_FORMAT_ABGR8888, kStride_B}, GL_TEXTURE_2D), 0);
    draw_gradient();
    glFinish();
    EXPECT_TRUE(matches(read_mapped({fd, DRM_FORMAT_ABGR8888, kStride_B}), gradient));
}

TEST_F(ForeignBuffers, AnImageLargerThanItsBufferIsRefused)
{
    EXPECT_EQ(import({fd, DRM_FORMAT_ARGB8888, 2 * kStride_B}, GL_TEXTURE_2D), 0U);
    EXPECT_EQ(import({fd, DRM_FORMAT_ARGB8888, kStride_B, kSize_B}, GL_TEXTURE_2D), 0U);
}

} // namespace
} // namespace mygpu::harness
