// SPDX-License-Identifier: MIT
// An operation on a texture view must do what it does to a plain texture of the view's target, format and
// bits, and must leave the rest of the viewed texture alone. Each view here starts at level 1, past layer 0
// where it can, and has another format than its texture.
#include "tests/render/transfers.h"

namespace mygpu::harness {
namespace {

constexpr int kLevels = 5;
constexpr int kViewLevels = 3;
constexpr Pixel kWord = {GL_RED_INTEGER, GL_UNSIGNED_INT};
constexpr Pixel kFloats = {GL_RGBA, GL_FLOAT};

struct Format {
    GLenum internal;
    Pixel bits; ///< the pixel that has the format's own bits
};

const std::vector<Format> kFormats = {{GL_RGBA8, {GL_RGBA, GL_UNSIGNED_BYTE}},
                                      {GL_RGB10_A2, {GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV}}};

struct Shape {
    GLenum target;
    Triple size;
    GLenum view_target;
    const char* glsl_suffix; ///< of the view's sampler and image types
    int first_layer = 0;
    int layers = 1;
};

const std::vector<Shape> kShapes = {
    {GL_TEXTURE_2D, {32, 24, 1}, GL_TEXTURE_2D, "2D"},
    {GL_TEXTURE_2D, {32, 24, 1}, GL_TEXTURE_2D_ARRAY, "2DArray"},
    {GL_TEXTURE_3D, {32, 24, 16}, GL_TEXTURE_3D, "3D"},
    {GL_TEXTURE_1D_ARRAY, {32, 6, 1}, GL_TEXTURE_1D, "1D", 3},
    {GL_TEXTURE_1D_ARRAY, {32, 6, 1}, GL_TEXTURE_1D_ARRAY, "1DArray", 2, 3},
    {GL_TEXTURE_2D_ARRAY, {32, 24, 6}, GL_TEXTURE_2D, "2D", 3},
    {GL_TEXTURE_2D_ARRAY, {32, 24, 6}, GL_TEXTURE_2D_ARRAY, "2DArray", 2, 3},
    {GL_TEXTURE_2D_ARRAY, {32, 32, 9}, GL_TEXTURE_CUBE_MAP, "Cube", 2, 6},
    {GL_TEXTURE_2D_ARRAY, {32, 32, 14}, GL_TEXTURE_CUBE_MAP_ARRAY, "CubeArray", 1, 12},
    {GL_TEXTURE_CUBE_MAP, {32, 32, 6}, GL_TEXTURE_2D, "2D", 4},
    {GL_TEXTURE_CUBE_MAP, {32, 32, 6}, GL_TEXTURE_2D_ARRAY, "2DArray", 2, 3},
    {GL_TEXTURE_CUBE_MAP_ARRAY, {32, 32, 12}, GL_TEXTURE_CUBE_MAP, "Cube", 5, 6},
};

/// The view, or the plain texture that stands for it. Operations use the last layer of its level 1.
struct Subject {
    GLuint texture;
    const Shape& shape;
    const Format& format;
    Triple size; ///< of level 1

    [[nodiscard]] bool has_layers() const
    {
        return shape.view_target != GL_TEXTURE_1D && shape.view_target != GL_TEXTURE_2D;
    }
    [[nodiscard]] int layer_axis() const { return shape.view_target == GL_TEXTURE_1D_ARRAY ? 1 : 2; }
    [[nodiscard]] int width() const { return size[0]; }
    [[nodiscard]] int height() const { return layer_axis() == 1 ? 1 : size[1]; }
    [[nodiscard]] Box layer() const
    {
        Box box = {{}, {width(), height(), 1}};
        box.origin[layer_axis()] = size[layer_axis()] - 1;
        return box;
    }

    void attach(GLenum binding, bool all_layers = false) const
    {
        GLuint framebuffer = 0;
        glCreateFramebuffers(1, &framebuffer);
        glBindFramebuffer(binding, framebuffer);
        if (has_layers() && !all_layers)
            glFramebufferTextureLayer(binding, GL_COLOR_ATTACHMENT0, texture, 1,
                                      layer().origin[layer_axis()]);
        else
            glFramebufferTexture(binding, GL_COLOR_ATTACHMENT0, texture, 1);
    }
};

/// A 2D texture of random pixels for the other side of an operation.
struct Partner {
    static constexpr Box kWhole = {{}, {16, 16, 1}};

    explicit Partner(GLenum binding) : texture(make_storage(GL_TEXTURE_2D, GL_RGBA8, kWhole.extent))
    {
        write_box(texture, 2, 0, kWhole, {}, random_bytes(1024, 0).data());
        GLuint framebuffer = 0;
        glCreateFramebuffers(1, &framebuffer);
        glBindFramebuffer(binding, framebuffer);
        glFramebufferTexture(binding, GL_COLOR_ATTACHMENT0, texture, 0);
    }
    [[nodiscard]] Bytes pixels() const { return read_box(texture, 0, kWhole, {}); }

