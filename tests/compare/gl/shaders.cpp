// SPDX-License-Identifier: MIT
// One text for each stage, which macros adapt to a step. model/shading.h says what they compute.
#include "tests/compare/gl/shaders.h"

#include "harness/objects.h"
#include "tests/compare/program/validity.h"

namespace mygpu::compare {
namespace {

/// Follows READ and WRITE, which are defined only in the stage that does them.
constexpr const char* kShared = R"(
uniform ivec3 area_at, area_size, from_at, from_size, from_extent, to_at, to_size, viewport_at, viewport_size;
uniform int from_level, columns, shape, z, gradient;
uniform uvec4 color, masks[3];
uniform vec4 from_ones, ones[3];

uint index_in(ivec3 size, ivec3 p) { return uint(p.x) + uint(size.x) * uint(p.y + size.y * p.z); }
uvec4 unpack(uint word) { return uvec4(word, word >> 8, word >> 16, word >> 24) & 255u; }
uint pack(uvec4 v) { v &= 255u; return v.x | v.y << 8 | v.z << 16 | v.w << 24; }
uvec4 to_integers(vec4 texel) { return uvec4(round(texel * from_ones)); }
uvec4 to_integers(uvec4 texel) { return texel * uvec4(from_ones); }
vec4 to_vec4(uvec4 value, int i) { return vec4(value & masks[i]) / ones[i]; }
uvec4 to_uvec4(uvec4 value, int i) { return value & masks[i]; }
uvec4 fetched(vec4 stored, int i) { return uvec4(round(stored * ones[i])); }
uvec4 fetched(uvec4 stored, int i) { return stored; }
uvec4 pattern(ivec3 p)
{
    return color + uvec4(gradient * ivec4(p.x + 5 * p.z, p.y + 3 * p.z, p.x + p.y + p.z, p.x ^ p.y));
}
vec3 direction(vec2 uv, int face)
{
    vec2 c = uv * 2 - 1;
    return vec3[](vec3(1, -c.y, -c.x), vec3(-1, -c.y, c.x), vec3(c.x, 1, c.y), vec3(c.x, -1, -c.y),
                  vec3(c.x, -c.y, 1), vec3(-c.x, -c.y, -1))[face % 6];
}

uvec4 read(ivec3 grid, ivec3 p)
{
#ifdef READ
    ivec3 at = from_at + p % from_size;
    vec3 uv = (at + 0.5) / from_extent;
    int word = from_at.x + int(index_in(grid, p) % uint(from_size.x));
    return READ;
#else
    return uvec4(0);
#endif
}

void write(ivec3 grid, ivec3 p, uvec4 value)
{
#ifdef WRITE
    ivec3 at = to_at + p;
    bool inside = all(lessThan(p, to_size));
    int index = int(index_in(grid, p));
    WRITE;
#endif
}
)";

constexpr const char* kVertex = R"(
layout(location = 0) flat out uvec4 vertex_input;
layout(location = 1) flat out int layer;
layout(location = 3) out vec2 position;
void main()
{
    ivec3 grid = ivec3(columns, 1, area_size.z);
    ivec3 instance = ivec3(gl_InstanceID % columns, 0, gl_InstanceID / columns);
    vertex_input = read(grid, instance);
    write(grid, instance, color + vertex_input);
    layer = area_at.z + instance.z;

    // Two triangles, of which the first is the lower left.
    ivec2 corner = ivec2(0x1a, 0x34) >> (gl_VertexID & 7) & 1;
    vec2 pixel = vec2(area_size.x * (instance.x + corner.x) / columns, area_size.y * corner.y);
    if (shape == 2)
        pixel = vec2(gl_VertexID % 16, gl_VertexID / 16) + 0.5;
    gl_Position = vec4(vec3(area_at.xy - viewport_at.xy + pixel, z) / vec3(viewport_size.xy, 255) * 2 - 1, 1);
    position = pixel;
    SET_LAYER(layer);
}
)";

constexpr const char* kControl = R"(
layout(vertices = 3) out;
layout(location = 0) in uvec4 inputs[];
layout(location = 1) in int layers[];
layout(location = 3) in vec2 positions[];
layout(location = 0) patch out uvec4 vertex_input;
layout(location = 1) patch out int layer;
layout(location = 3) out vec2 position[];
void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    vertex_input = inputs[0];
    layer = layers[0];
    position[gl_InvocationID] = positions[gl_InvocationID];
    gl_TessLevelInner = float[](1, 1);
    gl_TessLevelOuter = float[](1, 1, 1, 1);
}
)";

