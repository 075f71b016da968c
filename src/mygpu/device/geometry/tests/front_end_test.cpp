// SPDX-License-Identifier: MIT
// Draws through the whole front end, into a sink that notes the first word of each corner's position.
#include "mygpu/device/geometry/front_end.h"

#include <random>
#include <set>

#include "mygpu/device/shader/tests/test_gpu.h"

namespace mygpu::device::geometry {
namespace {

using shader::Words;
using spec::Stage;
using spec::Topology;
using Corners = std::vector<Words>;

class FrontEndTest : public shader::TestGpu, public PrimitiveSink {
protected:
    FrontEndTest()
    {
        load(R"(system_value r0, value=VertexId
                system_value r1, value=InstanceId
                imul r1, r1, 1000000
                iadd r0, r0, r1
                store_output r0, location=0
                end)",
             {.stage = Stage::Vertex});
    }

    std::byte* allocate_vertices(size_t size_B) override { return arena.allocate(size_B); }

    void accept(const Primitives& primitives) override
    {
        for (uint32_t i = 0; i < primitives.count; ++i) {
            Words& corners = corners_.emplace_back(primitives.corners);
            for (uint32_t c = 0; c < primitives.corners; ++c)
                std::memcpy(&corners[c], primitives.vertices + size_t{16} * primitives.corner[c][i], 4);
            flags.push_back(demands.needs_flags ? primitives.flags[i] : 0);
            ids.push_back(demands.needs_primitive_ids ? primitives.ids[i] : 0);
        }
    }

    Corners draw(const spec::Draw& packet)
    {
        corners_.clear();
        flags.clear();
        ids.clear();
        const PreparedDraw& prepared = front_end_.prepare(job, state, binder, packet, demands);
        state.dirty = 0;
        chunks = prepared.chunks;
        shaded = 0;
        const std::array sinks{CounterSink{spec::Counter::VertexInvocations, &shaded}};
        cores.first().begin_counting(sinks);
        for (uint64_t chunk = 0; chunk < chunks; ++chunk)
            FrontEnd::run_chunk(prepared, chunk, cores.first(), *this);
        cores.first().end_counting(sinks);
        return corners_;
    }

    Corners draw(Topology topology, uint32_t count)
    {
        return draw({.topology = topology, .count = count, .instances = 1});
    }

    Corners draw_indexed(Topology topology, const Words& indices, uint32_t instances = 1)
    {
        const spec::Buffer bytes = buffer(indices);
        state.index_buffer = {bytes.address, bytes.size_B, 2, true, UINT32_MAX};
        state.dirty |= kDirtyIndexBuffer;
        return draw({topology, true, static_cast<uint32_t>(indices.size()), instances});
    }

