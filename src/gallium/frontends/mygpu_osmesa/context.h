// SPDX-License-Identifier: MIT
// An OSMesa context: a GL context whose picture is copied to the program's own memory on each flush.
//
// This class is a frontend beside Mesa's own for EGL and GLX, and like that one it is a part of libgallium.
// libOSMesa, in library/, holds only entry points, so the package has one copy of the driver.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

struct pp_queue_t;
struct st_context;

namespace mygpu::osmesa {

class Framebuffer;

/// The sizes are the least that the program accepts.
struct Attributes {
    unsigned format = 0;
    int depth_bits = 0;
    int stencil_bits = 0;
    int accumulation_bits = 0;
    bool core_profile = false;
    int major_version = 1;
    int minor_version = 0;
};

/// The program's memory.
struct Buffer {
    void* pixels = nullptr;
    unsigned type = 0;
    int width = 0;
    int height = 0;
};

struct PixelStore {
    uint32_t row_length = 0; ///< in pixels; 0 stands for the width
    bool y_up = true;        ///< whether the bottom row comes first
};

struct Depths {
    void* values = nullptr;
    int value_B = 0;
};

/// No exception leaves it.
class __attribute__((visibility("default"))) Context {
public:
    /// Null if the driver has no such context.
    static Context* create(const Attributes& attributes, const Context* shared);
    void destroy();

    /// Null also if the thread's context is one of EGL or GLX.
    static Context* current();
    static void release_current();
    /// The greatest width and height of a buffer.
    static int max_size();

    /// Changes nothing if it fails. The picture is kept if the buffer has the size and type of the last one.
    /// The last one is not written, as the program may have freed it.
    bool make_current(const Buffer& buffer);
    /// Filters the picture and copies it to the buffer.
    void present();
    /// Null if there is no depth buffer.
    Depths depths();
    /// Has no effect once the context has been current.
    void set_filter(const char* name, unsigned quality);

    [[nodiscard]] unsigned format() const { return attributes_.format; }
    [[nodiscard]] const Buffer& buffer() const { return buffer_; }

    PixelStore pixel_store;

private:
    explicit Context(const Attributes& attributes);
    ~Context();

    void start_filters();

    Attributes attributes_;
    Buffer buffer_;
    struct st_context* frontend_ = nullptr;
    std::unique_ptr<Framebuffer> framebuffer_;
    /// For each of Mesa's filters; 0 turns it off.
    std::vector<unsigned> filter_qualities_;
    pp_queue_t* filters_ = nullptr;
};

} // namespace mygpu::osmesa
