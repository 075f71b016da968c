// SPDX-License-Identifier: MIT
// Builds and draws meshes.
#include "harness/mesh.h"

#include "harness/objects.h"

#include <cstddef>
#include <numbers>

namespace mygpu::harness {
namespace {

Vec3 trefoil(float t)
{
    const float radius = 1.0f + 0.48f * std::cos(3 * t);
    return {radius * std::sin(2 * t), radius * std::cos(2 * t), 0.55f * std::sin(3 * t)};
}

} // namespace

Mesh::Mesh(int columns, int rows, Vertex (*surface)(float u, float v))
{
    constexpr float kTurn = 2 * std::numbers::pi_v<float>;
    std::vector<Vertex> vertices;
    std::vector<uint32_t> indices;
    for (int column = 0; column <= columns; ++column) {
        for (int row = 0; row <= rows; ++row) {
            const uint32_t here = vertices.size();
            const uint32_t next = here + rows + 1;
            vertices.push_back(
                surface(kTurn * float(column) / float(columns), kTurn * float(row) / float(rows)));
            if (column < columns && row < rows)
                indices.insert(indices.end(), {here, here + 1, next, next, here + 1, next + 1});
        }
    }
    vertices_ = make_buffer(GL_ARRAY_BUFFER, vertices);
    indices_ = make_buffer(GL_ELEMENT_ARRAY_BUFFER, indices);
    index_count_ = GLsizei(indices.size());
}

Mesh Mesh::sphere(int rings)
{
    return Mesh(2 * rings, rings, [](float u, float v) {
        const Vec3 point = {std::sin(v / 2) * std::sin(u), std::cos(v / 2), std::sin(v / 2) * std::cos(u)};
        return Vertex{point, point};
    });
}

Mesh Mesh::knot(int segments, int sides)
{
    return Mesh(segments, sides, [](float u, float v) {
        const Vec3 along = (trefoil(u + 0.01f) - trefoil(u - 0.01f)).unit();
        const Vec3 across = along.cross({0, 0, 1}).unit();
        const Vec3 normal = across * std::cos(v) + along.cross(across) * std::sin(v);
        return Vertex{trefoil(u) + normal * 0.3f, normal};
    });
}

void Mesh::draw(int instances) const
{
    glBindBuffer(GL_ARRAY_BUFFER, vertices_);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices_);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, sizeof(Vertex), nullptr);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, sizeof(Vertex),
                          reinterpret_cast<void*>(offsetof(Vertex, normal)));
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    if (instances == 1)
        glDrawElements(GL_TRIANGLES, index_count_, GL_UNSIGNED_INT, nullptr);
    else
        glDrawElementsInstanced(GL_TRIANGLES, index_count_, GL_UNSIGNED_INT, nullptr, instances);
    glDisableVertexAttribArray(0);
    glDisableVertexAttribArray(1);
}

} // namespace mygpu::harness
