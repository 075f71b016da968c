// SPDX-License-Identifier: MIT
// What tests of pixel transfers share: the two routes that pixels can take, a model of the pixel-store
// settings, and textures of every target.
#pragma once

#include <array>

#include "tests/render/fixture.h"

namespace mygpu::harness {

using Bytes = std::vector<uint8_t>;
/// X, y and z as GL counts them: a 1D array's layers are its y.
using Triple = std::array<int, 3>;

struct Box {
    Triple origin{};
    Triple extent{};
};

/// Fills the memory around and between rows, which no transfer may touch.
inline constexpr uint8_t kUntouched = 0xa5;

Bytes random_bytes(size_t count, uint32_t seed);
testing::AssertionResult same_bytes(const Bytes& got, const Bytes& expected);

enum class Route { ClientMemory, PixelBuffer };
inline constexpr std::array kRoutes = {Route::ClientMemory, Route::PixelBuffer};
std::ostream& operator<<(std::ostream& stream, Route route);

/// Runs `read` on a pointer that is `offset_B` into `size_B` untouched bytes, and returns them all.
Bytes pack(Route route, size_t size_B, size_t offset_B, const std::function<void(void*)>& read);
/// Runs `write` on a pointer that is `offset_B` into `memory`.
void unpack(Route route, const Bytes& memory, size_t offset_B, const std::function<void(const void*)>& write);

struct Pixel {
    GLenum format = GL_RGBA;
    GLenum type = GL_UNSIGNED_BYTE;

    /// Of one component, or of a packed type. Bytes are swapped within this.
    [[nodiscard]] int element_B() const;
    [[nodiscard]] int size_B() const;
};
std::ostream& operator<<(std::ostream& stream, Pixel pixel);

struct PixelStore {
    const char* name = "tight";
    int offset = 0; ///< of the pointer, in elements
    int alignment = 1;
    int row_length = 0;
    int image_height = 0;
    Triple skip{};
    bool swap_bytes = false;
    bool invert = false; ///< only for packing

    /// Sets it for packing and for unpacking.
    void apply() const;
    /// Where the rows of `tight` belong, with untouched bytes around them. Only a transfer of three
    /// dimensions heeds the settings for images.
    [[nodiscard]] Bytes spread(const Bytes& tight, Triple extent, int dimensions, Pixel pixel) const;
};

/// The part of an image of `size` elements that a box covers, and the image with that part replaced.
Bytes cut(const Bytes& image, Triple size, Box box, int element_B);
Bytes paste(Bytes image, Triple size, Box box, int element_B, const Bytes& part);

/// Of the glTextureSubImage call for a target.
int dimensions_of(GLenum target);
/// Layers do not shrink.
Triple level_size(GLenum target, Triple size, int level);
GLuint make_storage(GLenum target, GLenum internal_format, Triple size, int levels = 1);
void write_box(GLuint texture, int dimensions, int level, Box box, Pixel pixel, const void* data);
void read_box(GLuint texture, int level, Box box, Pixel pixel, void* data);
/// Through client memory. The pixel-store settings must be tight.
Bytes read_box(GLuint texture, int level, Box box, Pixel pixel);

class TransferTest : public RenderTest {
protected:
    TransferTest();
};

} // namespace mygpu::harness
