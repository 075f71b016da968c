// SPDX-License-Identifier: MIT
// Runs one scene: prints its median frame time in milliseconds and saves its pixels as raw RGBA.
#include "bench/scenes/parallel_time.h"
#include "bench/scenes/scene.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace mygpu::bench {
namespace {

struct Scene {
    const char* name;
    Frame (*prepare)();
    harness::Api api = {};
    int samples = 0;
};

constexpr harness::Api kGl33 = {harness::Profile::Compatibility, 3, 3};
constexpr harness::Api kGl43 = {harness::Profile::Compatibility, 4, 3};

constexpr std::array kScenes = {
    Scene{"tiny-triangles", tiny_triangles, kGl33},
    Scene{"small-draws", small_draws},
    Scene{"msaa-4x", knots, {}, 4},
    Scene{"heavy-shading", heavy_shading},
    Scene{"first-pixel", first_pixel},
    Scene{"compute", matrix_product, kGl43},
    Scene{"trilinear", trilinear},
    Scene{"anisotropic", anisotropic},
    Scene{"block-compressed", block_compressed},
    Scene{"compositor", compositor},
    Scene{"uploads", uploads},
};

/// `variant` may be "draws" or "pixels", for ten times as many, or "counters", for the share of the time that
/// one thread spends on what several could not share.
void measure(const Scene& scene, double duration_s, const char* picture_path, std::string_view variant)
{
    using Clock = std::chrono::steady_clock;
    const harness::Context context(scene.api);
    const double zoom = variant == "pixels" ? std::sqrt(10) : 1;
    harness::Image picture(int(kWidthPx * zoom), int(kHeightPx * zoom));
    std::optional<harness::Target> resolved;
    if (scene.samples != 0)
        resolved.emplace(picture.width, picture.height);
    const harness::Target target(picture.width, picture.height, scene.samples);
    const Frame draw = scene.prepare();
    const auto frame = [&] {
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        for (int i = 0; i < (variant == "draws" ? 10 : 1); ++i)
            draw();
        // Not Target::read(), which would time the allocation of a picture too.
        if (resolved) {
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved->framebuffer());
            glBlitFramebuffer(0, 0, picture.width, picture.height, 0, 0, picture.width, picture.height,
                              GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_FRAMEBUFFER, resolved->framebuffer());
        }
        glReadPixels(0, 0, picture.width, picture.height, GL_RGBA, GL_UNSIGNED_BYTE, picture.pixels.data());
        glBindFramebuffer(GL_FRAMEBUFFER, target.framebuffer());
    };

    frame();
    std::optional<ParallelTime> parallel;
    if (variant == "counters")
        parallel.emplace();
    std::vector<double> times_ms;
    for (double total_ms = 0; total_ms < duration_s * 1000 || times_ms.size() < 3;
         total_ms += times_ms.back()) {
        const Clock::time_point start = Clock::now();
        frame();
        times_ms.push_back(std::chrono::duration<double, std::milli>(Clock::now() - start).count());
    }
    if (parallel)
        std::printf(
            "SerialShare: %.3f\n",
            std::max(0.0, 1 - parallel->stop_ms() / std::accumulate(times_ms.begin(), times_ms.end(), 0.0)));
    frame();
    if (glGetError() != GL_NO_ERROR)
        throw std::runtime_error("the driver reported an error");

    FILE* file = std::fopen(picture_path, "wb");
    const size_t size_B = picture.pixels.size() * sizeof(harness::Color);
    if (!file || std::fwrite(picture.pixels.data(), size_B, 1, file) != 1 || std::fclose(file) != 0)
        throw std::runtime_error(std::string("cannot write ") + picture_path);
    std::sort(times_ms.begin(), times_ms.end());
    std::printf("GL_RENDERER: %s\nFrameTime: %.3f ms\n", harness::renderer().data(),
                times_ms[times_ms.size() / 2]);
}

} // namespace
} // namespace mygpu::bench

int main(int argc, char** argv)
try {
    for (const mygpu::bench::Scene& scene : mygpu::bench::kScenes) {
        if (argc == 1)
            std::puts(scene.name);
        if ((argc == 4 || argc == 5) && std::string_view(argv[1]) == scene.name) {
            measure(scene, std::stod(argv[2]), argv[3], argc == 5 ? argv[4] : "");
            return 0;
        }
    }
    if (argc == 1)
        return 0;
    std::fprintf(
        stderr,
        "usage: %s [SCENE SECONDS PICTURE [draws|pixels|counters]]; without arguments it lists the scenes\n",
        argv[0]);
    return 2;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
