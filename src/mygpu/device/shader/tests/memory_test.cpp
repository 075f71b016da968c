// SPDX-License-Identifier: MIT
// Buffers, scratch and textures: every fast path gives what the plain rule gives, inside and outside.
#include <numeric>

#include "mygpu/device/shader/tests/warp_test.h"

namespace mygpu::device::shader {
namespace {

class Memory : public WarpTest {
protected:
    static constexpr uint32_t kWords = 70;

    /// The ways to make r1 a lane's offset, r0, from u0 and the lane's number times `step`.
    static std::vector<std::string> offset_programs(uint32_t step)
    {
        return {"mov r1, r0\n", "system_value r1, value=LaneIndex\nimul r1, r1, " + std::to_string(step) +
                                    "\niadd r1, r1, u0\n"};
    }

    template <typename F>
    void for_each_pattern(const F& test)
    {
        for (const uint32_t step : {0U, 2U, 4U, 16U, 20U, -4U}) {
            for (const std::string& prologue : offset_programs(step)) {
                for (const uint32_t first : {0U, 9U, 24U, 216U, 220U, 276U, 280U, -4U, -32U, 0x7ffffff0U}) {
                    SCOPED_TRACE(testing::Message() << prologue << "from " << first << " by " << step);
                    stage.uniforms = upload(Words{first});
                    stage.uniforms_size_B = 4;
                    test(prologue, lanes_of([&](uint32_t lane) { return first + lane * step; }));
                }
            }
        }
    }

    static Words counting()
    {
        Words words(kWords);
        std::iota(words.begin(), words.end(), 100);
        return words;
    }

    /// One texel whose first channel is `value`.
    spec::Texture texture(uint32_t value, spec::DataLayout layout)
    {
        using spec::Channel;
        const std::array swizzle{Channel::X, Channel::Zero, Channel::Zero, Channel::One};
        return {.address = upload(Words{value}),
                .size_B = 4,
                .format = {layout, spec::NumberType::Uint, swizzle},
                .target = spec::TextureTarget::Image2D,
                .level_count = 1,
                .swizzle = swizzle,
                .width = 1,
                .height = 1,
                .depth = 1,
                .levels = upload(std::vector{spec::Level{.row_stride_B = 4, .layer_stride_B = 4}})};
    }
};
MYGPU_TEST_ON_EACH_PATH(Memory);

TEST_P(Memory, LoadsGiveZeroOutside)
{
    stage.storage_buffers = table(std::vector{buffer(counting())});
    for_each_pattern([&](const std::string& prologue, const Lanes& offsets) {
        const Rows outputs =
            run(prologue + "load_buffer x=r2, buffer=0, offset=r1, space=StorageBuffer\n"
                           "load_buffer x=r3, y=r4, z=r5, buffer=0, offset=r1, space=StorageBuffer",
                {offsets});
        const auto expected = [&](uint32_t word) {
            return lanes_of([&](uint32_t lane) {
                return offsets[lane] / 4 + word < kWords ? 100 + offsets[lane] / 4 + word : 0;
            });
        };
        EXPECT_EQ(outputs[2], expected(0));
        for (uint32_t word = 0; word < 3; ++word)
            EXPECT_EQ(outputs[3 + word], expected(word));
    });
}

TEST_P(Memory, StoresAreDroppedOutside)
{
    for (const uint32_t words : {1U, 4U}) {
        for (const uint16_t live : {0xffff, 0x7ffe}) {
            for_each_pattern([&](const std::string& prologue, const Lanes& offsets) {
                Words expected(kWords + 8, 0);
                const uint64_t address = upload(expected);
                stage.storage_buffers = table(std::vector{spec::Buffer{address + 16, 4 * kWords}});
                run(prologue + "store_buffer buffer=0, offset=r1, x=5, " +
                        (words == 4 ? "y=5, z=5, w=5, " : "") + "space=StorageBuffer",
                    {offsets}, live);
                for (uint32_t i = 0; i < kLanes * words; ++i) {
                    const uint32_t word = offsets[i / words] / 4 + i % words;
                    if (word < kWords && ((live >> (i / words)) & 1) != 0)
                        expected[4 + word] = 5;
                }
                EXPECT_EQ(download(address, expected.size()), expected);
            });
        }
    }
}

TEST_P(Memory, ShortAndMissingUniformsReadAsZero)
{
    stage.uniforms = upload(Words{7, 8});
    stage.uniforms_size_B = 4;
    stage.uniform_buffers = table(std::vector{buffer(Words{1, 2})});
    const Rows outputs = run(R"(mov r0, u0
                                or r1, u1, u9000
                                load_buffer x=r2, y=r3, buffer=0, offset=4, space=UniformBuffer
                                load_buffer x=r4, buffer=900, offset=4000, space=UniformBuffer
                                load_buffer x=r5, buffer=u0, offset=0, space=UniformBuffer
                                buffer_size r6, 0, space=UniformBuffer)");
    EXPECT_EQ(outputs, (Rows{all(7), all(0), all(2), all(0), all(0), all(0), all(8)}));
}

TEST_P(Memory, ScratchIsPrivateAndStartsAsZero)
{
    descriptor.scratch_size_B = 32;
    const Rows outputs = run(R"(shl r1, r0, 2
                                store_buffer offset=r1, x=r1, space=Scratch
                                store_buffer offset=28, x=9, y=9, space=Scratch
                                load_buffer x=r2, offset=r1, space=Scratch
                                load_buffer x=r3, offset=8, space=Scratch
                                load_buffer x=r4, y=r5, offset=28, space=Scratch)",
                             {kLaneNumbers});
    EXPECT_EQ(outputs[2], (Lanes{0, 4, 8, 12, 16, 20, 24, 9}));
    EXPECT_EQ(outputs[3], (Lanes{0, 0, 8}));
    EXPECT_EQ(outputs[4], all(9));
    EXPECT_EQ(outputs[5], all(0));
}

TEST_P(Memory, AtomicsActForEachLaneInTurn)
{
    const spec::Buffer storage = buffer(Words{10, 20});
    stage.storage_buffers = table(std::vector{storage});
    const Rows outputs =
        run("atomic_buffer old=r1, buffer=0, offset=r0, value=1, space=StorageBuffer, op=Add",
            {Lanes{0, 0, 4, 0, 8, 4, 4}}, 0x3f);
    EXPECT_EQ(outputs[1], (Lanes{10, 11, 20, 12, 0, 21}));
    EXPECT_EQ(download(storage.address, 2), (Words{13, 22}));
}

TEST_P(Memory, TexturesAreFoundByAnyIndex)
{
    for (const spec::DataLayout second : {spec::DataLayout::X32, spec::DataLayout::X8}) {
        stage.textures = table(std::vector{texture(11, spec::DataLayout::X32), texture(22, second)});
        const Rows outputs = run(R"(fetch r=r0, texture=r0, x=0, y=0, target=Image2D
                                    fetch r=r1, texture=r1, x=0, y=0, target=Image2D
                                    fetch r=r2, texture=r2, x=0, y=0, target=Image2D
                                    fetch r=r3, texture=1, x=0, y=0, target=Image2D
                                    fetch r=r4, texture=700, x=0, y=0, target=Image2D)",
                                 {all(0), all(1), all(2)});
        EXPECT_EQ(outputs, (Rows{all(11), all(22), all(0), all(22)}));
    }
}

