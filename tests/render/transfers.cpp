// SPDX-License-Identifier: MIT
// Moves bytes by either route, and lays them out as the specification's section on pixel storage says.
#include "tests/render/transfers.h"

#include <algorithm>
#include <climits>
#include <cstring>
#include <random>

namespace mygpu::harness {
namespace {

/// Zero for a type that holds one component.
int packed_size_B(GLenum type)
{
    switch (type) {
    case GL_UNSIGNED_BYTE_3_3_2:
    case GL_UNSIGNED_BYTE_2_3_3_REV:
        return 1;
    case GL_UNSIGNED_SHORT_5_6_5:
    case GL_UNSIGNED_SHORT_5_6_5_REV:
    case GL_UNSIGNED_SHORT_4_4_4_4:
    case GL_UNSIGNED_SHORT_4_4_4_4_REV:
    case GL_UNSIGNED_SHORT_5_5_5_1:
    case GL_UNSIGNED_SHORT_1_5_5_5_REV:
        return 2;
    case GL_UNSIGNED_INT_8_8_8_8:
    case GL_UNSIGNED_INT_8_8_8_8_REV:
    case GL_UNSIGNED_INT_10_10_10_2:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_10F_11F_11F_REV:
    case GL_UNSIGNED_INT_5_9_9_9_REV:
    case GL_UNSIGNED_INT_24_8:
        return 4;
    case GL_FLOAT_32_UNSIGNED_INT_24_8_REV:
        return 8;
    default:
        return 0;
    }
}

int components_of(GLenum format)
{
    switch (format) {
    case GL_RGBA:
    case GL_BGRA:
    case GL_ABGR_EXT:
    case GL_RGBA_INTEGER:
    case GL_BGRA_INTEGER:
        return 4;
    case GL_RGB:
    case GL_BGR:
    case GL_RGB_INTEGER:
    case GL_BGR_INTEGER:
        return 3;
    case GL_RG:
    case GL_RG_INTEGER:
    case GL_LUMINANCE_ALPHA:
    case GL_LUMINANCE_ALPHA_INTEGER_EXT:
        return 2;
    default:
        return 1;
    }
}

/// Visits each row of a box, with its offsets in the image and in the tightly packed box.
void for_each_row(Triple size, Box box, int element_B, const std::function<void(int, int, int)>& visit)
{
    const auto [x, y, z] = box.origin;
    const int row_B = box.extent[0] * element_B;
    for (int row = 0; row < box.extent[1] * box.extent[2]; ++row) {
        const int image_row = (z + row / box.extent[1]) * size[1] + y + row % box.extent[1];
        visit((image_row * size[0] + x) * element_B, row * row_B, row_B);
    }
}

} // namespace

Bytes random_bytes(size_t count, uint32_t seed)
{
    std::minstd_rand random(seed + 1);
    Bytes bytes(count);
    for (uint8_t& byte : bytes)
        byte = uint8_t(random() >> 8);
    return bytes;
}

testing::AssertionResult same_bytes(const Bytes& got, const Bytes& expected)
{
    if (got == expected)
        return testing::AssertionSuccess();
    const auto [ours, theirs] = std::mismatch(got.begin(), got.end(), expected.begin(), expected.end());
    if (ours == got.end() || theirs == expected.end())
        return testing::AssertionFailure() << got.size() << " bytes, not " << expected.size();
    return testing::AssertionFailure()
           << "byte " << ours - got.begin() << " is " << +*ours << ", not " << +*theirs;
}

std::ostream& operator<<(std::ostream& stream, Route route)
{
    return stream << (route == Route::ClientMemory ? "client memory" : "pixel buffer");
}

Bytes pack(Route route, size_t size_B, size_t offset_B, const std::function<void(void*)>& read)
{
    Bytes memory(size_B, kUntouched);
    if (route == Route::ClientMemory) {
        read(memory.data() + offset_B);
        return memory;
    }
    const GLuint buffer = make_buffer(GL_PIXEL_PACK_BUFFER, memory);
    read(reinterpret_cast<void*>(offset_B));
    glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, GLsizeiptr(size_B), memory.data());
    glDeleteBuffers(1, &buffer);
    return memory;
}

void unpack(Route route, const Bytes& memory, size_t offset_B, const std::function<void(const void*)>& write)
{
    if (route == Route::ClientMemory)
        return write(memory.data() + offset_B);
    const GLuint buffer = make_buffer(GL_PIXEL_UNPACK_BUFFER, memory);
    write(reinterpret_cast<const void*>(offset_B));
    glDeleteBuffers(1, &buffer);
}

int Pixel::element_B() const
{
    if (packed_size_B(type) != 0)
        return std::min(packed_size_B(type), 4);
    if (type == GL_BYTE || type == GL_UNSIGNED_BYTE)
        return 1;
    return type == GL_SHORT || type == GL_UNSIGNED_SHORT || type == GL_HALF_FLOAT ? 2 : 4;
}

int Pixel::size_B() const
{
    return packed_size_B(type) != 0 ? packed_size_B(type) : components_of(format) * element_B();
}

