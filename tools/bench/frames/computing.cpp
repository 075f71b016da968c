// SPDX-License-Identifier: MIT
// Steps of programs that compute: with atomics, with shared memory and with doubles.
#include "bench/frames/frames.h"
#include "bench/frames/parts.h"

namespace mygpu::bench {
namespace {

using namespace harness;

template <typename Element>
GLuint bind_storage(GLuint binding, const std::vector<Element>& elements)
{
    const GLuint buffer = make_buffer(GL_SHADER_STORAGE_BUFFER, elements);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, binding, buffer);
    return buffer;
}

void dispatch(int groups_x, int groups_y = 1)
{
    glDispatchCompute(groups_x, groups_y, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

/// Colours the target by `value`, an expression of `uv` and of `results`, which is storage buffer 0.
Frame::Step show_results(const std::string& type, const std::string& value)
{
    return [=] {
        use_filter("layout(std430, binding = 0) buffer Results { " + type + " results[]; };" +
                   "void main() { result = vec4(rainbow(" + value + "), 1); }");
        draw_rectangle();
    };
}

// The brightnesses of a 1080p picture, as for exposure. Each group counts in shared memory, and adds that to
// the total.
Frame histogram()
{
    make_texture(waves(1920, 1088, 0));
    const GLuint counts = bind_storage(0, std::vector<uint32_t>(256));
    use_compute(R"(
        layout(local_size_x = 16, local_size_y = 16) in;
        layout(std430, binding = 0) buffer Counts { uint counts[]; };
        uniform sampler2D picture;
        shared uint own[256];
        void main() {
            own[gl_LocalInvocationIndex] = 0u;
            barrier();
            uvec3 color = uvec3(texelFetch(picture, ivec2(gl_GlobalInvocationID.xy), 0).rgb * 255.0 + 0.5);
            atomicAdd(own[(color.r * 54u + color.g * 183u + color.b * 19u) >> 8], 1u);
            barrier();
            if (own[gl_LocalInvocationIndex] != 0u)
                atomicAdd(counts[gl_LocalInvocationIndex], own[gl_LocalInvocationIndex]);
        })");
    return {[=] {
                glClearNamedBufferData(counts, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, nullptr);
                dispatch(1920 / 16, 1088 / 16);
            },
            show_results("uint", "float(results[int(uv.x * 256.0)] % 7u) / 7.0")};
}

// A bitonic sort of 131,072 keys, as for particles. Steps within 512 keys run in shared memory.
Frame sorting()
{
    constexpr int kKeys = 1 << 17;
    constexpr int kKeysInGroup = 512;
    Random random;
    std::vector<uint32_t> unsorted(kKeys);
    for (uint32_t& key : unsorted)
        key = uint32_t(random.between(0, 1e6f));
    bind_storage(0, unsorted);
    const std::string shared_part = R"(
        layout(local_size_x = 256) in;
        layout(std430, binding = 0) buffer Keys { uint keys[]; };
        layout(location = 0) uniform uint run;
        layout(location = 1) uniform uint gap;
        uint lower(uint pair, uint apart) { return 2u * pair - (pair & (apart - 1u)); }
        #define ORDER(list, i, apart, place) { \
            uint a = list[i], b = list[i + apart]; \
            if ((a > b) == (((place) & run) == 0u)) { list[i] = b; list[i + apart] = a; } }
        )";
    const GLuint far = use_compute(shared_part + R"(
        void main() { uint i = lower(gl_GlobalInvocationID.x, gap); ORDER(keys, i, gap, i) })");
    const GLuint near = use_compute(shared_part + R"(
        shared uint own[512];
        void main() {
            uint first = gl_WorkGroupID.x * 512u, me = gl_LocalInvocationID.x;
            own[me] = keys[first + me];
            own[me + 256u] = keys[first + me + 256u];
            for (uint apart = gap; apart > 0u; apart /= 2u) {
                barrier();
                uint i = lower(me, apart);
                ORDER(own, i, apart, first + i)
            }
            barrier();
            keys[first + me] = own[me];
            keys[first + me + 256u] = own[me + 256u];
        })");
    const auto sort = [=] {
        const auto step = [](GLuint program, int run, int gap) {
            glUseProgram(program);
            glUniform1ui(0, run);
            glUniform1ui(1, gap);
            dispatch(kKeys / kKeysInGroup);
        };
        glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, kKeys * sizeof(uint32_t), unsorted.data());
        for (int run = 2; run <= kKeys; run *= 2) {
            int gap = run / 2;
            for (; gap >= kKeysInGroup; gap /= 2)
                step(far, run, gap);
            step(near, run, gap);
        }
    };
    return {sort, show_results("uint",
                               "float(results[int(uv.y * 256.0) * 512 + int(gl_FragCoord.x) % 512]) / 1e6")};
}

// The pull of 2,048 bodies on each other, in doubles.
Frame doubles()
{
    constexpr int kBodies = 2048;
    Random random;
    std::vector<double> bodies(size_t{kBodies} * 4);
    for (double& value : bodies)
        value = random.between(0, 1);
    bind_storage(0, bodies);
    bind_storage(1, bodies);
    use_compute(R"(
        layout(local_size_x = 64) in;
        layout(std430, binding = 0) writeonly buffer Pulls { dvec4 pulls[]; };
        layout(std430, binding = 1) readonly buffer Bodies { dvec4 bodies[]; };
        void main() {
            dvec3 here = bodies[gl_GlobalInvocationID.x].xyz, pull = dvec3(0);
            for (int i = 0; i < bodies.length(); ++i) {
                dvec3 offset = bodies[i].xyz - here;
                double nearness = inversesqrt(dot(offset, offset) + 0.01);
                pull += offset * (bodies[i].w * nearness * nearness * nearness);
            }
            pulls[gl_GlobalInvocationID.x] = dvec4(pull, 0);
        })");
    return {[] { dispatch(kBodies / 64); },
            show_results("dvec4", "float(results[int(gl_FragCoord.x)][int(uv.y * 3.0)]) / 1000.0")};
}

} // namespace

std::vector<Scene> computing()
{
    return {{"histogram", histogram}, {"sorting", sorting}, {"doubles", doubles}};
}

} // namespace mygpu::bench