constexpr const char* kEvaluation = R"(
layout(triangles) in;
layout(location = 0) patch in uvec4 patch_input;
layout(location = 1) patch in int patch_layer;
layout(location = 3) in vec2 positions[];
layout(location = 0) flat out uvec4 vertex_input;
layout(location = 1) flat out int layer;
layout(location = 3) out vec2 position;
void main()
{
    gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
    vertex_input = patch_input;
    layer = patch_layer;
    position = mat3x2(positions[0], positions[1], positions[2]) * gl_TessCoord;
    SET_LAYER(layer);
}
)";

constexpr const char* kGeometry = R"(
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 0) in uvec4 inputs[];
layout(location = 1) in int layers[];
layout(location = 3) in vec2 positions[];
layout(location = 0) flat out uvec4 vertex_input;
layout(location = 1) flat out int layer;
layout(location = 3) out vec2 position;
void main()
{
    for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position;
        vertex_input = inputs[i];
        layer = layers[i];
        position = positions[i];
        SET_LAYER(layer);
        EmitVertex();
    }
}
)";

constexpr const char* kFragment = R"(
layout(location = 0) flat in uvec4 vertex_input;
layout(location = 1) flat in int layer;
layout(location = 3) in vec2 position;
void main()
{
    ivec3 p = ivec3(gl_FragCoord.xy, layer) - area_at;
#ifdef INTERPOLATED
    p.xy = ivec2(position);
#endif
#ifdef DISCARD
    if ((p.x / 3 + p.y / 5) % 2 == 1)
        discard;
#endif
#ifdef DEPTH
    gl_FragDepth = (z + 2 * p.x) % 256 / 255.0;
#endif
    uvec4 value = pattern(p) + vertex_input + read(area_size, p);
    write(area_size, p, value);
#ifdef TO_OUTPUT0
    output0 = TO_OUTPUT0(value + FETCH(output0, 0), 0);
#endif
#ifdef TO_OUTPUT1
    output1 = TO_OUTPUT1(value.yzwx + FETCH(output1, 1), 1);
#endif
}
)";

constexpr const char* kCompute = R"(
layout(local_size_x = 8, local_size_y = 4) in;
void main()
{
    ivec3 p = ivec3(gl_GlobalInvocationID);
    if (all(lessThan(p, area_size)))
        write(area_size, p, pattern(p) + read(area_size, p));
}
)";

/// The index of an image store in the uniforms `masks` and `ones`, after those of the two attachments.
constexpr int kStoreSlot = 2;

std::string prefix_of(const Object& object)
{
    return object.format().kind == Kind::Uint || object.stencil_texturing ? "u" : "";
}

struct SamplerText {
    const char* type;
    const char* fetch;
    const char* sample;
};

/// In the order of Target.
constexpr SamplerText kSamplers[] = {
    {"2D", "at.xy, from_level", "uv.xy"},
    {},
    {"1D", "at.x, from_level", "uv.x"},
    {"2DRect", "at.xy", nullptr},
    {"2DArray", "at, from_level", "vec3(uv.xy, at.z)"},
    {"3D", "at, from_level", "uv"},
    {"Cube", nullptr, "direction(uv.xy, at.z)"},
    {"CubeArray", nullptr, "vec4(direction(uv.xy, at.z), at.z / 6)"},
    {"2DMS", "at.xy, (p.x + p.y) % 4", nullptr},
    {"2DMSArray", "at, (p.x + p.y) % 4", nullptr},
};

/// A single layer is bound as a 2D image.
std::string declare_image(const Object& image, const Place& place, const std::string& binding,
                          const char* name)
{
    const Format& format = image.format();
    return "layout(binding = " + binding + ", " + std::string(format.name) + ") uniform " + prefix_of(image) +
           "image" + (place.size.z == 1 ? "2D" : kSamplers[size_t(image.target)].type) + " " + name + ";\n";
}

std::string image_coordinates(const Place& place)
{
    return place.size.z == 1 ? "at.xy" : "at";
}

