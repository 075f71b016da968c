// SPDX-License-Identifier: MIT
// The life of shared images, on both transports. It runs under `./dev vm --display`.
#include "tests/guest/devices.h"
#include "tests/render/dma_buf.h"

#include <unistd.h>
#include <xf86drm.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace mygpu::harness {
namespace {

struct Setting {
    const char* name;
    int (*open_device)();
    const char* transport;
};

class SharedImages : public testing::TestWithParam<Setting> {
protected:
    [[nodiscard]] gbm_bo* create() const
    {
        return gbm_bo_create(gl.device, kSide_px, kSide_px, GBM_FORMAT_ABGR8888,
                             GBM_BO_USE_RENDERING | GBM_BO_USE_SCANOUT);
    }

    static gbm_bo* import_into(gbm_device* device, gbm_bo* original)
    {
        gbm_import_fd_data data{gbm_bo_get_fd(original), kSide_px, kSide_px, gbm_bo_get_stride(original),
                                GBM_FORMAT_ABGR8888};
        gbm_bo* const imported = gbm_bo_import(device, GBM_BO_IMPORT_FD, &data, 0);
        close(data.fd);
        return imported;
    }

    /// Whether the device's file has such a handle.
    [[nodiscard]] bool is_open(uint32_t handle) const
    {
        int fd = -1;
        const bool known = drmPrimeHandleToFD(gl.fd, handle, 0, &fd) == 0 || errno != ENOENT;
        close(fd);
        return known;
    }

    const GbmContext gl{GetParam().open_device(), GetParam().transport};
};

struct Usage {
    long available_KiB = 0;
    long mappings = 0;
    long descriptors = 0;

    Usage()
    {
        std::ifstream memory("/proc/meminfo");
        for (std::string word; memory >> word && word != "MemAvailable:";) {
        }
        memory >> available_KiB;
        std::ifstream maps("/proc/self/maps");
        mappings = std::count(std::istreambuf_iterator<char>(maps), {}, '\n');
        descriptors = std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
    }
};

TEST_P(SharedImages, AThousandLeaveMemoryLevel)
{
    const Target target(kSide_px, kSide_px);
    uint32_t highest_handle = 0;
    const auto cycle = [&](int number) {
        gbm_bo* const made = create();
        ASSERT_NE(made, nullptr);
        highest_handle = std::max(highest_handle, gbm_bo_get_handle(made).u32);
        const DmaBuf exported{gbm_bo_get_fd(made), DRM_FORMAT_ABGR8888, EGLint(gbm_bo_get_stride(made))};
        const GLuint texture = import(exported, GL_TEXTURE_2D);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
        glClearColor(float(number % 256) / 255, 0, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glFinish();
        Color first;
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &first);
        ASSERT_EQ(first.r, number % 256);
        glDeleteTextures(1, &texture);
        close(exported.fd);
        gbm_bo_destroy(made);
    };
    for (int number = 0; number < 20; ++number)
        cycle(number);
    const Usage before;
    for (int number = 0; number < 1000 && !HasFailure(); ++number)
        cycle(number);
    const Usage after;
    // The images' pixels come to 16,000 KiB. The kernel keeps a few thousand of freed pages for each CPU.
    EXPECT_LT(before.available_KiB - after.available_KiB, 8000);
    EXPECT_LE(after.mappings, before.mappings + 4);
    EXPECT_EQ(after.descriptors, before.descriptors);
    // The kernel gives out the lowest handle that is free.
    EXPECT_LE(highest_handle, 4U);
    RecordProperty("KiB_less_available", int(before.available_KiB - after.available_KiB));
}

TEST_P(SharedImages, AHandleLastsUntilItsLastUserHasGone)
{
    gbm_device* const second_device = gbm_create_device(gl.fd);
    gbm_bo* const made = create();
    const uint32_t handle = gbm_bo_get_handle(made).u32;
    gbm_bo* const again = import_into(gl.device, made);
    gbm_bo* const elsewhere = import_into(second_device, made);
    ASSERT_TRUE(again != nullptr && elsewhere != nullptr);
    // A display that has no dma-bufs gives no handle for one.
    const bool has_dma_bufs = gbm_bo_get_handle(again).u32 != 0;
    EXPECT_TRUE(has_dma_bufs || GetParam().open_device == open_display);
    for (gbm_bo* const user : {made, again, elsewhere}) {
        EXPECT_TRUE(!has_dma_bufs || (gbm_bo_get_handle(user).u32 == handle && is_open(handle)));
        gbm_bo_destroy(user);
    }
    EXPECT_FALSE(has_dma_bufs && is_open(handle));
    gbm_device_destroy(second_device);
}

TEST_P(SharedImages, AnExportedTextureKeepsItsPixelsAndIsStillDrawnIn)
{
    const Target target(kSide_px, kSide_px);
    draw_gradient();
    const DmaBuf exported = export_texture(target.texture());
    const GLuint imported = import(exported, GL_TEXTURE_2D);
    EXPECT_TRUE(matches(sample(imported), gradient));
    if (renderer().find("embedded") != std::string_view::npos) {
        EXPECT_EQ(exported.modifier, DRM_FORMAT_MOD_LINEAR);
        EXPECT_TRUE(matches(read_mapped(exported), gradient));
    }
    target.bind();
    draw_with("", "vec4(0, 0, 1, 1)");
    glFlush();
    EXPECT_TRUE(matches(sample(imported), [](int, int) { return kBlue; }));
    close(exported.fd);
}

INSTANTIATE_TEST_SUITE_P(On, SharedImages,
                         testing::Values(Setting{"RenderNode", open_render_node, "DRM"},
                                         Setting{"PairedDisplay", open_display, "DRM"},
                                         Setting{"Embedded", open_vgem, "embedded"}),
                         [](const auto& test) { return test.param.name; });

} // namespace
} // namespace mygpu::harness
