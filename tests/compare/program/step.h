// SPDX-License-Identifier: MIT
// A program is a list of steps. Each is one GL command with all the state that it depends on, but for the
// framebuffer and the active queries, so that most steps still mean the same when others are removed.
#pragma once

#include <vector>

#include "tests/compare/program/box.h"
#include "tests/compare/program/formats.h"

namespace mygpu::compare {

inline constexpr int kContexts = 2;
inline constexpr int kSamples = 4; ///< of every multisampled image

enum class Verb {
    Create,         ///< makes `to`, or gives it new storage if it was and stays mutable
    View,           ///< makes `to` a view of levels and layers of `from`
    Delete,         ///< deletes `to`
    Upload,         ///< fills `to` from the buffer `from`, or with a pattern from client memory
    Download,       ///< reads `from` into the buffer `to`, or into client memory, where it is checked
    Fill,           ///< glClearTexSubImage or glClearBufferSubData
    Copy,           ///< glCopyImageSubData, glCopyTexSubImage or glCopyBufferSubData
    Blit,           ///< glBlitFramebuffer with GL_NEAREST
    Mipmap,         ///< glGenerateMipmap
    Invalidate,     ///< makes the contents of `to` undefined
    Framebuffer,    ///< binds `color0`, `color1` and `depth` for the clears and draws that follow
    Clear,          ///< glClearBuffer for each attachment that the masks leave open
    Draw,           ///< see model/shading.h for what the shaders compute
    Dispatch,       ///< runs a compute shader for each position of `area`
    BeginQuery,     ///< begins `query`
    EndQuery,       ///< ends `query`
    QueryResult,    ///< writes the result of `query` to the buffer `to`, or checks it
    Barrier,        ///< glMemoryBarrier for `path`
    TextureBarrier, ///< glTextureBarrier
    Flush,          ///< glFlush
    Finish,         ///< glFinish
    Wait,           ///< glWaitSync for a fence that the other context makes and flushes
};

enum class Target {
    Plain,
    Buffer,
    Line,
    Rectangle,
    Array,
    Volume,
    Cube,
    CubeArray,
    Multisample,
    MultisampleArray,
    Renderbuffer,
    MultisampleRenderbuffer,
};

/// A sparse texture is immutable, with every page committed. A driver that has none makes an ordinary one.
enum class Storage { Immutable, Mutable, Persistent, Sparse };

/// Which of GL's ways to do a transfer is taken.
enum class Method {
    Direct,
    Framebuffer, ///< glReadPixels, glCopyTexSubImage or glInvalidateSubFramebuffer
    Map,
    MapDiscardRange,
    MapDiscardBuffer,
    MapFlush,
    MapUnsynchronized,
    MapPersistent,
};

/// The ways to reach memory that glMemoryBarrier tells apart.
enum class Path {
    All,
    Texture,
    Image,
    Storage,
    Uniform,
    Attribute,
    Index,
    PixelBuffer,
    TextureUpdate,
    BufferUpdate,
    Framebuffer,
    Feedback,
    Query,
};

enum class Shape {
    Rectangle,
    Triangle, ///< the lower left half of the rectangle
    Points,   ///< a point for each byte of `indices`, in a square of 16 x 16 pixels
};
enum class Read { None, Fetch, Sample, Image, Uniform, Storage, Texels, Attribute };
enum class Write { None, Image, Storage, Atomic, Feedback };
enum class Stage { Fragment, Vertex };
enum class Between { None, Geometry, Tessellation }; ///< stages that pass the triangles on unchanged
enum class Fragment {
    Plain,
    Discard,      ///< in a chequered pattern
    Depth,        ///< writes a depth that changes along each row
    EarlyTests,   ///< so only fragments that pass do their stores
    Interpolated, ///< takes its position from a varying
};
enum class Test { Off, Always, Less, Greater, NotEqual };
enum class StencilOp { Keep, Replace, Increment, Invert };
enum class StencilCase { Pass, DepthFail, Fail }; ///< the samples that get the stencil operation
enum class Blend {
    Off,
    Add,
    Max,
    Xor,
    Fetch, ///< the shader reads the framebuffer, and its sum wraps around
};
enum class Indirect { No, Uploaded, Filled }; ///< how the command gets into its buffer
enum class Counter { Samples, AnySamples, Primitives };

/// A part of one level of an object. Objects are numbered from 1.
struct Place : Box {
    int object = 0;
    int level = 0;