    GLuint texture;
};

class Views : public TransferTest {
protected:
    /// Returns what it has read from the subject, if anything.
    using Operation = std::function<Bytes(const Subject&)>;

    static void check(const Operation& operation)
    {
        for (const Shape& shape : kShapes) {
            for (const Format& format : kFormats) {
                SCOPED_TRACE(testing::Message() << shape.glsl_suffix << " view of target 0x" << std::hex
                                                << shape.target << ", format 0x" << format.internal);
                check(operation, shape, format);
                EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
            }
        }
    }

    /// Also with a scale, which takes the frontend's way through the CPU.
    static void check_with_and_without_scale(const Operation& operation)
    {
        check(operation);
        check([&](const Subject& subject) {
            glPixelTransferf(GL_RED_SCALE, 0.5);
            Bytes result = operation(subject);
            glPixelTransferf(GL_RED_SCALE, 1);
            return result;
        });
    }

private:
    static void check(const Operation& operation, const Shape& shape, const Format& format)
    {
        const auto whole = [&](int level) { return Box{{}, level_size(shape.target, shape.size, level)}; };
        const auto viewed = [&](int level) {
            Box box = whole(level);
            const int axis = shape.target == GL_TEXTURE_1D_ARRAY ? 1 : 2;
            if (shape.target != GL_TEXTURE_3D) {
                box.origin[axis] = shape.first_layer;
                box.extent[axis] = shape.layers;
            }
            return box;
        };
        const auto is_viewed = [](int level) { return level >= 1 && level <= kViewLevels; };

        const GLuint texture = make_storage(shape.target, GL_R32UI, shape.size, kLevels);
        const GLuint plain = make_storage(shape.view_target, format.internal, viewed(1).extent, kViewLevels);
        std::vector<Bytes> levels;
        for (int level = 0; level < kLevels; ++level) {
            const Triple size = whole(level).extent;
            levels.push_back(random_bytes(size_t(4) * size[0] * size[1] * size[2], level));
            write_box(texture, dimensions_of(shape.target), level, whole(level), kWord, levels[level].data());
            if (is_viewed(level)) {
                write_box(plain, dimensions_of(shape.view_target), level - 1, {{}, viewed(level).extent},
                          format.bits, cut(levels[level], size, viewed(level), 4).data());
            }
        }
        GLuint view = 0;
        glGenTextures(1, &view);
        glTextureView(view, shape.view_target, texture, format.internal, 1, kViewLevels, shape.first_layer,
                      shape.layers);

        EXPECT_TRUE(same_bytes(operation({view, shape, format, viewed(2).extent}),
                               operation({plain, shape, format, viewed(2).extent})));
        for (int level = 0; level < kLevels; ++level) {
            if (is_viewed(level)) {
                levels[level] = paste(levels[level], whole(level).extent, viewed(level), 4,
                                      read_box(plain, level - 1, {{}, viewed(level).extent}, format.bits));
            }
            EXPECT_TRUE(same_bytes(read_box(texture, level, whole(level), kWord), levels[level]))
                << "level " << level;
        }
    }
};

TEST_F(Views, Blit)
{
    for (const int scale : {1, 2}) {
        check([&](const Subject& view) {
            view.attach(GL_READ_FRAMEBUFFER);
            const Partner to(GL_DRAW_FRAMEBUFFER);
            glBlitFramebuffer(0, 0, view.width(), view.height(), 0, 0, scale * view.width(),
                              scale * view.height(), GL_COLOR_BUFFER_BIT, GL_NEAREST);
            view.attach(GL_DRAW_FRAMEBUFFER);
            const Partner from(GL_READ_FRAMEBUFFER);
            glBlitFramebuffer(0, 0, 3, 1, 1, 0, 1 + 3 * scale, scale, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            return to.pixels();
        });
    }
}

TEST_F(Views, CopyTexSubImage)
{
    check_with_and_without_scale([](const Subject& view) {
        const Partner to(GL_DRAW_FRAMEBUFFER);
        view.attach(GL_READ_FRAMEBUFFER);
        glCopyTextureSubImage2D(to.texture, 0, 0, 0, 0, 0, view.width(), view.height());

        const Partner from(GL_READ_FRAMEBUFFER);
        const auto [x, y, z] = view.layer().origin;
        if (dimensions_of(view.shape.view_target) == 1)
            glCopyTextureSubImage1D(view.texture, 1, 1, 0, 0, 3);
        else if (dimensions_of(view.shape.view_target) == 2)
            glCopyTextureSubImage2D(view.texture, 1, 1, y, 0, 0, 3, view.height());
        else
            glCopyTextureSubImage3D(view.texture, 1, 1, y, z, 0, 0, 3, view.height());
        return to.pixels();
    });
}

TEST_F(Views, CopyImageSubData)
{
    check([](const Subject& view) {
        const Partner other(GL_DRAW_FRAMEBUFFER);
        const GLenum target = view.shape.view_target;
        const int layer = view.layer().origin[view.layer_axis()];
        glCopyImageSubData(view.texture, target, 1, 0, 0, layer, other.texture, GL_TEXTURE_2D, 0, 0, 0, 0,
                           view.width(), view.height(), 1);
        glCopyImageSubData(other.texture, GL_TEXTURE_2D, 0, 8, 8, 0, view.texture, target, 1, 1, 0, layer, 3,
                           view.height(), 1);
        return other.pixels();
    });
}

TEST_F(Views, TransfersThatConvert)
{
    constexpr Pixel kShorts = {GL_RGBA, GL_UNSIGNED_SHORT};
    for (const Route route : kRoutes) {
        check_with_and_without_scale([&](const Subject& view) {
            unpack(route, random_bytes(1024, 0), 0, [&](const void* data) {
                write_box(view.texture, dimensions_of(view.shape.view_target), 1, view.layer(), kShorts,
                          data);
            });
            view.attach(GL_READ_FRAMEBUFFER);
            return pack(route, 2048, 0, [&](void* data) {
                read_box(view.texture, 1, view.layer(), kFloats, data);
                glReadPixels(0, 0, view.width(), view.height(), kFloats.format, kFloats.type,
                             reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(data) + 1024));
            });
        });
    }
}

TEST_F(Views, ClearsAndDraws)
{
    constexpr std::array kColor = {0.2F, 0.4F, 0.6F, 1.0F};
    check([&](const Subject& view) {
        const auto [origin, extent] = view.layer();
        glClearTexImage(view.texture, 2, kFloats.format, kFloats.type, kColor.data());
        glClearTexSubImage(view.texture, 1, 1, origin[1], origin[2], 3, extent[1], 1, kFloats.format,
                           kFloats.type, kColor.data());
        return Bytes();
    });
    use_color(kGreen);
    for (const bool all_layers : {false, true}) {
        check([&](const Subject& view) {
            view.attach(GL_DRAW_FRAMEBUFFER, all_layers);
            glClearBufferfv(GL_COLOR, 0, kColor.data());
            draw_rectangle(-1, -1, clip(3), 1);
            return Bytes();
        });
    }
}

TEST_F(Views, GenerateMipmap)
{
    for (const int base_level : {0, 1}) {
        check([&](const Subject& view) {
            glTextureParameteri(view.texture, GL_TEXTURE_BASE_LEVEL, base_level);
            glGenerateTextureMipmap(view.texture);
            return Bytes();
        });
    }
}

TEST_F(Views, ShadersSampleLoadAndStore)
{
    check([](const Subject& view) {
        const std::string kind = view.shape.glsl_suffix;
        const int axes = dimensions_of(view.shape.view_target);
        const auto first = [](int count) { return std::string(".xyzw", count + 1); };
        const std::string definitions = "#define SAMPLER sampler" + kind + "\n#define IMAGE image" + kind +
                                        "\n#define TEXEL ivec3(1, last.yz)" + first(axes) +
                                        "\n#define POINT vec4(0.3, 0.4, 0.9, 1)" +
                                        first(kind == "CubeArray" ? 4 : axes) + "\n#define SIZE sizes" +
                                        first(kind == "Cube" ? 2 : axes) + "\n";
        use_program({{GL_COMPUTE_SHADER, "#version 450\n" + definitions + R"(
            #extension GL_EXT_shader_image_load_formatted : require
            layout(local_size_x = 1) in;
            layout(std430) buffer Results { vec4 filtered, loaded; ivec4 sizes; };
            uniform SAMPLER sampled;
            uniform IMAGE stored;
            uniform ivec3 last;
            void main() {
                filtered = textureLod(sampled, POINT, 1);
                loaded = imageLoad(stored, TEXEL);
                SIZE = imageSize(stored);
                imageStore(stored, TEXEL, vec4(0.2, 0.4, 0.6, 1));
            })"}});
        glUniform3i(uniform("last"), 0, view.size[1] - 1, view.size[2] - 1);
        glBindTextureUnit(0, view.texture);
        glBindImageTexture(0, view.texture, 1, GL_TRUE, 0, GL_READ_WRITE, view.format.internal);
        Bytes results(48);
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, results));
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, GLsizeiptr(results.size()), results.data());
        return results;
    });
}

TEST_F(Views, ABlitNeedsNoLevelZero)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 Image(2, 2, kGreen).pixels.data());
    GLuint framebuffer = 0;
    glCreateFramebuffers(1, &framebuffer);
    glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 1);
    glBlitNamedFramebuffer(framebuffer, target_.framebuffer(), 0, 0, 1, 1, 0, 0, kSize, kSize,
                           GL_COLOR_BUFFER_BIT, GL_NEAREST);
    EXPECT_TRUE(shows(kGreen));
}

} // namespace
} // namespace mygpu::harness
