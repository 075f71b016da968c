// SPDX-License-Identifier: MIT
// ARB_sparse_buffer: uncommitted pages read as zeros, drop every kind of write, and take no memory.
#include <unistd.h>

#include <fstream>

#include "tests/render/process.h"

namespace mygpu::harness {
namespace {

constexpr size_t kPage_B = 64 << 10;
constexpr size_t kPageWords = kPage_B / 4;
using Words = std::vector<GLuint>;

size_t resident_B()
{
    size_t all = 0;
    size_t resident = 0;
    std::ifstream("/proc/self/statm") >> all >> resident;
    return resident * sysconf(_SC_PAGESIZE);
}

GLuint make_sparse_buffer(size_t size_B)
{
    GLuint buffer = 0;
    glCreateBuffers(1, &buffer);
    glNamedBufferStorage(buffer, static_cast<GLsizeiptr>(size_B), nullptr,
                         GL_SPARSE_STORAGE_BIT_ARB | GL_DYNAMIC_STORAGE_BIT);
    return buffer;
}

void commit_bytes(GLuint buffer, size_t offset_B, size_t size_B, bool committed)
{
    reinterpret_cast<PFNGLNAMEDBUFFERPAGECOMMITMENTARBPROC>(
        eglGetProcAddress("glNamedBufferPageCommitmentARB"))(buffer, static_cast<GLintptr>(offset_B),
                                                             static_cast<GLsizeiptr>(size_B), committed);
}

void commit(GLuint buffer, size_t first_page, size_t pages, bool committed = true)
{
    commit_bytes(buffer, first_page * kPage_B, pages * kPage_B, committed);
}

Words read(GLuint buffer, size_t first_word, size_t count)
{
    Words words(count, 0xdead);
    glGetNamedBufferSubData(buffer, first_word * 4, count * 4, words.data());
    return words;
}

void fill(GLuint buffer, GLuint value)
{
    glClearNamedBufferData(buffer, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, &value);
}

/// A buffer of four pages, of which the second and the last are committed.
class SparseBuffer : public RenderTest {
protected:
    SparseBuffer() : RenderTest({Profile::Compatibility, 4, 5})
    {
        commit(buffer_, 1, 1);
        commit(buffer_, 3, 1);
    }

    /// Whether each page is filled with its value.
    testing::AssertionResult holds(const std::array<GLuint, 4>& values) const
    {
        // Through the device, which would show a write that was not dropped.
        const GLuint copy = make_buffer(GL_COPY_WRITE_BUFFER, nullptr, 4 * kPage_B);
        glCopyNamedBufferSubData(buffer_, copy, 0, 0, 4 * kPage_B);
        for (const GLuint buffer : {copy, buffer_}) {
            const Words words = read(buffer, 0, 4 * kPageWords);
            for (size_t i = 0; i < words.size(); ++i) {
                if (words[i] != values[i / kPageWords])
                    return testing::AssertionFailure() << "word " << i << " is " << words[i];
            }
        }
        return testing::AssertionSuccess();
    }

