// SPDX-License-Identifier: MIT
// A context whose job has faulted neither harms other contexts nor sees their memory.
#include "tests/render/fixture.h"

#include <algorithm>
#include <array>

namespace mygpu::harness {
namespace {

void fault()
{
    use_program({{GL_COMPUTE_SHADER, "#version 430\nlayout(local_size_x = 1) in; void main() {}"}});
    make_buffer(GL_DISPATCH_INDIRECT_BUFFER, std::vector<uint32_t>{1, 70000, 1});
    glDispatchComputeIndirect(0);
    glFlush();
}

class Faults : public RenderTest {};

/// A cleared target is compressed, and the first context to sample it has it expanded for all.
TEST_F(Faults, ATextureOutlivesAFaultedContextThatSampledIt)
{
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
    const auto sample_target = [&] {
        const Target copy(16, 16);
        use_fragment_shader("uniform sampler2D t; void main() { gl_FragColor = texture2D(t, uv); }");
        glBindTexture(GL_TEXTURE_2D, target_.texture());
        draw_rectangle();
        return copy.read();
    };
    {
        const Context guilty({}, &context_);
        fault();
        sample_target();
    }
    context_.make_current();
    EXPECT_TRUE(shows(kGreen));
    EXPECT_TRUE(matches(sample_target(), [](int, int) { return kGreen; }));
}

TEST_F(Faults, ReadsShowNoRecycledMemory)
{
    constexpr int kSide = 512;
    constexpr uint8_t kSecret = 0xab;
    const Context guilty;
    const Target target(kSide, kSide);
    fault();
    for (const GLenum type : {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT}) {
        std::vector<uint8_t> bytes(size_t{kSide} * kSide * (type == GL_UNSIGNED_BYTE ? 4 : 8), kSecret);
        context_.make_current();
        const std::array buffers = {make_buffer(GL_ARRAY_BUFFER, bytes), make_buffer(GL_ARRAY_BUFFER, bytes)};
        glDeleteBuffers(buffers.size(), buffers.data());
        guilty.make_current();
        std::ranges::fill(bytes, 0);
        glReadPixels(0, 0, kSide, kSide, GL_RGBA, type, bytes.data());
        EXPECT_EQ(std::ranges::count(bytes, kSecret), 0) << type;
    }
    context_.make_current();
}

} // namespace
} // namespace mygpu::harness