    Demands demands{1, true, true};
    Words flags, ids;
    uint64_t chunks = 0, shaded = 0;

private:
    FrontEnd front_end_;
    Corners corners_;
};
MYGPU_TEST_ON_EACH_PATH(FrontEndTest);

TEST_P(FrontEndTest, TrianglesStartAtTheLastVertex)
{
    EXPECT_EQ(draw(Topology::Points, 2), (Corners{{0}, {1}}));
    EXPECT_EQ(draw(Topology::Lines, 5), (Corners{{0, 1}, {2, 3}}));
    EXPECT_EQ(draw(Topology::LineLoop, 3), (Corners{{0, 1}, {1, 2}, {2, 0}}));
    EXPECT_EQ(flags, (Words{kStartsStrip, 0, 0}));
    EXPECT_EQ(draw(Topology::Triangles, 8), (Corners{{2, 0, 1}, {5, 3, 4}}));
    EXPECT_EQ(draw(Topology::TriangleStrip, 5), (Corners{{2, 0, 1}, {3, 2, 1}, {4, 2, 3}}));
    EXPECT_EQ(draw(Topology::TriangleFan, 4), (Corners{{2, 0, 1}, {3, 0, 2}}));
    EXPECT_EQ(draw(Topology::Quads, 9), (Corners{{3, 0, 1}, {3, 1, 2}, {7, 4, 5}, {7, 5, 6}}));
    EXPECT_EQ(ids, (Words{0, 0, 1, 1}));
    EXPECT_EQ(draw(Topology::QuadStrip, 6), (Corners{{3, 2, 0}, {3, 0, 1}, {5, 4, 2}, {5, 2, 3}}));
    EXPECT_EQ(draw(Topology::Polygon, 5), (Corners{{0, 1, 2}, {0, 2, 3}, {0, 3, 4}}));
    EXPECT_EQ(flags, (Words{kEdge01 | kEdge12, kEdge12, kEdge12 | kEdge20}));
    EXPECT_EQ(draw(Topology::LineStripAdjacency, 5), (Corners{{1, 2}, {2, 3}}));
    EXPECT_EQ(draw(Topology::TriangleStripAdjacency, 8), (Corners{{4, 0, 2}, {6, 4, 2}}));
    EXPECT_EQ(draw(Topology::Triangles, 2), Corners{});
}

TEST_P(FrontEndTest, TrianglesStartAtTheFirstVertex)
{
    state.rasterizer.provoking_first = true;
    EXPECT_EQ(draw(Topology::TriangleStrip, 5), (Corners{{0, 1, 2}, {1, 3, 2}, {2, 3, 4}}));
    EXPECT_EQ(draw(Topology::TriangleFan, 4), (Corners{{1, 2, 0}, {2, 3, 0}}));
    EXPECT_EQ(draw(Topology::Quads, 4), (Corners{{0, 1, 2}, {0, 2, 3}}));
    EXPECT_EQ(draw(Topology::QuadStrip, 4), (Corners{{0, 1, 3}, {0, 3, 2}}));
    EXPECT_EQ(draw(Topology::Polygon, 4), (Corners{{0, 1, 2}, {0, 2, 3}}));
    EXPECT_EQ(draw(Topology::TriangleStripAdjacency, 8), (Corners{{0, 2, 4}, {2, 6, 4}}));
}

TEST_P(FrontEndTest, StripsFansAndLoopsCrossChunks)
{
    constexpr uint32_t kCount = 1300;
    demands = {1};
    const Corners strip = draw(Topology::TriangleStrip, kCount + 2);
    const Corners fan = draw(Topology::TriangleFan, kCount + 2);
    const Corners loop = draw(Topology::LineLoop, kCount);
    ASSERT_GT(chunks, 1U);
    for (uint32_t i = 0; i < kCount; ++i) {
        ASSERT_EQ(strip.at(i), (Words{i + 2, i + i % 2, i + 1 - i % 2}));
        ASSERT_EQ(fan.at(i), (Words{i + 2, 0, i + 1}));
        ASSERT_EQ(loop.at(i), (Words{i, (i + 1) % kCount}));
    }
}

/// Indices near and far, restarts and instances: the same as drawing each run of each instance alone.
TEST_P(FrontEndTest, IndexedDrawsMatchTheirRuns)
{
    std::mt19937 random(1);
    for (uint32_t round = 0; round < 84; ++round) {
        const auto topology = static_cast<Topology>(round % 14);
        const uint32_t spread = std::array{20U, 3000U, 900000U}[round % 3];
        const uint32_t longest = round % 5 == 0 ? 1500 : 12;
        Words indices;
        Corners once;
        for (uint32_t runs = 1 + random() % (longest > 12 ? 3 : 150); runs != 0; --runs) {
            const size_t start = indices.size();
            for (uint32_t length = random() % longest; length != 0; --length)
                indices.push_back(random() % spread);
            for (Words corners : draw(topology, indices.size() - start)) {
                for (uint32_t& corner : corners)
                    corner = indices[start + corner];
                once.push_back(corners);
            }
            indices.push_back(UINT32_MAX);
        }
        Corners expected;
        for (uint32_t instance = 0; instance < 3; ++instance) {
            for (Words corners : once) {
                for (uint32_t& corner : corners)
                    corner += 1000000 * instance;
                expected.push_back(corners);
            }
        }
        ASSERT_EQ(draw_indexed(topology, indices, 3), expected) << "round " << round;
    }
}

TEST_P(FrontEndTest, DrawsOfOneMeshKeepTheirOwnVertices)
{
    draw_indexed(Topology::Lines, {4, 5, 6});
    spec::Draw packet{Topology::Lines, true, 2, 1};
    EXPECT_EQ(draw(packet), (Corners{{4, 5}}));
    packet.base_vertex = 10;
    EXPECT_EQ(draw(packet), (Corners{{14, 15}}));
    packet.first = 1;
    EXPECT_EQ(draw(packet), (Corners{{15, 16}}));
}

TEST_P(FrontEndTest, SmallInstancesShareChunksAndVertices)
{
    const Corners triangles = draw_indexed(Topology::Triangles, {10, 500, 90000, 90000, 500, 7}, 1000);
    EXPECT_EQ(chunks, 4U);
    EXPECT_EQ(shaded, 4000U);
    EXPECT_EQ(triangles.at(1999), (Words{999000007, 999090000, 999000500}));
    EXPECT_EQ(ids.at(1999), 1U);
}

TEST_P(FrontEndTest, IndicesAndAttributesOutsideTheirBuffersAreZero)
{
    load("load_input r0, location=0\nload_input r1, location=1\nload_input r2, location=2\n"
         "iadd r0, r0, r1\niadd r0, r0, r2\nstore_output r0, location=0\nend",
         {.stage = Stage::Vertex});
    const spec::Format format{spec::DataLayout::X32, spec::NumberType::Uint, {}};
    state.vertex_buffers = table(std::vector{buffer(Words{1, 2, 3}), buffer(Words{10, 20, 300})});
    state.vertex_attributes = table(
        std::vector<spec::VertexAttribute>{{format, 0, 4, 0, 0}, {format, 0, 4, 1, 2}, {format, 8, 0, 1, 0}});
    state.index_buffer = {upload(std::vector<uint8_t>{9, 3, 4, 0, 2}), 4, 0};
    EXPECT_EQ(
        draw(
            {.indexed = true, .count = 4, .instances = 3, .first = 1, .base_vertex = -1, .base_instance = 1}),
        (Corners{{323}, {320}, {320}, {320}, {323}, {320}, {320}, {320}, {603}, {600}, {600}, {600}}));
}

TEST_P(FrontEndTest, FeedbackRecordsWholePrimitives)
{
    const uint64_t outputs =
        upload(std::vector{spec::FeedbackOutput{.location = 7, .component_count = 1, .offset_B = 4}});
    load("system_value r0, value=VertexId\nstore_output r0, location=7\nend",
         {.stage = Stage::Vertex, .feedback_count = 1, .feedback = outputs, .feedback_stride_B = {8}});
    const spec::FeedbackBuffer target{upload(Words(16, 99)), upload(Words{0}), 64};
    state.feedback_buffers = table(std::vector{target});
    draw(Topology::TriangleStrip, 9);
    EXPECT_EQ(download(target.address, 16),
              (Words{99, 0, 99, 1, 99, 2, 99, 2, 99, 1, 99, 3, 99, 99, 99, 99}));
    EXPECT_EQ(download(target.cursor, 1), Words{48});
}

TEST_P(FrontEndTest, GeometryShadersSeeAdjacentVertices)
{
    load("loop\nload_input r1, vertex=r0, location=0\nstore_output r1, location=0\nemit_vertex\niadd r0, r0, "
         "1\n"
         "uge r1, r0, 9\nif r1\nbreak\nend_if\nend_loop\nend",
         {.stage = Stage::Geometry, .output_vertices = 6});
    for (const bool first : {false, true}) {
        state.rasterizer.provoking_first = first;
        Words seen;
        for (const Words& point : draw(Topology::TriangleStripAdjacency, 10))
            seen.push_back(point[0]);
        EXPECT_EQ(seen, (Words{0, 1, 2, 6, 4, 3, 4, 0, 2, 5, 6, 8, 4, 2, 6, 9, 8, 7}));
    }
}

TEST_P(FrontEndTest, DivergentGeometryShadersKeepTheirOrder)
{
    load(R"(load_input r0, vertex=0, location=0
            system_value r1, value=InvocationId
            imul r2, r0, 100
            imul r1, r1, 10
            iadd r2, r2, r1
            store_output r2, location=0
            emit_vertex
            if r0
                iadd r3, r2, 1
                store_output r3, location=0
                emit_vertex
                emit_vertex stream=1
            else
                end_primitive
            end_if
            iadd r3, r2, 2
            store_output r3, location=0
            emit_vertex
            end)",
         {.stage = Stage::Geometry,
          .output_topology = Topology::LineStrip,
          .invocations = 2,
          .output_vertices = 4});
    EXPECT_EQ(draw(Topology::Points, 2), (Corners{{100, 101}, {101, 102}, {110, 111}, {111, 112}}));
}

