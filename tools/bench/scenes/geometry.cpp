// SPDX-License-Identifier: MIT
// Scenes that are bound by vertices, triangles, draw calls or samples.
#include "bench/scenes/scene.h"
#include "harness/mesh.h"

namespace mygpu::bench {
namespace {

using namespace harness;

/// `placement` defines `place`: a mesh's centre in clip space, and its size.
void use_lit_mesh_program(const std::string& placement)
{
    const char* vertex = R"(
        attribute vec3 position, normal;
        varying vec3 shade;
        void main() {
            shade = (0.6 + 0.4 * sin(place.xyx * vec3(3, 5, 7))) * (0.55 + 0.45 * dot(normal, vec3(0.48, 0.6, -0.64)));
            gl_Position = vec4(place.xyz + position * place.w * vec3(0.5625, 1, 0.5), 1);
        })";
    const char* fragment = "varying vec3 shade; void main() { gl_FragColor = vec4(shade, 1); }";
    use_program(placement + vertex, placement.substr(0, placement.find('\n') + 1) + fragment);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glFrontFace(GL_CW);
}

/// Draws a grid of copies of a mesh, one call each.
Frame grid_of(const Mesh& mesh, int columns, int rows, float size)
{
    use_lit_mesh_program("#version 120\nuniform vec4 place;");
    return [=, place = uniform("place")] {
        for (int row = 0; row < rows; ++row) {
            for (int column = 0; column < columns; ++column) {
                glUniform4f(place, float(2 * column + 1) / float(columns) - 1,
                            float(2 * row + 1) / float(rows) - 1, 0, size);
                mesh.draw();
            }
        }
    };
}

} // namespace

// 5,000 instances of 400 triangles, each of about a pixel.
Frame tiny_triangles()
{
    use_lit_mesh_program("#version 130\n#extension GL_ARB_draw_instanced : require\n"
                         "#define place vec4(vec2(gl_InstanceIDARB % 100, gl_InstanceIDARB / 100) "
                         "/ vec2(50, 25) - vec2(0.99, 0.98), 0, 0.02)\n");
    return [mesh = Mesh::sphere(10)] { mesh.draw(5000); };
}

// 10,000 draws of 16 triangles, with a uniform changed between them.
Frame small_draws()
{
    return grid_of(Mesh::sphere(2), 125, 80, 0.014f);
}

// 48,000 triangles with many edges, for a multisampled target.
Frame knots()
{
    return grid_of(Mesh::knot(125, 16), 4, 3, 0.22f);
}

} // namespace mygpu::bench