    bool operator==(const Place&) const = default;
    explicit operator bool() const { return object != 0; }
};

struct Step {
    Verb verb = Verb::Flush;
    int context = 0;
    Place to = {};
    Place from = {};

    // New objects.
    Target target = Target::Plain;
    FormatId format = FormatId::Rgba8; ///< also that of a transfer's pixels in client memory or a buffer
    int levels = 1;
    Storage storage = Storage::Immutable;
    int stencil_texturing = 0;

    // Transfers.
    Method method = Method::Direct;
    int alignment = 1;
    Vec skip = {};    ///< pixels, rows and images before the first
    Vec padding = {}; ///< pixels after each row, and rows after each image
    int flip_x = 0;
    int flip_y = 0;

    // Framebuffers. Of an attachment's box, only the layer counts.
    Place color0 = {};
    Place color1 = {};
    Place depth = {};
    int layered = 0;

    // Values.
    int color = 0;    ///< four bytes, red lowest
    int gradient = 0; ///< how fast the value changes from one texel to the next
    int z = 0;        ///< depth, in steps of 1/255
    int stencil = 0;

    // Draws and dispatches.
    Box area = {};
    Shape shape = Shape::Rectangle;
    int columns = 1; ///< the area is cut into these, and each column of each layer is an instance
    Place indices = {};
    int repeats = 0; ///< the same draw again, with no change of state
    Indirect indirect = Indirect::No;
    Read read = Read::None; ///< how the shader reads `from`
    Stage read_stage = Stage::Fragment;
    Write write = Write::None; ///< how it writes `to`
    Stage write_stage = Stage::Fragment;
    Between between = Between::None;
    Fragment fragment = Fragment::Plain;

    // Fixed functions. For a clear or a blit, `depth_write` and `stencil_op` say which aspects it writes.
    Box scissor = {.size = {}};  ///< off if it has no size
    Box viewport = {.size = {}}; ///< only clips, as the area is in pixels; the framebuffer if it has no size
    int rasterizer_discard = 0;
    int sample_mask = 15;
    Test stencil_test = Test::Off;
    StencilOp stencil_op = StencilOp::Keep;
    StencilCase stencil_case = StencilCase::Pass;
    Test depth_test = Test::Off;
    int depth_write = 0;
    Blend blend = Blend::Off;
    int color_mask = 15;

    // Queries belong to a context, and are numbered from 1.
    int query = 0;
    Counter counter = Counter::Samples;
    int condition = 0; ///< the query of conditional rendering
    int inverted = 0;

    Path path = Path::All;

    bool operator==(const Step&) const = default;

    bool reads_texture() const { return read == Read::Fetch || read == Read::Sample; }
    bool writes_stencil() const { return stencil_op != StencilOp::Keep; }
    /// Whether the step brings something back to be checked.
    bool is_check() const { return (verb == Verb::Download || verb == Verb::QueryResult) && !to; }
    Vec instances() const { return {columns, 1, area.size.z}; }

    /// The part of a box that the scissor and the viewport let through.
    Box scissored(Box box) const
    {
        for (const Box& limit : {scissor, viewport}) {
            if (limit.size != Vec{})
                box = box.intersection(
                    {{limit.at.x, limit.at.y, box.at.z}, {limit.size.x, limit.size.y, box.size.z}});
        }
        return box;
    }
};

using Program = std::vector<Step>;

/// What each check of a program brought back.
using Readings = std::vector<std::vector<uint8_t>>;

} // namespace mygpu::compare