TEST_P(FrontEndTest, ControlShadersShareOutputsAcrossWarps)
{
    state.tessellation.patch_vertices = 2;
    for (const uint32_t size : {3U, 32U}) {
        load("system_value r0, value=InvocationId\nload_input r1, vertex=1, location=0\niadd r1, r1, r0\n"
             "store_output r1, vertex=r0, location=5\nbarrier\nload_output r2, vertex=99, location=5\nieq "
             "r3, r0, 0\nif r3\n"
             "store_output r2, location=2, patch\nend_if\nstore_output 1.0, location=0, component=0, patch\n"
             "store_output 2.0, location=0, component=1, patch\nend",
             {.stage = Stage::TessControl, .output_vertices = size});
        load("load_input r0, location=2, patch\nstore_output r0, location=0\nend",
             {.stage = Stage::TessEval, .tess_domain = spec::TessDomain::Isolines});
        const Corners lines = draw(Topology::Patches, 80);
        ASSERT_EQ(lines.size(), 80U);
        for (uint32_t i = 0; i < 80; ++i)
            EXPECT_EQ(lines[i], (Words(2, i / 2 * 2 + size)));
    }
}

TEST_P(FrontEndTest, TheLargestPatchesFit)
{
    state.tessellation = {1, {64, 64, 64, 64}, {64, 64}};
    load("system_value r0, value=TessCoord\nstore_output r0, location=0\nend",
         {.stage = Stage::TessEval, .tess_domain = spec::TessDomain::Quads});
    const Corners triangles = draw(Topology::Patches, 3);
    EXPECT_EQ(triangles.size(), 3U * 2 * 64 * 64);
    std::set<uint32_t> columns;
    for (const Words& corners : triangles)
        columns.insert(corners.begin(), corners.end());
    EXPECT_EQ(columns.size(), 65U);
}

} // namespace
} // namespace mygpu::device::geometry
