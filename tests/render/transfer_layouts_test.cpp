// SPDX-License-Identifier: MIT
// Each target, box and pixel-store setting, by both routes and in both directions, against a model of where
// the bytes belong. The formats here convert without loss, so the model knows every byte.
#include <climits>

#include "tests/render/transfers.h"

namespace mygpu::harness {
namespace {

const std::vector<PixelStore> kStores = {
    {},
    {.name = "offset", .offset = 5},
    {.name = "offset of whole pixels", .offset = 12},
    {.name = "alignment", .alignment = 8},
    {.name = "long rows", .row_length = 13},
    {.name = "tall images", .image_height = 7},
    {.name = "skips", .row_length = 9, .skip = {2, 3, 1}},
    {.name = "all", .offset = 4, .alignment = 8, .row_length = 11, .image_height = 6, .skip = {1, 2, 3}},
    {.name = "swapped",
     .alignment = 4,
     .row_length = 7,
     .image_height = 5,
     .skip = {1, 1, 1},
     .swap_bytes = true},
    {.name = "inverted", .invert = true},
    {.name = "inverted, with skips", .row_length = 8, .image_height = 6, .skip = {1, 2, 1}, .invert = true},
};

struct Format {
    GLenum internal;
    Pixel pixel;
    GLenum attachment = GL_COLOR_ATTACHMENT0;
};

/// Between them they take each of the frontend's ways: a plain copy, a draw, a blit and the CPU.
const std::vector<Format> kFormats = {
    {GL_RGBA8, {GL_RGBA, GL_UNSIGNED_BYTE}},
    {GL_RGBA8, {GL_BGRA, GL_UNSIGNED_INT_8_8_8_8}},
    {GL_RGBA8, {GL_RGB, GL_UNSIGNED_BYTE}},
    {GL_R8, {GL_RED, GL_UNSIGNED_BYTE}},
    {GL_RGBA32F, {GL_RG, GL_UNSIGNED_SHORT}},
    {GL_RGBA32I, {GL_RGBA_INTEGER, GL_INT}},
    {GL_DEPTH_COMPONENT16, {GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT}, GL_DEPTH_ATTACHMENT},
    {GL_DEPTH24_STENCIL8, {GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8}, GL_DEPTH_STENCIL_ATTACHMENT},
    {GL_STENCIL_INDEX8, {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}, GL_STENCIL_ATTACHMENT},
};

/// A texture, and the box that is transferred. With a view target, the box is in a view that starts at level
/// 1 and at `first_layer`.
struct Place {
    const char* name;
    GLenum target;
    Triple size;
    int level;
    Box box;
    GLenum view_target = GL_NONE;
    int first_layer = 0;
    int layers = 1;
};

const std::vector<Place> kPlaces = {
    {"1D", GL_TEXTURE_1D, {18, 1, 1}, 1, {{2, 0, 0}, {5, 1, 1}}},
    {"1D array", GL_TEXTURE_1D_ARRAY, {18, 6, 1}, 1, {{2, 1, 0}, {5, 3, 1}}},
    {"2D", GL_TEXTURE_2D, {18, 14, 1}, 1, {{2, 1, 0}, {5, 3, 1}}},
    {"rectangle", GL_TEXTURE_RECTANGLE, {9, 7, 1}, 0, {{2, 1, 0}, {5, 3, 1}}},
    {"slices", GL_TEXTURE_3D, {18, 14, 12}, 1, {{2, 1, 3}, {5, 3, 2}}},
    {"one slice", GL_TEXTURE_3D, {9, 7, 4}, 0, {{2, 1, 3}, {5, 3, 1}}},
    {"layers", GL_TEXTURE_2D_ARRAY, {18, 14, 5}, 1, {{2, 1, 1}, {5, 3, 3}}},
    {"faces", GL_TEXTURE_CUBE_MAP, {16, 16, 6}, 1, {{2, 1, 3}, {5, 3, 2}}},
    {"cube array", GL_TEXTURE_CUBE_MAP_ARRAY, {16, 16, 12}, 1, {{2, 1, 5}, {5, 3, 3}}},
    {"1D view", GL_TEXTURE_1D_ARRAY, {36, 6, 1}, 1, {{2, 0, 0}, {5, 1, 1}}, GL_TEXTURE_1D, 4},
    {"1D array view", GL_TEXTURE_1D_ARRAY, {18, 6, 1}, 0, {{2, 1, 0}, {5, 2, 1}}, GL_TEXTURE_1D_ARRAY, 2, 3},
    {"2D view of a face", GL_TEXTURE_CUBE_MAP, {32, 32, 6}, 1, {{2, 1, 0}, {5, 3, 1}}, GL_TEXTURE_2D, 4},
    {"3D view", GL_TEXTURE_3D, {18, 14, 12}, 0, {{2, 1, 3}, {5, 3, 2}}, GL_TEXTURE_3D},
    {"array view", GL_TEXTURE_CUBE_MAP, {16, 16, 6}, 0, {{2, 1, 1}, {5, 3, 2}}, GL_TEXTURE_2D_ARRAY, 2, 4},
    {"cube view", GL_TEXTURE_2D_ARRAY, {16, 16, 9}, 0, {{2, 1, 3}, {5, 3, 2}}, GL_TEXTURE_CUBE_MAP, 2, 6},
};

size_t volume(Triple extent)
{
    return size_t(extent[0]) * extent[1] * extent[2];
}

/// A place's texture, and the view of it that the transfers use.
struct Subject {
    Subject(const Place& place, GLenum internal_format)
        : is_view(place.view_target != GL_NONE),
          level(place.level + (is_view ? 1 : 0)), whole{{}, level_size(place.target, place.size, level)},
          box(place.box), texture(make_storage(place.target, internal_format, place.size, level + 1)),
          view(texture), dimensions(dimensions_of(is_view ? place.view_target : place.target))
    {
        box.origin[place.target == GL_TEXTURE_1D_ARRAY ? 1 : 2] += place.first_layer;
        if (is_view) {
            glGenTextures(1, &view);
            glTextureView(view, place.view_target, texture, internal_format, 1, 2, place.first_layer,
                          place.layers);
        }
    }

