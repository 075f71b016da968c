// SPDX-License-Identifier: MIT
// Random instructions with wild operands either fault or run, and write nothing but their own buffer and
// image.
#include <random>

#include "mygpu/device/shader/tests/warp_test.h"

namespace mygpu::device::shader {
namespace {

using isa::Opcode;
using isa::OperandKind;

class Hostile : public WarpTest {
protected:
    uint32_t below(size_t limit) { return random_() % limit; }

    uint32_t wild_value()
    {
        constexpr std::array kEdges{0U,          1U,          60U,         64U,
                                    255U,        0x7fffffffU, 0x80000000U, 0xfffffffcU,
                                    0xffffffffU, 0x3f000000U, 0x7f800000U, 0xff7fffffU};
        return below(3) == 0 ? random_() >> below(32) : kEdges[below(kEdges.size())];
    }

    isa::Operand operand(bool optional)
    {
        switch (below(optional ? 6 : 4)) {
        case 0:
            return {OperandKind::Literal, wild_value()};
        case 1:
            return {OperandKind::Uniform, below(2) == 0 ? 0 : below(isa::kUniformCount)};
        case 2:
        case 3:
            return {OperandKind::Register, below(kRows)};
        default:
            return {};
        }
    }

    /// Half of them reach memory. None shapes control flow or belongs to a stage.
    Opcode opcode()
    {
        for (;;) {
            const uint32_t first =
                static_cast<uint32_t>(below(2) == 0 ? Opcode::LoadBuffer : Opcode::MemoryFence);
            const auto chosen = static_cast<Opcode>(first + below(isa::kOpcodeCount - first));
            if (isa::info(chosen).name != nullptr &&
                (chosen < Opcode::SystemValue || chosen >= Opcode::LoadBuffer))
                return chosen;
        }
    }

    std::string instruction()
    {
        isa::Instruction result{.opcode = opcode()};
        const isa::OpcodeInfo& info = isa::info(result.opcode);
        for (size_t i = 0; i < info.destinations.size(); ++i) {
            if (!info.destinations[i].optional || below(4) != 0)
                result.destinations[i] = {OperandKind::Register, below(kRows)};
        }
        for (size_t i = 0; i < info.sources.size(); ++i)
            result.sources[i] = operand(info.sources[i].optional);
        if (result.opcode >= Opcode::LoadBuffer && below(4) != 0)
            result.sources[0] = {OperandKind::Literal, 0};
        for (size_t i = 0; i < info.modifiers.size(); ++i) {
            const isa::ModifierInfo& modifier = info.modifiers[i];
            const size_t plain = modifier.type == isa::ModifierType::Bool ? 2 : 5;
            result.modifiers[i] = below(modifier.value_names.empty() ? plain : modifier.value_names.size());
        }
        return isa::to_text(result) + "\n";
    }

    /// Texels of 4 bytes, 4 by 4, in as many layers as the target likes.
    spec::Texture texture(uint64_t address, spec::TextureTarget target)
    {
        using enum spec::TextureTarget;
        using spec::Channel;
        const std::array swizzle{Channel::X, Channel::Y, Channel::Z, Channel::W};
        const bool flat = target == Buffer || target == Image1D || target == Array1D;
        const bool single = target == Buffer || target == Image1D || target == Image2D;
        return {.address = address,
                .size_B = 384,
                .format = {spec::DataLayout::X8Y8Z8W8, spec::NumberType::Unorm, swizzle},
                .target = target,
                .level_count = 1,
                .swizzle = swizzle,
                .width = 4,
                .height = flat ? 1U : 4U,
                .depth = single ? 1U : 6U,
                .levels = upload(std::vector{spec::Level{.row_stride_B = 16, .layer_stride_B = 64}})};
    }

private:
    std::mt19937 random_{1};
};
MYGPU_TEST_ON_EACH_PATH(Hostile);

TEST_P(Hostile, RandomInstructionsStayInTheirMemory)
{
    constexpr size_t kGuardWords = 256;
    const Words guard(kGuardWords, 0x5a5a5a5a);
    const uint64_t before = upload(guard);
    const uint64_t target = upload(Words(96, 0));
    const uint64_t after = upload(guard);
    descriptor.scratch_size_B = 64;
    stage.uniforms = target;
    stage.uniforms_size_B = 384;
    stage.storage_buffers = stage.uniform_buffers =
        table(std::vector<spec::Buffer>{{target, 384}, {target + 380, 4}});

    uint32_t runs = 0;
    for (uint32_t round = 0; round < 600; ++round) {
        const spec::HeapEntry entry{
            texture(target, static_cast<spec::TextureTarget>(below(spec::kTextureTargetCount))),
            {.wrap = {static_cast<spec::Wrap>(below(spec::kWrapCount))},
             .mag_filter = static_cast<spec::Filter>(below(2)),
             .compare = below(4) == 0,
             .seamless_cube = below(2) == 0,
             .max_anisotropy = below(4),
             .max_lod = 9}};
        state.heap = table(std::vector{entry});
        stage.textures = stage.images = table(std::vector{entry.texture});
        stage.samplers = table(std::vector{entry.sampler});
        std::string text = instruction();
        text += below(2) == 0 ? "if r0\n" : "if r0, uniform\n";
        for (int i = 0; i < 4; ++i)
            text += instruction();
        text += "end_if";
        Rows inputs;
        for (Lanes& row : inputs)
            row = lanes_of([&](uint32_t) { return wild_value(); });

        const auto fault = fault_of([&] { run(text, inputs, below(2) == 0 ? 0xffff : below(0x10000)); });
        ASSERT_EQ(fault.value_or(FaultKind::BadShader), FaultKind::BadShader) << text;
        runs += fault ? 0 : 1;
        ASSERT_EQ(download(before, kGuardWords), guard) << text;
        ASSERT_EQ(download(after, kGuardWords), guard) << text;
    }
    EXPECT_GT(runs, 200U);
}

} // namespace
} // namespace mygpu::device::shader