std::string read_text(const Inventory& inventory, const Step& step)
{
    switch (step.read) {
    case Read::None:
        return "";
    case Read::Image:
        return declare_image(inventory[step.from], step.from, "0", "source") +
               "#define READ to_integers(imageLoad(source, " + image_coordinates(step.from) + "))\n";
    case Read::Uniform:
        return "layout(binding = 0, std140) uniform Source { uvec4 source[16]; };\n"
               "#define READ unpack(source[word / 4][word % 4])\n";
    case Read::Storage:
        return "layout(binding = 0, std430) readonly buffer Source { uint source[]; };\n"
               "#define READ unpack(source[word])\n";
    case Read::Texels:
        return "uniform usamplerBuffer source;\n#define READ texelFetch(source, word)\n";
    case Read::Attribute:
        return "layout(location = 0) in uvec4 source;\n#define READ source\n";
    default:
        break;
    }
    const Object& texture = inventory[step.from];
    const SamplerText& text = kSamplers[size_t(texture.target)];
    std::string call = "texture(source, at.xy + 0.5)";
    if (step.read == Read::Fetch)
        call = std::string("texelFetch(source, ") + text.fetch + ")";
    else if (text.sample != nullptr)
        call = std::string("textureLod(source, ") + text.sample + ", from_level)";
    return "uniform " + prefix_of(texture) + "sampler" + text.type + " source;\n#define READ to_integers(" +
           call + ")\n";
}

std::string write_text(const Inventory& inventory, const Step& step)
{
    const std::string words = "layout(binding = 1, std430) buffer Sink { uint sink[]; };\n";
    switch (step.write) {
    case Write::Image:
        return declare_image(inventory[step.to], step.to, "1", "sink") +
               "#define WRITE if (inside) imageStore(sink, " + image_coordinates(step.to) + ", to_" +
               prefix_of(inventory[step.to]) + "vec4(value, 2))\n";
    case Write::Storage:
        return words + "#define WRITE if (index < to_size.x) sink[to_at.x + index] = pack(value)\n";
    case Write::Atomic:
        return words + "#define WRITE atomicAdd(sink[to_at.x + index % to_size.x], pack(value))\n";
    case Write::Feedback:
        return "layout(location = 2, xfb_offset = 0) flat out uint sink;\n#define WRITE sink = pack(value)\n";
    default:
        return "";
    }
}

std::string access_text(const Inventory& inventory, const Step& step, Stage stage)
{
    return (step.read_stage == stage ? read_text(inventory, step) : "") +
           (step.write_stage == stage ? write_text(inventory, step) : "");
}

std::string output_text(const Inventory& inventory, const Step& step)
{
    constexpr const char* kModes[] = {"", "#define DISCARD\n", "#define DEPTH\n",
                                      "layout(early_fragment_tests) in;\n", "#define INTERPOLATED\n"};
    std::string text = kModes[size_t(step.fragment)];
    const bool fetches = step.blend == Blend::Fetch;
    text += fetches ? "#define FETCH(color, i) fetched(color, i)\n" : "#define FETCH(color, i) 0u\n";
    const Step& framebuffer = inventory.framebuffer(step);
    for (const auto& [index, place] : {std::pair("0", framebuffer.color0), {"1", framebuffer.color1}}) {
        if (!place)
            continue;
        const std::string type = prefix_of(inventory[place]) + "vec4";
        text += std::string("layout(location = ") + index + (fetches ? ") inout " : ") out ") + type +
                " output" + index + ";\n#define TO_OUTPUT" + index + " to_" + type + "\n";
    }
    return text;
}

GLuint link_draw(const std::string& vertex_text, const std::string& fragment_text, Between between,
                 bool layered)
{
    const std::string version = "#version 450\n#extension GL_ARB_shader_viewport_layer_array : enable\n";
    const std::string inner = version + "#define SET_LAYER(layer)\n";
    const std::string last = layered ? version + "#define SET_LAYER(layer) gl_Layer = layer\n" : inner;
    const harness::Shader vertex = {GL_VERTEX_SHADER, (between == Between::None ? last : inner) +
                                                          vertex_text + kShared + kVertex};
    const harness::Shader fragment = {GL_FRAGMENT_SHADER,
                                      "#version 450\n#extension GL_EXT_shader_framebuffer_fetch : enable\n" +
                                          fragment_text + kShared + kFragment};
    if (between == Between::Geometry)
        return harness::use_program(
            {vertex,
             {GL_GEOMETRY_SHADER, "#version 450\n" + last.substr(version.size()) + kGeometry},
             fragment});
    if (between == Between::Tessellation)
        return harness::use_program({vertex,
                                     {GL_TESS_CONTROL_SHADER, std::string("#version 450\n") + kControl},
                                     {GL_TESS_EVALUATION_SHADER, last + kEvaluation},
                                     fragment});
    return harness::use_program({vertex, fragment});
}