    const GLuint buffer_ = make_sparse_buffer(4 * kPage_B);
};

TEST_F(SparseBuffer, UploadsClearsAndCopiesReachOnlyCommittedPages)
{
    GLint page_B = 0;
    glGetIntegerv(GL_SPARSE_BUFFER_PAGE_SIZE_ARB, &page_B);
    ASSERT_EQ(size_t(page_B), kPage_B);
    EXPECT_TRUE(holds({0, 0, 0, 0}));
    glNamedBufferSubData(buffer_, 0, 4 * kPage_B, Words(4 * kPageWords, 1).data());
    EXPECT_TRUE(holds({0, 1, 0, 1}));
    fill(buffer_, 2);
    EXPECT_TRUE(holds({0, 2, 0, 2}));
    glCopyNamedBufferSubData(make_buffer(GL_COPY_READ_BUFFER, Words(3 * kPageWords, 3)), buffer_, 0, 0,
                             3 * kPage_B);
    EXPECT_TRUE(holds({0, 3, 0, 2}));
    glCopyNamedBufferSubData(buffer_, buffer_, 0, 3 * kPage_B, kPage_B);
    EXPECT_TRUE(holds({0, 3, 0, 0}));
}

TEST_F(SparseBuffer, CommitsAreOrderedWithTheWorkAroundThem)
{
    fill(buffer_, 1);
    commit(buffer_, 0, 2);
    const GLuint before = make_buffer(GL_COPY_WRITE_BUFFER, nullptr, 4);
    glCopyNamedBufferSubData(buffer_, before, 3 * kPage_B, 0, 4);
    commit(buffer_, 3, 1, false);
    commit(buffer_, 2, 2);
    glNamedBufferSubData(buffer_, 2 * kPage_B, kPage_B, Words(kPageWords, 2).data());
    EXPECT_TRUE(holds({0, 1, 2, 0}));
    EXPECT_EQ(read(before, 0, 1), Words{1});
}

TEST_F(SparseBuffer, ADrawKeepsThePagesThatItWasGiven)
{
    use_program("#version 450\nin vec4 position; void main() { gl_Position = position; }",
                "#version 450\nlayout(binding = 0) uniform Color { uint word; }; out vec4 color;"
                "void main() { color = unpackUnorm4x8(word) + vec4(0, 0, 1, 1); }");
    fill(buffer_, 0xff00);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer_, kPage_B, 16);
    draw_rectangle(-1, -1, 0, 1);
    commit(buffer_, 1, 1, false);
    draw_rectangle(0, -1, 1, 1);
    EXPECT_TRUE(shows([](int x, int) { return x < kSize / 2 ? Color{0, 255, 255} : kBlue; }));
}

TEST_F(SparseBuffer, ShadersDoNotSeeTheirOwnWritesToUncommittedPages)
{
    const GLuint seen = make_buffer(GL_SHADER_STORAGE_BUFFER, Words(4));
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer_);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, seen);
    use_program({{GL_COMPUTE_SHADER, R"(#version 450
        layout(local_size_x = 64) in;
        layout(binding = 0) volatile buffer Sparse { uint words[]; };
        layout(binding = 1) buffer Seen { uint seen[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            words[i] = 2;
            atomicMax(seen[i / 16384], atomicAdd(words[i], 3));
        })"}});
    glDispatchCompute(4 * kPageWords / 64, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    EXPECT_TRUE(holds({0, 5, 0, 5}));
    EXPECT_EQ(read(seen, 0, 4), (Words{0, 2, 0, 2}));
}

TEST_F(SparseBuffer, FeedbackAndQueriesReachOnlyCommittedPages)
{
    use_program({{GL_VERTEX_SHADER, "#version 450\nlayout(xfb_offset = 0) flat out uvec3 value;"
                                    "void main() { value = uvec3(4); }"}});
    GLuint query = 0;
    glGenQueries(1, &query);
    glEnable(GL_RASTERIZER_DISCARD);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer_);
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, kPageWords);
    glEndTransformFeedback();
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    glGetQueryBufferObjectui64v(query, buffer_, GL_QUERY_RESULT, 2 * kPage_B);
    EXPECT_TRUE(holds({0, 4, 0, 0}));
}

TEST_F(SparseBuffer, PixelsArePackedOnlyIntoCommittedPages)
{
    glClearColor(1, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer_);
    glReadPixels(0, 0, kSize, kSize, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    EXPECT_TRUE(holds({0, 0xff, 0, 0xff}));
    // Mesa swaps bytes with the CPU.
    glPixelStorei(GL_PACK_SWAP_BYTES, GL_TRUE);
    glReadPixels(0, 0, kSize, kSize / 2, GL_RGBA, GL_UNSIGNED_INT_10_10_10_2, nullptr);
    EXPECT_TRUE(holds({0, 0xc0ff, 0, 0xff}));
}

TEST_F(SparseBuffer, TheLastPageMayBeShort)
{
    const GLuint buffer = make_sparse_buffer(kPage_B + 8);
    commit_bytes(buffer, kPage_B, 8, true);
    fill(buffer, 5);
    EXPECT_EQ(read(buffer, kPageWords - 1, 3), (Words{0, 5, 5}));
}

TEST_F(SparseBuffer, ThousandsOfScatteredCommitsAndUploads)
{
    constexpr size_t kPages = 10'000;
    const GLuint buffer = make_sparse_buffer(kPages * kPage_B);
    for (size_t page = 0; page < kPages; page += 2)
        commit(buffer, page, 1);
    for (GLuint page = 1; page < 1500; page += 2) {
        commit(buffer, page, 1);
        glNamedBufferSubData(buffer, page * kPage_B, 4, &page);
    }
    glNamedBufferSubData(buffer, (kPages - 1) * kPage_B - 4, 8, Words{6, 6}.data());
    EXPECT_EQ(read(buffer, (kPages - 1) * kPageWords - 1, 2), (Words{6, 0}));
    for (const GLuint page : {1, 777, 1499})
        EXPECT_EQ(read(buffer, page * kPageWords, 1), Words{page});
}

TEST_F(SparseBuffer, VerticesMayLieAcrossTheEdgeOfAPage)
{
    use_program(
        {{GL_VERTEX_SHADER, "#version 450\nin uvec3 position; layout(xfb_offset = 0) flat out uvec3 value;"
                            "void main() { value = position; }"}});
    fill(buffer_, 7);
    const GLuint fetched = make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, Words(6, 1));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, fetched);
    glBindBuffer(GL_ARRAY_BUFFER, buffer_);
    glVertexAttribIPointer(0, 3, GL_UNSIGNED_INT, 1024, reinterpret_cast<void*>(1020));
    glEnableVertexAttribArray(0);
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginTransformFeedback(GL_POINTS);
    glDrawElements(GL_POINTS, 2, GL_UNSIGNED_BYTE, std::array<uint8_t, 2>{63, 127}.data());
    glEndTransformFeedback();
    EXPECT_EQ(read(fetched, 0, 6), (Words{0, 7, 7, 7, 0, 0}));
}