    bool is_view;
    int level; ///< in the texture, like the two boxes
    Box whole;
    Box box;
    GLuint texture;
    GLuint view;
    int dimensions; ///< of the view
};

class TransferLayouts : public TransferTest {
protected:
    /// Both routes must give `tight`, laid out as `store` says.
    static void expect_download(const PixelStore& store, const Bytes& tight, Triple extent, int dimensions,
                                Pixel pixel, const std::function<void(void*)>& read)
    {
        const Bytes expected = store.spread(tight, extent, dimensions, pixel);
        store.apply();
        for (const Route route : kRoutes) {
            EXPECT_TRUE(same_bytes(
                pack(route, expected.size(), size_t(store.offset) * pixel.element_B(), read), expected))
                << "to " << route << ", " << store.name;
        }
        PixelStore{}.apply();
    }

    static void upload(Route route, PixelStore store, const Bytes& tight, Triple extent, int dimensions,
                       Pixel pixel, const std::function<void(const void*)>& write)
    {
        store.invert = false;
        store.apply();
        unpack(route, store.spread(tight, extent, dimensions, pixel),
               size_t(store.offset) * pixel.element_B(), write);
        PixelStore{}.apply();
    }

    static void check_textures(const std::vector<Format>& formats);
};

void TransferLayouts::check_textures(const std::vector<Format>& formats)
{
    uint32_t seed = 0;
    for (const Place& place : kPlaces) {
        for (const Format& format : formats) {
            if (place.target == GL_TEXTURE_3D && format.attachment != GL_COLOR_ATTACHMENT0)
                continue;
            const Pixel pixel = format.pixel;
            SCOPED_TRACE(testing::Message() << place.name << ", " << pixel);
            const Subject subject(place, format.internal);
            Bytes model = random_bytes(volume(subject.whole.extent) * pixel.size_B(), ++seed);
            write_box(subject.texture, dimensions_of(place.target), subject.level, subject.whole, pixel,
                      model.data());

            for (const PixelStore& store : kStores) {
                expect_download(store, cut(model, subject.whole.extent, subject.box, pixel.size_B()),
                                place.box.extent, subject.dimensions, pixel, [&](void* data) {
                                    read_box(subject.view, place.level, place.box, pixel, data);
                                });
                for (const Route route : kRoutes) {
                    const Bytes part = random_bytes(volume(place.box.extent) * pixel.size_B(), ++seed);
                    upload(route, store, part, place.box.extent, subject.dimensions, pixel,
                           [&](const void* data) {
                               write_box(subject.view, subject.dimensions, place.level, place.box, pixel,
                                         data);
                           });
                    const Bytes expected =
                        paste(model, subject.whole.extent, subject.box, pixel.size_B(), part);
                    model = read_box(subject.texture, subject.level, subject.whole, pixel);
                    EXPECT_TRUE(same_bytes(model, expected)) << "from " << route << ", " << store.name;
                }
            }
            EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
        }
    }
}

TEST_F(TransferLayouts, Textures)
{
    check_textures(kFormats);
}

/// The bias is too small to change a byte.
TEST_F(TransferLayouts, TexturesWithABias)
{
    glPixelTransferf(GL_RED_BIAS, 1e-4F);
    check_textures({kFormats.front()});
}

/// One layer of a 3D or array texture is read, the right way up or as a window is stored. Pixels outside the
/// framebuffer keep their places in memory, and those places stay untouched.
TEST_F(TransferLayouts, ReadPixels)
{
    constexpr Triple kTexture = {4, 3, 3};
    constexpr Triple kPadded = {6, 5, 1};
    for (const Format& format : kFormats) {
        const Pixel pixel = format.pixel;
        const GLenum target = format.attachment == GL_COLOR_ATTACHMENT0 ? GL_TEXTURE_3D : GL_TEXTURE_2D_ARRAY;
        const GLuint texture = make_storage(target, format.internal, kTexture);
        const Bytes model = random_bytes(volume(kTexture) * pixel.size_B(), format.internal);
        write_box(texture, 3, 0, {{}, kTexture}, pixel, model.data());
        GLuint framebuffer = 0;
        glCreateFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
        glNamedFramebufferTextureLayer(framebuffer, format.attachment, texture, 0, 2);

        for (const bool flipped : {false, true}) {
            glNamedFramebufferParameteri(framebuffer, GL_FRAMEBUFFER_FLIP_Y_MESA, flipped);
            Bytes padded(volume(kPadded) * pixel.size_B(), kUntouched);
            for (int y = 0; y < kTexture[1]; ++y) {
                const Box row = {{0, flipped ? kTexture[1] - 1 - y : y, 2}, {kTexture[0], 1, 1}};
                padded = paste(padded, kPadded, {{1, 1 + y, 0}, row.extent}, pixel.size_B(),
                               cut(model, kTexture, row, pixel.size_B()));
            }
            for (const Box box :
                 {Box{{2, 2, 0}, {3, 2, 1}}, Box{{0, 0, 0}, {4, 3, 1}}, Box{{2, 2, 0}, {4, 3, 1}}}) {
                SCOPED_TRACE(testing::Message() << pixel << ", flipped " << flipped << ", from "
                                                << box.origin[0] - 1 << ", width " << box.extent[0]);
                for (const PixelStore& store : kStores) {
                    expect_download(store, cut(padded, kPadded, box, pixel.size_B()), box.extent, 2, pixel,
                                    [&](void* data) {
                                        glReadPixels(box.origin[0] - 1, box.origin[1] - 1, box.extent[0],
                                                     box.extent[1], pixel.format, pixel.type, data);
                                    });
                }
            }
        }
    }
}

TEST_F(TransferLayouts, DrawPixels)
{
    constexpr Box kDrawn = {{3, 2, 0}, {5, 3, 1}};
    uint32_t seed = 0;
    glWindowPos2i(kDrawn.origin[0], kDrawn.origin[1]);
    for (const Pixel pixel :
         {kFormats[0].pixel, kFormats[1].pixel, kFormats[2].pixel, kFormats.back().pixel}) {
        for (const PixelStore& store : kStores) {
            for (const Route route : kRoutes) {
                const Bytes tight = random_bytes(volume(kDrawn.extent) * pixel.size_B(), ++seed);
                upload(route, store, tight, kDrawn.extent, 2, pixel, [&](const void* data) {
                    glDrawPixels(kDrawn.extent[0], kDrawn.extent[1], pixel.format, pixel.type, data);
                });
                Bytes drawn(tight.size());
                glReadPixels(kDrawn.origin[0], kDrawn.origin[1], kDrawn.extent[0], kDrawn.extent[1],
                             pixel.format, pixel.type, drawn.data());
                EXPECT_TRUE(same_bytes(drawn, tight)) << pixel << " from " << route << ", " << store.name;
            }
        }
    }
}

TEST_F(TransferLayouts, Bitmaps)
{
    constexpr int kRow_B = 40;
    constexpr size_t kOffset_B = 3;
    const Bytes memory = random_bytes(1000, 0);
    glWindowPos2i(0, 0);
    PixelStore{.alignment = 8, .row_length = 8 * kRow_B - 21, .skip = {5, 2, 0}}.apply();
    for (const int width : {13, kSize}) {
        for (const bool lowest_first : {false, true}) {
            glPixelStorei(GL_UNPACK_LSB_FIRST, lowest_first);
            for (const Route route : kRoutes) {
                glClear(GL_COLOR_BUFFER_BIT);
                unpack(route, memory, kOffset_B, [&](const void* data) {
                    glBitmap(width, 9, 0, 0, 0, 0, static_cast<const GLubyte*>(data));
                });
                glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
                PixelStore{}.apply();
                EXPECT_TRUE(shows([&](int x, int y) {
                    if (x >= width || y >= 9)
                        return kBlack;
                    const int bit = lowest_first ? (x + 5) % 8 : 7 - (x + 5) % 8;
                    return (memory[kOffset_B + (y + 2) * kRow_B + (x + 5) / 8] >> bit & 1) != 0 ? kWhite
                                                                                                : kBlack;
                })) << route
                    << ", width " << width;
                glPopClientAttrib();
            }
        }
    }
}

struct BlockFormat {
    GLenum internal;
    int width_px;
    int height_px;
    Pixel block; ///< a pixel of the same size, so that the model can count in blocks
};

/// The pixel-store settings count blocks in the model, and pixels in GL.
void apply_in_blocks(PixelStore store, const BlockFormat& format)
{
    store.row_length *= format.width_px;
    store.image_height *= format.height_px;
    store.skip = {store.skip[0] * format.width_px, store.skip[1] * format.height_px, store.skip[2]};
    store.apply();
    const std::array values = {format.width_px, format.height_px, 1, format.block.size_B()};
    for (GLenum i = 0; i < values.size(); ++i) {
        glPixelStorei(GL_PACK_COMPRESSED_BLOCK_WIDTH + i, values[i]);
        glPixelStorei(GL_UNPACK_COMPRESSED_BLOCK_WIDTH + i, values[i]);
    }
}

/// The place's sizes are taken as numbers of blocks.
void check_compressed(const Place& in_blocks, const BlockFormat& format)
{
    const auto in_pixels = [&](Triple at) {
        return Triple{at[0] * format.width_px, at[1] * format.height_px, at[2]};
    };
    Place place = in_blocks;
    place.size = in_pixels(place.size);
    place.box = {in_pixels(place.box.origin), in_pixels(place.box.extent)};
    const Subject subject(place, format.internal);
    const Triple whole = level_size(place.target, in_blocks.size, subject.level);
    Box box = in_blocks.box;
    box.origin[2] += place.first_layer;
    const int block_B = format.block.size_B();

    const auto write = [&](GLuint texture, int dimensions, int level, Box to, size_t size_B,
                           const void* data) {
        if (dimensions == 2) {
            glCompressedTextureSubImage2D(texture, level, to.origin[0], to.origin[1], to.extent[0],
                                          to.extent[1], format.internal, GLsizei(size_B), data);
        } else {
            glCompressedTextureSubImage3D(texture, level, to.origin[0], to.origin[1], to.origin[2],
                                          to.extent[0], to.extent[1], to.extent[2], format.internal,
                                          GLsizei(size_B), data);
        }
    };
    uint32_t seed = 0;
    Bytes model = random_bytes(volume(whole) * block_B, seed);
    write(subject.texture, dimensions_of(place.target), subject.level, subject.whole, model.size(),
          model.data());

    for (const PixelStore& store : kStores) {
        if (store.swap_bytes || store.invert)
            continue;
        const size_t offset_B = size_t(store.offset) * format.block.element_B();
        for (const Route route : kRoutes) {
            apply_in_blocks(store, format);
            const Bytes expected =
                store.spread(cut(model, whole, box, block_B), box.extent, subject.dimensions, format.block);
            const Bytes got = pack(route, expected.size(), offset_B, [&](void* data) {
                const auto [origin, extent] = place.box;
                glGetCompressedTextureSubImage(subject.view, place.level, origin[0], origin[1], origin[2],
                                               extent[0], extent[1], extent[2], INT_MAX, data);
            });
            EXPECT_TRUE(same_bytes(got, expected)) << "to " << route << ", " << store.name;

            const Bytes part = random_bytes(volume(box.extent) * block_B, ++seed);
            unpack(route, store.spread(part, box.extent, subject.dimensions, format.block), offset_B,
                   [&](const void* data) {
                       write(subject.view, subject.dimensions, place.level, place.box, part.size(), data);
                   });
            PixelStore{}.apply();
            const Bytes wanted = paste(model, whole, box, block_B, part);
            glGetCompressedTextureImage(subject.texture, subject.level, GLsizei(model.size()), model.data());
            EXPECT_TRUE(same_bytes(model, wanted)) << "from " << route << ", " << store.name;
        }
    }
}

TEST_F(TransferLayouts, CompressedTextures)
{
    constexpr Pixel kEightBytes = {GL_RG, GL_FLOAT};
    constexpr Pixel kSixteenBytes = {GL_RGBA, GL_FLOAT};
    for (const BlockFormat& format : {BlockFormat{GL_COMPRESSED_RGBA_BPTC_UNORM, 4, 4, kSixteenBytes},
                                      BlockFormat{GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 4, 4, kEightBytes},
                                      BlockFormat{GL_COMPRESSED_RGB8_ETC2, 4, 4, kEightBytes},
                                      BlockFormat{GL_COMPRESSED_RGBA_ASTC_6x6_KHR, 6, 6, kSixteenBytes}}) {
        for (const Place& place : kPlaces) {
            const bool has_volumes = format.internal == GL_COMPRESSED_RGBA_BPTC_UNORM;
            if (place.target == GL_TEXTURE_1D || place.target == GL_TEXTURE_1D_ARRAY ||
                place.target == GL_TEXTURE_RECTANGLE || (place.target == GL_TEXTURE_3D && !has_volumes))
                continue;
            SCOPED_TRACE(testing::Message() << place.name << ", format 0x" << std::hex << format.internal);
            check_compressed(place, format);
            EXPECT_EQ(glGetError(), GLenum(GL_NO_ERROR));
        }
    }
}

TEST_F(TransferLayouts, ABufferThatTheSkippedImagesOverrunIsRefused)
{
    PixelStore{.skip = {0, 0, 1}}.apply();
    for (const GLenum target :
         {GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY}) {
        const GLuint texture = make_storage(target, GL_RGBA8, {2, 2, 6});
        const Bytes got = pack(Route::PixelBuffer, 96, 0, [&](void* data) {
            read_box(texture, 0, {{}, {2, 2, 6}}, {}, data);
        });
        EXPECT_EQ(glGetError(), GLenum(GL_INVALID_OPERATION)) << target;
        EXPECT_TRUE(same_bytes(got, Bytes(96, kUntouched))) << target;
    }
}

/// The frontend moves pixels to and from a buffer with a draw.
TEST_F(TransferLayouts, TheStateOfDrawsHasNoEffect)
{
    constexpr Box kWhole = {{}, {70, 3, 1}};
    const GLuint texture = make_storage(GL_TEXTURE_2D, GL_RGBA8, kWhole.extent);
    std::array<GLuint, 2> queries{};
    glGenQueries(queries.size(), queries.data());
    glBeginQuery(GL_SAMPLES_PASSED, queries[0]);
    glEndQuery(GL_SAMPLES_PASSED);
    glBeginConditionalRender(queries[0], GL_QUERY_WAIT);
    glBeginQuery(GL_SAMPLES_PASSED, queries[1]);
    glScissor(0, 0, 1, 1);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glCullFace(GL_FRONT_AND_BACK);
    for (const GLenum state : {GL_SCISSOR_TEST, GL_RASTERIZER_DISCARD, GL_CULL_FACE, GL_DEPTH_TEST, GL_BLEND})
        glEnable(state);

    const Bytes tight = random_bytes(volume(kWhole.extent) * 4, 0);
    upload(Route::PixelBuffer, {}, tight, kWhole.extent, 2, {},
           [&](const void* data) { write_box(texture, 2, 0, kWhole, {}, data); });
    expect_download({}, tight, kWhole.extent, 2, {},
                    [&](void* data) { read_box(texture, 0, kWhole, {}, data); });
    glEndQuery(GL_SAMPLES_PASSED);
    glEndConditionalRender();
    GLuint samples = 1;
    glGetQueryObjectuiv(queries[1], GL_QUERY_RESULT, &samples);
    EXPECT_EQ(samples, 0U);
}

} // namespace
} // namespace mygpu::harness