TEST_P(Memory, TexturesOfManyKindsAreFoundByAnIndex)
{
    using enum spec::DataLayout;
    std::vector<spec::Texture> textures;
    for (const spec::DataLayout layout : {X8, X8Y8, X8Y8Z8, X8Y8Z8W8, X16, X16Y16, X32, X10Y10Z10W2}) {
        textures.push_back(texture(0x400 + textures.size() + 1, layout));
        stage.textures = table(textures);
        for (uint32_t index = 0; index <= textures.size(); ++index) {
            const uint32_t high_bit = index >= 4 && index < 7 ? 0x400 : 0;
            EXPECT_EQ(run("fetch r=r1, texture=r0, x=0, y=0, target=Image2D", {all(index)})[1],
                      all(index < textures.size() ? high_bit + index + 1 : 0))
                << index << " of " << textures.size();
        }
    }
}

TEST_P(Memory, TheLastOfVeryManyTextureInstructionsWorkLikeTheFirst)
{
    constexpr uint32_t kCount = 1500;
    stage.textures =
        table(std::vector{texture(11, spec::DataLayout::X32), texture(22, spec::DataLayout::X8)});
    std::string program;
    for (uint32_t i = 0; i < kCount; ++i)
        program += "fetch r=r2, texture=r0, x=r1, y=0, target=Image2D\niadd r3, r3, r2\n";
    const Rows outputs = run(program, {all(1), Lanes{0, 1}});
    EXPECT_EQ(outputs[3], lanes_of([&](uint32_t lane) { return lane == 1 ? 0 : 22 * kCount; }));
}

TEST_P(Memory, ABindlessHandleFollowsItsEntry)
{
    state.heap = table(std::vector<spec::HeapEntry>{{texture(11, spec::DataLayout::X32)}});
    EXPECT_EQ(run("sample r=r1, texture=0, x=0.5, y=0.5, target=Image2D, bindless")[1], all(11));
    job.memory.write(state.heap.address, spec::pack(spec::HeapEntry{texture(22, spec::DataLayout::X8)}));
    EXPECT_EQ(run_again({})[1], all(22));
}

TEST_P(Memory, BindlessHandlesMayDiffer)
{
    state.heap = table(std::vector<spec::HeapEntry>{{texture(11, spec::DataLayout::X32)},
                                                    {texture(22, spec::DataLayout::X8)}});
    const Rows outputs =
        run("sample r=r1, texture=r0, x=0.5, y=0.5, target=Image2D, bindless", {Lanes{1, 0, 2, 1}}, 0xf);
    EXPECT_EQ(outputs[1], (Lanes{22, 11, 0, 22}));

    state.heap.address = 64;
    EXPECT_EQ(fault_of([&] { run("sample r=r1, texture=0, x=0.5, y=0.5, target=Image2D, bindless"); }),
              FaultKind::BadAddress);
}

} // namespace
} // namespace mygpu::device::shader