void set(const char* name, Vec value)
{
    glUniform3i(harness::uniform(name), value.x, value.y, value.z);
}

void set(const char* name, int value)
{
    glUniform1i(harness::uniform(name), value);
}

/// A buffer is bound from the last aligned offset, and counted in words.
void set_place(const Inventory& inventory, const Place& place, const char* at, const char* size)
{
    const bool words = inventory[place].is_buffer();
    set(at, words ? Vec{place.at.x % kBindingAlignment_B / 4, 0, 0} : place.at);
    set(size, words ? Vec{place.size.x / 4, 1, 1} : place.size);
}

void set_output(const Inventory& inventory, const Place& place, int slot)
{
    if (!place)
        return;
    const Format& f = inventory[place].format();
    const std::string index = '[' + std::to_string(slot) + ']';
    glUniform4ui(harness::uniform(("masks" + index).c_str()), f.mask(0), f.mask(1), f.mask(2), f.mask(3));
    glUniform4f(harness::uniform(("ones" + index).c_str()), float(f.one(0)), float(f.one(1)), float(f.one(2)),
                float(f.one(3)));
}

void set_source(const Inventory& inventory, const Place& from)
{
    set_place(inventory, from, "from_at", "from_size");
    set("from_extent", inventory.whole(from).size);
    set("from_level", from.level);
    const Format& f = inventory[from].format();
    if (f.kind == Kind::Depth)
        glUniform4f(harness::uniform("from_ones"), inventory[from].stencil_texturing ? 1 : 255, 0, 0, 0);
    else
        glUniform4f(harness::uniform("from_ones"), float(f.one(0)), float(f.one(1)), float(f.one(2)),
                    float(f.one(3)));
}

void set_uniforms(const Inventory& inventory, const Step& step)
{
    set("area_at", step.area.at);
    set("area_size", step.area.size);
    set("columns", step.columns);
    set("shape", int(step.shape));
    set("z", step.z);
    set("gradient", step.gradient);
    const auto spread = [&](int byte) { return (GLuint(step.color) >> 8 * byte & 255) * 0x01010101U; };
    glUniform4ui(harness::uniform("color"), spread(0), spread(1), spread(2), spread(3));
    if (step.from)
        set_source(inventory, step.from);
    if (step.to)
        set_place(inventory, step.to, "to_at", "to_size");
    set_output(inventory, step.to, kStoreSlot);
    if (step.verb == Verb::Draw) {
        const Step& framebuffer = inventory.framebuffer(step);
        set("viewport_at", inventory.viewport(step).at);
        set("viewport_size", inventory.viewport(step).size);
        set_output(inventory, framebuffer.color0, 0);
        set_output(inventory, framebuffer.color1, 1);
    }
}

} // namespace

void Shaders::use(const Inventory& inventory, const Step& step)
{
    std::string last_text = access_text(inventory, step, Stage::Fragment);
    if (step.verb == Verb::Dispatch) {
        GLuint& program = programs_["compute" + last_text];
        if (program == 0)
            program = harness::use_program(
                {{GL_COMPUTE_SHADER, "#version 450\n" + last_text + kShared + kCompute}});
        glUseProgram(program);
    } else {
        last_text += output_text(inventory, step);
        const std::string vertex_text = access_text(inventory, step, Stage::Vertex);
        const bool layered = inventory.framebuffer(step).layered != 0;
        GLuint& program =
            programs_[vertex_text + std::to_string(int(step.between)) + std::to_string(layered) + last_text];
        if (program == 0)
            program = link_draw(vertex_text, last_text, step.between, layered);
        glUseProgram(program);
    }
    set_uniforms(inventory, step);
}

} // namespace mygpu::compare
