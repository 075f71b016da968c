// SPDX-License-Identifier: MIT
// Small GL programs for the tests of captures and of the `mygpu` tool: `capture_scenes NAME`.
#include <atomic>
#include <csignal>
#include <cstdio>
#include <map>
#include <string>
#include <thread>

#include "harness/objects.h"

namespace mygpu::harness {
namespace {

constexpr Api kApi{Profile::Compatibility, 4, 5};
constexpr int kSize_px = 256;
constexpr const char* kVertex = R"(#version 450
    in vec4 position;
    out vec2 uv;
    void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; })";

std::string fragment(const std::string& declarations, const std::string& body)
{
    return "#version 450\nin vec2 uv; out vec4 result;\n" + declarations + "\nvoid main() {" + body + "}";
}

void push_group(const char* name)
{
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, name);
}

/// Every kind of label. The upper right tile costs far more than the others.
void labels()
{
    const Target target(kSize_px, kSize_px);
    glObjectLabel(GL_FRAMEBUFFER, target.framebuffer(), -1, "main </script><b>");
    glObjectLabel(GL_TEXTURE, target.texture(), -1, "canvas");
    push_group("only a clear");
    glClear(GL_COLOR_BUFFER_BIT);
    glPopDebugGroup();

    Image checks(16, 16);
    for (size_t i = 0; i < checks.pixels.size(); ++i)
        checks.pixels[i] = (i / 64 + i / 4) % 2 != 0 ? Color{250, 200, 60} : Color{30, 60, 160};
    glActiveTexture(GL_TEXTURE3);
    glObjectLabel(GL_TEXTURE, make_texture(checks, GL_LINEAR_MIPMAP_LINEAR), -1,
                  "<img src=x onerror=\"document.title=1\"> é\xff");
    const GLuint tint = make_buffer(GL_UNIFORM_BUFFER, std::vector{1.F, 1.F, 1.F, 1.F});
    glBindBufferBase(GL_UNIFORM_BUFFER, 2, tint);
    glObjectLabel(GL_BUFFER, tint, -1, "tint=white");
    const GLuint program = use_program(kVertex, fragment("layout(binding = 3) uniform sampler2D checks;"
                                                         "layout(binding = 2) uniform Tint { vec4 tint; };",
                                                         "result = texture(checks, uv) * tint;"));
    glObjectLabel(GL_PROGRAM, program, -1, "ground");
    glObjectLabel(GL_BUFFER, make_buffer(GL_ARRAY_BUFFER, std::vector{-1.F, -1.F, 3.F, -1.F, -1.F, 3.F}), -1,
                  "corners");
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    push_group("</script><b>");
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glObjectLabel(GL_PROGRAM, program, -1, "renamed");
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glPopDebugGroup();

    use_program(kVertex, fragment("uniform int rounds = 300;",
                                  "float x = uv.x; for (int i = 0; i < rounds; ++i) x = sin(x + uv.y);"
                                  "result = vec4(x, 0, 0, 1);"));
    draw_rectangle(0.5F, 0.5F, 1, 1);
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0, GL_DEBUG_SEVERITY_NOTIFICATION,
                         -1, "the end");
    glFinish();
}

void tessellation()
{
    const Target target(kSize_px, kSize_px, 4);
    use_program({{GL_VERTEX_SHADER, "#version 450\nvoid main() {}"},
                 {GL_TESS_CONTROL_SHADER, R"(#version 450
                     layout(vertices = 1) out;
                     void main() {
                         float level = 3.5 + float(gl_PrimitiveID % 29);
                         gl_TessLevelOuter = float[](level, level, level, level);
                         gl_TessLevelInner = float[](level, level);
                     })"},
                 {GL_TESS_EVALUATION_SHADER, R"(#version 450
                     layout(quads, fractional_odd_spacing) in;
                     out vec2 uv;
                     void main() {
                         uv = gl_TessCoord.xy;
                         vec2 corner = vec2(gl_PrimitiveID % 12, gl_PrimitiveID / 12) / 7.0 - 1.0;
                         gl_Position = vec4(corner + uv * 0.3 + sin(uv.yx * 9.0) * 0.03, 0, 1);
                     })"},
                 {GL_FRAGMENT_SHADER, fragment("", "result = vec4(uv, 1, 0.6);")}});
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glPatchParameteri(GL_PATCH_VERTICES, 1);
    glDrawArrays(GL_PATCHES, 0, 144);
    target.read();
}

