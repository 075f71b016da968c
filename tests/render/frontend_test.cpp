// SPDX-License-Identifier: MIT
// What our patches to Mesa's frontend mend.
#include "tests/render/fixture.h"

#include <array>

namespace mygpu::harness {
namespace {

using Words = std::vector<uint32_t>;

class Frontend : public RenderTest {
protected:
    Frontend() : RenderTest({Profile::Compatibility, 4, 6}) {}

    testing::AssertionResult draws_only(bool right_half) const
    {
        glClear(GL_COLOR_BUFFER_BIT);
        draw_rectangle();
        return shows([=](int x, int) { return (x >= kSize / 2) == right_half ? kWhite : kBlack; });
    }

    static void keep_half(bool right)
    {
        const std::array<double, 4> plane = {right ? 1.0 : -1.0, 0, 0, 0};
        glClipPlane(GL_CLIP_PLANE1, plane.data());
        glEnable(GL_CLIP_PLANE1);
    }

    /// A compute shader that runs one operation, an opcode and its operands, on atomic counter 0. Ids 10 to
    /// 19 are the constants 0 to 9.
    static GLuint link_counter_module(uint32_t capability, const Words& operation)
    {
        Words module = {0x07230203, 0x10000, 0, 64, 0};
        const auto add = [&](uint32_t opcode, const Words& operands) {
            module.push_back(uint32_t(operands.size() + 1) << 16 | opcode);
            module.insert(module.end(), operands.begin(), operands.end());
        };
        add(17, {1});                   // OpCapability Shader
        add(17, {21});                  // OpCapability AtomicStorage
        add(17, {capability});          // OpCapability
        add(14, {0, 1});                // OpMemoryModel Logical GLSL450
        add(15, {5, 1, 0x6e69616d, 0}); // OpEntryPoint GLCompute "main"
        add(16, {1, 17, 1, 1, 1});      // OpExecutionMode LocalSize
        add(71, {6, 33, 0});            // OpDecorate Binding
        add(71, {6, 35, 0});            // OpDecorate Offset
        add(19, {2});                   // OpTypeVoid
        add(33, {3, 2});                // OpTypeFunction
        add(21, {4, 32, 0});            // OpTypeInt
        add(32, {5, 10, 4});            // OpTypePointer AtomicCounter
        add(59, {5, 6, 10});            // OpVariable
        for (uint32_t value = 0; value < 10; ++value)
            add(43, {4, 10 + value, value}); // OpConstant
        add(54, {2, 1, 0, 3});               // OpFunction
        add(248, {7});                       // OpLabel
        Words operands = {4, 20, 6, 11, 10}; // type, result, counter, scope, semantics
        operands.insert(operands.end(), operation.begin() + 1, operation.end());
        add(operation[0], operands);
        add(253, {}); // OpReturn
        add(56, {});  // OpFunctionEnd

        const GLuint shader = glCreateShader(GL_COMPUTE_SHADER);
        glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, module.data(), GLsizei(4 * module.size()));
        reinterpret_cast<PFNGLSPECIALIZESHADERPROC>(eglGetProcAddress("glSpecializeShader"))(
            shader, "main", 0, nullptr, nullptr);
        const GLuint program = glCreateProgram();
        glAttachShader(program, shader);
        glLinkProgram(program);
        return program;
    }
};

TEST_F(Frontend, AClipPlaneActsOnTheVeryNextDraw)
{
    draw_rectangle();
    keep_half(true);
    EXPECT_TRUE(draws_only(true));
    use_program("void main() { gl_ClipVertex = gl_Position = gl_Vertex; }",
                "void main() { gl_FragColor = vec4(1); }");
    keep_half(false);
    EXPECT_TRUE(draws_only(false));
    keep_half(true);
    EXPECT_TRUE(draws_only(true));
}

TEST_F(Frontend, AClipPlaneFollowsTheLastGeometryStage)
{
    const auto separate = [](GLenum stage, const std::string& body) {
        const std::string source = "#version 430 compatibility\n" + body;
        const GLchar* text = source.c_str();
        return glCreateShaderProgramv(stage, 1, &text);
    };
    const GLuint geometry = separate(GL_GEOMETRY_SHADER, R"(
        layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int i = 0; i < 3; ++i) { gl_ClipVertex = gl_Position = gl_in[i].gl_Position; EmitVertex(); }
        })");
    GLuint pipeline = 0;
    glGenProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(
        pipeline, GL_VERTEX_SHADER_BIT,
        separate(GL_VERTEX_SHADER, "void main() { gl_ClipVertex = gl_Position = gl_Vertex; }"));
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT,
                       separate(GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(1); }"));
    keep_half(true);
    for (const GLuint stage : {geometry, 0U, geometry}) {
        glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, stage);
        EXPECT_TRUE(draws_only(true)) << stage;
    }
}

