// SPDX-License-Identifier: MIT
// Indexed triangle meshes of a few curved shapes.
#pragma once

#include "harness/context.h"

#include <cmath>

namespace mygpu::harness {

struct Vec3 {
    float x, y, z;

    Vec3 operator+(Vec3 other) const { return {x + other.x, y + other.y, z + other.z}; }
    Vec3 operator-(Vec3 other) const { return {x - other.x, y - other.y, z - other.z}; }
    Vec3 operator*(float scale) const { return {x * scale, y * scale, z * scale}; }
    Vec3 cross(Vec3 b) const { return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x}; }
    Vec3 unit() const { return *this * (1 / std::sqrt(x * x + y * y + z * z)); }
};

class Mesh {
public:
    /// A ball of radius 1.
    static Mesh sphere(int rings);
    /// A tube along a trefoil knot, about 3.5 across.
    static Mesh knot(int segments, int sides);

    /// Feeds attribute 0 with positions and attribute 1 with normals.
    void draw(int instances = 1) const;

private:
    struct Vertex {
        Vec3 position;
        Vec3 normal;
    };

    /// Samples a surface whose two parameters each go once round a circle.
    Mesh(int columns, int rows, Vertex (*surface)(float u, float v));

    GLuint vertices_;
    GLuint indices_;
    GLsizei index_count_;
};

} // namespace mygpu::harness
