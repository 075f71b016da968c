// SPDX-License-Identifier: MIT
// Runs one scene: prints the medians of its frames' elapsed and CPU times, and saves its pixels as raw RGBA.
#include "bench/cliffs/cliffs.h"
#include "bench/frames/frames.h"
#include "bench/rates/rates.h"
#include "bench/scenes/scene.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <map>
#include <optional>
#include <stdexcept>

namespace mygpu::bench {
namespace {

constexpr harness::Api kGl21 = {};
constexpr harness::Api kGl33 = {harness::Profile::Compatibility, 3, 3};
constexpr harness::Api kGl43 = {harness::Profile::Compatibility, 4, 3};

/// Each of these loads one part of the pipeline.
std::vector<Scene> simple_scenes()
{
    return {
        {"tiny-triangles", tiny_triangles, kGl33},
        {"small-draws", small_draws, kGl21},
        {"msaa-4x", knots, kGl21, 4},
        {"heavy-shading", heavy_shading, kGl21},
        {"first-pixel", first_pixel, kGl21},
        {"compute", matrix_product, kGl43},
        {"trilinear", trilinear, kGl21},
        {"anisotropic", anisotropic, kGl21},
        {"block-compressed", block_compressed, kGl21},
        {"compositor", compositor, kGl21},
        {"uploads", uploads, kGl21},
    };
}

std::map<std::string_view, std::vector<Scene>> sets()
{
    return {{"scenes", simple_scenes()}, {"frames", real_frames()}, {"cliffs", cliffs()}, {"rates", rates()}};
}

/// Of all the process's threads.
double cpu_time_ms()
{
    timespec time{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return double(time.tv_sec) * 1e3 + double(time.tv_nsec) * 1e-6;
}

double median(std::vector<double> values)
{
    std::ranges::sort(values);
    return values[values.size() / 2];
}

/// `variant` may be "draws" or "pixels", for ten times as many; "1080p"; or "marked", which is that with a
/// debug marker before each frame, for a capture.
void measure(const Scene& scene, double duration_s, const char* picture_path, std::string_view variant)
{
    using Clock = std::chrono::steady_clock;
    const harness::Context context(scene.api);
    const double zoom = variant == "pixels"                         ? std::sqrt(10)
                        : variant == "1080p" || variant == "marked" ? 1.5
                                                                    : 1;
    harness::Image picture(int(kWidthPx * zoom), int(kHeightPx * zoom));
    std::optional<harness::Target> resolved;
    if (scene.samples != 0)
        resolved.emplace(picture.width, picture.height);
    const harness::Target target(picture.width, picture.height, scene.samples);
    const Frame work = scene.prepare();
    // Not Target::read(), which would time the allocation of a picture too.
    const auto read_back = [&] {
        if (resolved) {
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved->framebuffer());
            glBlitFramebuffer(0, 0, picture.width, picture.height, 0, 0, picture.width, picture.height,
                              GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_FRAMEBUFFER, resolved->framebuffer());
        }
        glReadPixels(0, 0, picture.width, picture.height, GL_RGBA, GL_UNSIGNED_BYTE, picture.pixels.data());
        glBindFramebuffer(GL_FRAMEBUFFER, target.framebuffer());
    };
    const auto frame = [&] {
        if (variant == "marked")
            glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0,
                                 GL_DEBUG_SEVERITY_NOTIFICATION, -1, "frame");
        if (!work.show)
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        for (int i = 0; i < (variant == "draws" ? 10 : 1); ++i)
            work.draw();
        if (work.show)
            glFinish();
        else
            read_back();
    };

    frame();
    std::vector<double> times_ms;
    std::vector<double> cpu_times_ms;
    for (double total_ms = 0; total_ms < duration_s * 1000 || times_ms.size() < 3;
         total_ms += times_ms.back()) {
        const Clock::time_point start = Clock::now();
        const double cpu_start_ms = cpu_time_ms();
        frame();
        cpu_times_ms.push_back(cpu_time_ms() - cpu_start_ms);
        times_ms.push_back(std::chrono::duration<double, std::milli>(Clock::now() - start).count());
    }
    if (work.show) {
        target.bind();
        work.show();
        target.bind();
        read_back();
    }
    if (glGetError() != GL_NO_ERROR)
        throw std::runtime_error("the driver reported an error");

    FILE* file = std::fopen(picture_path, "wb");
    const size_t size_B = picture.pixels.size() * sizeof(harness::Color);
    if (!file || std::fwrite(picture.pixels.data(), size_B, 1, file) != 1 || std::fclose(file) != 0)
        throw std::runtime_error(std::string("cannot write ") + picture_path);
    if (scene.work != 0)
        std::printf("Work: %.0f\n", scene.work);
    std::printf("GL_RENDERER: %s\nGL_VERSION: %s\nFrameTime: %.3f ms\nCpuTime: %.3f ms\n",
                harness::renderer().data(), glGetString(GL_VERSION), median(times_ms), median(cpu_times_ms));
}

} // namespace
} // namespace mygpu::bench

int main(int argc, char** argv)
try {
    for (const auto& [set, scenes] : mygpu::bench::sets()) {
        for (const mygpu::bench::Scene& scene : scenes) {
            if (argc == 1)
                std::printf("%s %s\n", set.data(), scene.name.c_str());
            if ((argc == 4 || argc == 5) && argv[1] == scene.name) {
                mygpu::bench::measure(scene, std::stod(argv[2]), argv[3], argc == 5 ? argv[4] : "");
                return 0;
            }
        }
    }
    if (argc == 1)
        return 0;
    std::fprintf(stderr,
                 "usage: %s [SCENE SECONDS PICTURE [draws|pixels|1080p|marked]]\n"
                 "Without arguments it lists the scenes, each after its set.\n",
                 argv[0]);
    return 2;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