TEST_F(Frontend, SpirvHasAllAtomicCounterOperations)
{
    constexpr uint32_t kAtomicStorageOps = 4445;
    // Each starts from 6.
    const std::vector<std::pair<Words, uint32_t>> cases = {
        {{229, 13}, 3},         // exchange
        {{230, 10, 19, 16}, 9}, // compare and exchange
        {{230, 10, 19, 15}, 6}, // the same, unequal
        {{234, 15}, 11},        // add
        {{235, 12}, 4},         // subtract
        {{237, 11}, 1},         // min
        {{239, 18}, 8},         // max
        {{240, 13}, 2},         // and
        {{241, 11}, 7},         // or
        {{242, 13}, 5},         // xor
    };
    for (const auto& [operation, expected] : cases) {
        glUseProgram(link_counter_module(kAtomicStorageOps, operation));
        glBindBufferBase(GL_ATOMIC_COUNTER_BUFFER, 0, make_buffer(GL_ATOMIC_COUNTER_BUFFER, Words{6}));
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        uint32_t counter = 0;
        glGetBufferSubData(GL_ATOMIC_COUNTER_BUFFER, 0, sizeof counter, &counter);
        EXPECT_EQ(counter, expected) << operation[0];
    }
}

TEST_F(Frontend, ASpirvModuleThatIsRejectedFailsToLink)
{
    constexpr uint32_t kPipes = 17;
    GLint linked = GL_TRUE;
    glGetProgramiv(link_counter_module(kPipes, {234, 11}), GL_LINK_STATUS, &linked);
    EXPECT_EQ(linked, GL_FALSE);
    glGetError(); // Mesa may refuse it as early as glSpecializeShader
}

TEST_F(Frontend, UsingAProgramAgainResetsItsSubroutines)
{
    const GLuint program = use_program({{GL_FRAGMENT_SHADER, R"(#version 430 compatibility
        subroutine float Shade();
        layout(index = 0) subroutine(Shade) float dark() { return 0; }
        layout(index = 1) subroutine(Shade) float light() { return 1; }
        subroutine uniform Shade shade;
        void main() { gl_FragColor = vec4(vec3(shade()), 1); })"}});
    GLuint initial = 0;
    glGetUniformSubroutineuiv(GL_FRAGMENT_SHADER, 0, &initial);
    const GLuint other = 1 - initial;
    glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 1, &other);
    draw_rectangle();
    glUseProgram(program);
    draw_rectangle();
    EXPECT_TRUE(shows(initial == 0 ? kBlack : kWhite));
}

TEST_F(Frontend, AnAttachmentFollowsItsTextureWhenThatGetsMipmaps)
{
    glGenerateTextureMipmap(target_.texture());
    use_color(kGreen);
    draw_rectangle();
    Image level(kSize, kSize);
    glGetTextureImage(target_.texture(), 0, GL_RGBA, GL_UNSIGNED_BYTE, 4 * kSize * kSize,
                      level.pixels.data());
    EXPECT_TRUE(matches(level, [](int, int) { return kGreen; }));
}

TEST_F(Frontend, AnArrayOfOneRowCanBeDrawnToAfterItGetsALevel)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_ARRAY, texture);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    for (const int level : {0, 1})
        glTexImage3D(GL_TEXTURE_2D_ARRAY, level, GL_RGBA8, 8 >> level, 1, 3, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                     nullptr);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, 0);
    ASSERT_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    use_color(kGreen);
    draw_rectangle();
    Image row(8, 1);
    glReadPixels(0, 0, 8, 1, GL_RGBA, GL_UNSIGNED_BYTE, row.pixels.data());
    EXPECT_TRUE(matches(row, [](int, int) { return kGreen; }));
}

TEST_F(Frontend, ACubeMapHasSixSlicesToInvalidate)
{
    GLuint cube = 0;
    glCreateTextures(GL_TEXTURE_CUBE_MAP, 1, &cube);
    glTextureStorage2D(cube, 1, GL_RGBA8, 4, 4);
    glInvalidateTexSubImage(cube, 0, 0, 0, 2, 4, 4, 4);
    EXPECT_EQ(glGetError(), GL_NO_ERROR);
    glInvalidateTexSubImage(cube, 0, 0, 0, 2, 4, 4, 5);
    EXPECT_EQ(glGetError(), GL_INVALID_VALUE);
}

TEST_F(Frontend, TheRasterPositionReadsTexturesAndImagesAsZero)
{
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, Words(4, 0)));
    for (const char* layout : {"", "layout(bindless_sampler, bindless_image) uniform;"}) {
        use_program({{GL_VERTEX_SHADER, std::string("#version 450 compatibility\n") + R"(
            #extension GL_ARB_bindless_texture : require
            )" + layout + R"(
            uniform sampler2D t;
            layout(rgba8) uniform image2D m;
            buffer B { vec4 b; };
            void main() { gl_Position = gl_Vertex + textureLod(t, vec2(0), 0) + imageLoad(m, ivec2(0)) + b; })"}});
        glRasterPos2f(0.5, 0);
        std::array<float, 4> position{};
        glGetFloatv(GL_CURRENT_RASTER_POSITION, position.data());
        EXPECT_EQ(position[0], 0.75F * kSize) << layout;
    }
}

} // namespace
} // namespace mygpu::harness