/// Shared memory, atomics whose order does not matter, and an image that a draw then samples.
void compute()
{
    const GLuint image = make_texture(Image(kSize_px, kSize_px), GL_NEAREST, GL_RGBA8);
    glBindImageTexture(0, image, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glObjectLabel(GL_TEXTURE, image, -1, "pattern");
    const GLuint sums = make_buffer(GL_SHADER_STORAGE_BUFFER, std::vector<GLuint>(64));
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, sums);
    glObjectLabel(GL_BUFFER, sums, -1, "sums");
    use_program({{GL_COMPUTE_SHADER, R"(#version 450
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(rgba8) writeonly uniform image2D picture;
        buffer Sums { uint sums[64]; };
        shared uint values[64];
        void main() {
            uvec2 place = gl_GlobalInvocationID.xy;
            values[gl_LocalInvocationIndex] = place.x ^ place.y;
            barrier();
            uint value = values[63u - gl_LocalInvocationIndex];
            atomicAdd(sums[value % 64u], place.x);
            imageStore(picture, ivec2(place), vec4(value, place, 255) / 255.0);
        })"}});
    glDispatchCompute(kSize_px / 8, kSize_px / 8, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    const Target target(kSize_px, kSize_px);
    glBindTexture(GL_TEXTURE_2D, image);
    use_program(kVertex, fragment("uniform sampler2D picture;", "result = texture(picture, uv);"));
    draw_rectangle();
    target.read();
}

/// One thread draws from a persistent map, while another never stops writing to the rest of it.
void persistent_map()
{
    constexpr GLbitfield kFlags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    constexpr int kFloats = 4096;
    const Target target(kSize_px, kSize_px);
    GLuint buffer = 0;
    glCreateBuffers(1, &buffer);
    glNamedBufferStorage(buffer, kFloats * sizeof(float), nullptr, kFlags);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    auto* values = static_cast<float*>(glMapNamedBufferRange(buffer, 0, kFloats * sizeof(float), kFlags));
    use_program(kVertex, fragment("uniform Color { vec4 color; };", "result = color;"));
    const std::jthread writer([values](const std::stop_token& stop) {
        for (unsigned step = 0; !stop.stop_requested(); ++step)
            std::atomic_ref{values[4 + step % (kFloats - 4)]}.store(static_cast<float>(step));
    });
    for (int round = 1; round <= 20; ++round) {
        values[0] = static_cast<float>(round) / 20;
        draw_rectangle();
        glFinish();
    }
}

void crash()
{
    compute();
    draw_rectangle();
    std::raise(SIGKILL);
}

void endless_shader()
{
    const Target target(64, 64);
    use_program(kVertex, fragment("uniform float stride;", "float x = 0.0; while (x != 1.0) x += stride;"
                                                           "result = vec4(x);"));
    for (const float stride : {0.25F, 0.1F}) {
        glUniform1f(uniform("stride"), stride);
        glEnable(GL_BLEND);
        glBlendFunc(GL_ONE, GL_ONE);
        draw_rectangle();
    }
    glFinish();
}

} // namespace
} // namespace mygpu::harness

int main(int argc, char** argv)
try {
    using namespace mygpu::harness;
    const std::map<std::string, void (*)()> scenes = {
        {"labels", labels}, {"tessellation", tessellation},     {"compute", compute},
        {"crash", crash},   {"persistent-map", persistent_map}, {"endless-shader", endless_shader}};
    if (argc != 2 || !scenes.contains(argv[1])) {
        std::fputs("usage: capture_scenes NAME\n", stderr);
        return 2;
    }
    const Context context(kApi);
    scenes.at(argv[1])();
    return glGetError() == GL_NO_ERROR ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