TEST_F(SparseBuffer, ReadingUncommittedPagesTakesNoMemory)
{
    constexpr GLsizei kSmallPages = 1 << 16;
    constexpr size_t kSize_B = size_t{kSmallPages} * 4096;
    const GLuint buffer = make_sparse_buffer(kSize_B);
    const GLuint sum = make_buffer(GL_SHADER_STORAGE_BUFFER, Words(1));
    use_program({{GL_VERTEX_SHADER, R"(#version 450
        in uint position;
        layout(binding = 0) readonly buffer Sparse { uint words[]; };
        layout(binding = 1) buffer Sum { uint sum; };
        void main() { atomicAdd(sum, 1 + position + words[gl_VertexID * 512] + words[gl_InstanceID * 1024]); })"}});
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, sum);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribIPointer(0, 1, GL_UNSIGNED_INT, 2048, nullptr);
    glEnableVertexAttribArray(0);
    glEnable(GL_RASTERIZER_DISCARD);
    glDrawArrays(GL_POINTS, 0, 1);
    glFinish();

    const size_t before_B = resident_B();
    glDrawArrays(GL_POINTS, 0, 2 * kSmallPages);
    glDrawArraysInstanced(GL_POINTS, 0, 1, kSmallPages);
    for (size_t offset_B = kPage_B; offset_B < kSize_B; offset_B += kPage_B)
        glCopyNamedBufferSubData(buffer, buffer_, offset_B, kPage_B, kPage_B);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    EXPECT_GE(read(sum, 0, 1)[0], 3U * kSmallPages);
    glFinish();
    EXPECT_LT(resident_B(), before_B + kSize_B / 2);
}

TEST_F(SparseBuffer, OnlyCommittedPagesTakeMemory)
{
    constexpr size_t kPages = 16384;
    constexpr size_t kCommitted = 1024;
    ASSERT_TRUE(holds({0, 0, 0, 0}));
    const size_t before_B = resident_B();
    const GLuint buffer = make_sparse_buffer(kPages * kPage_B);
    commit(buffer, 100, kCommitted);
    fill(buffer, 1);
    glFinish();
    EXPECT_LT(resident_B(), before_B + 2 * kCommitted * kPage_B);
    commit(buffer, 0, kPages, false);
    glFinish();
    EXPECT_LT(resident_B(), before_B + kCommitted * kPage_B / 2);
}

} // namespace
} // namespace mygpu::harness