std::ostream& operator<<(std::ostream& stream, Pixel pixel)
{
    return stream << std::hex << "format 0x" << pixel.format << ", type 0x" << pixel.type << std::dec;
}

void PixelStore::apply() const
{
    const auto set = [](GLenum for_packing, GLenum for_unpacking, int value) {
        glPixelStorei(for_packing, value);
        glPixelStorei(for_unpacking, value);
    };
    set(GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, alignment);
    set(GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, row_length);
    set(GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, image_height);
    set(GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS, skip[0]);
    set(GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, skip[1]);
    set(GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES, skip[2]);
    set(GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES, swap_bytes);
    glPixelStorei(GL_PACK_INVERT_MESA, invert);
}

Bytes PixelStore::spread(const Bytes& tight, Triple extent, int dimensions, Pixel pixel) const
{
    constexpr int kSlack_B = 32;
    const auto [width, height, depth] = extent;
    const int row_B = width * pixel.size_B();
    const int unaligned_B = (row_length != 0 ? row_length : width) * pixel.size_B();
    const int row_stride_B = (unaligned_B + alignment - 1) / alignment * alignment;
    const int image_stride_B =
        dimensions < 3 ? 0 : (image_height != 0 ? image_height : height) * row_stride_B;
    const int start_B = offset * pixel.element_B() + skip[0] * pixel.size_B() + skip[1] * row_stride_B +
                        skip[2] * image_stride_B;
    const int swap = swap_bytes ? pixel.element_B() - 1 : 0;

    Bytes memory(start_B + (depth - 1) * image_stride_B + (height - 1) * row_stride_B + row_B + kSlack_B,
                 kUntouched);
    for (int row = 0; row < height * depth; ++row) {
        const int y = invert ? height - 1 - row % height : row % height;
        uint8_t* const to = &memory[start_B + row / height * image_stride_B + y * row_stride_B];
        for (int byte = 0; byte < row_B; ++byte)
            to[byte ^ swap] = tight[row * row_B + byte];
    }
    return memory;
}

Bytes cut(const Bytes& image, Triple size, Box box, int element_B)
{
    Bytes part(size_t(box.extent[0]) * box.extent[1] * box.extent[2] * element_B);
    for_each_row(size, box, element_B, [&](int in_image, int in_part, int row_B) {
        std::memcpy(&part[in_part], &image[in_image], row_B);
    });
    return part;
}

Bytes paste(Bytes image, Triple size, Box box, int element_B, const Bytes& part)
{
    for_each_row(size, box, element_B, [&](int in_image, int in_part, int row_B) {
        std::memcpy(&image[in_image], &part[in_part], row_B);
    });
    return image;
}

int dimensions_of(GLenum target)
{
    if (target == GL_TEXTURE_1D)
        return 1;
    return target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE || target == GL_TEXTURE_1D_ARRAY ? 2 : 3;
}

Triple level_size(GLenum target, Triple size, int level)
{
    const int shrinking_axes = target == GL_TEXTURE_3D ? 3 : target == GL_TEXTURE_1D_ARRAY ? 1 : 2;
    for (int axis = 0; axis < shrinking_axes; ++axis)
        size[axis] = std::max(size[axis] >> level, 1);
    return size;
}

GLuint make_storage(GLenum target, GLenum internal_format, Triple size, int levels)
{
    GLuint texture = 0;
    glCreateTextures(target, 1, &texture);
    if (dimensions_of(target) == 1)
        glTextureStorage1D(texture, levels, internal_format, size[0]);
    else if (dimensions_of(target) == 2 || target == GL_TEXTURE_CUBE_MAP)
        glTextureStorage2D(texture, levels, internal_format, size[0], size[1]);
    else
        glTextureStorage3D(texture, levels, internal_format, size[0], size[1], size[2]);
    return texture;
}

void write_box(GLuint texture, int dimensions, int level, Box box, Pixel pixel, const void* data)
{
    const auto [x, y, z] = box.origin;
    const auto [width, height, depth] = box.extent;
    if (dimensions == 1)
        glTextureSubImage1D(texture, level, x, width, pixel.format, pixel.type, data);
    else if (dimensions == 2)
        glTextureSubImage2D(texture, level, x, y, width, height, pixel.format, pixel.type, data);
    else
        glTextureSubImage3D(texture, level, x, y, z, width, height, depth, pixel.format, pixel.type, data);
}

void read_box(GLuint texture, int level, Box box, Pixel pixel, void* data)
{
    glGetTextureSubImage(texture, level, box.origin[0], box.origin[1], box.origin[2], box.extent[0],
                         box.extent[1], box.extent[2], pixel.format, pixel.type, INT_MAX, data);
}

Bytes read_box(GLuint texture, int level, Box box, Pixel pixel)
{
    Bytes bytes(size_t(box.extent[0]) * box.extent[1] * box.extent[2] * pixel.size_B());
    read_box(texture, level, box, pixel, bytes.data());
    return bytes;
}

TransferTest::TransferTest() : RenderTest({Profile::Compatibility, 4, 5})
{
    PixelStore{}.apply();
}

} // namespace mygpu::harness
