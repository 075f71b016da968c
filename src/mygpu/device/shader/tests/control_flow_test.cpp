// SPDX-License-Identifier: MIT
// Control flow: random programs against one lane at a time, discards, the watchdog, and what is refused.
#include <functional>
#include <random>

#include "mygpu/device/shader/tests/warp_test.h"

namespace mygpu::device::shader {
namespace {

using ControlFlow = WarpTest;
MYGPU_TEST_ON_EACH_PATH(ControlFlow);

/// Writes a random structured program, together with what it does to one lane.
class RandomProgram {
public:
    enum class Exit { None, Break, Continue, Terminate };
    struct Lane {
        std::array<uint32_t, 32> r{};
        uint32_t spilled = 0;
    };
    using Action = std::function<Exit(Lane&)>;

    RandomProgram(uint32_t seed, Words uniforms) : random_(seed), uniforms_(std::move(uniforms))
    {
        action = block(0, false);
    }

    std::string text;
    Action action;

private:
    uint32_t below(uint32_t limit) { return random_() % limit; }
    static std::string reg(uint32_t index) { return "r" + std::to_string(index); }

    Action block(uint32_t depth, bool in_loop)
    {
        std::vector<Action> actions;
        for (uint32_t count = depth == 0 ? 6 : below(5); count != 0; --count)
            actions.push_back(statement(depth, in_loop));
        return [actions](Lane& lane) {
            for (const Action& next : actions) {
                if (const Exit exit = next(lane); exit != Exit::None)
                    return exit;
            }
            return Exit::None;
        };
    }

    Action statement(uint32_t depth, bool in_loop)
    {
        const uint32_t choice = below(40);
        if (choice < 12 && depth < 5)
            return branch(depth, in_loop);
        if (choice < 17 && depth < 4)
            return loop(depth);
        if (choice < 21 && in_loop) {
            const bool breaks = below(2) == 0;
            text += breaks ? "break\n" : "continue\n";
            return [breaks](Lane&) { return breaks ? Exit::Break : Exit::Continue; };
        }
        return simple(choice);
    }

    Action simple(uint32_t choice)
    {
        const uint32_t d = below(8);
        const uint32_t a = below(8);
        const uint32_t k = below(1000);
        if (choice == 21) {
            text += "and r8, " + reg(a) + ", 15\nieq r8, r8, 3\nterminate r8\n";
            return [=](Lane& lane) { return lane.r[a] % 16 == 3 ? Exit::Terminate : Exit::None; };
        }
        if (choice == 22) {
            text += "fill r8, slot=3\nspill " + reg(d) + ", slot=3\nmov " + reg(d) + ", r8\n";
            return [=](Lane& lane) { return std::swap(lane.r[d], lane.spilled), Exit::None; };
        }
        if (choice < 26) {
            text += "mov " + reg(d) + ", " + std::to_string(k) + "\n";
            return [=](Lane& lane) { return lane.r[d] = k, Exit::None; };
        }
        if (choice < 30) { // costly enough to be skipped
            text += "urem " + reg(d) + ", " + reg(a) + ", " + std::to_string(k + 9) + "\n";
            return [=](Lane& lane) { return lane.r[d] = lane.r[a] % (k + 9), Exit::None; };
        }
        text +=
            "imul r8, " + reg(a) + ", " + std::to_string(k) + "\niadd " + reg(d) + ", r8, " + reg(d) + "\n";
        return [=](Lane& lane) { return lane.r[d] += lane.r[a] * k, Exit::None; };
    }

    Action branch(uint32_t depth, bool in_loop)
    {
        const uint32_t a = below(8);
        const uint32_t bits = 1 + below(7);
        // A uniform register, the counter of a loop, or anything.
        const uint32_t kind = std::min(below(4), 2U);
        const uint32_t tested = kind == 1 && in_loop ? counter_ : a;
        text += "and r8, " + (kind == 0 ? "u" + std::to_string(a) : reg(tested)) + ", " +
                std::to_string(bits) + "\nif r8";
        text += kind == 0 || tested != a ? ", uniform\n" : "\n";
        const Action yes = block(depth + 1, in_loop);
        Action no = [](Lane&) { return Exit::None; };
        if (below(2) == 0) {
            text += "else\n";
            no = block(depth + 1, in_loop);
        }
        text += "end_if\n";
        const uint32_t uniform = uniforms_[a];
        return [=](Lane& lane) {
            return ((kind == 0 ? uniform : lane.r[tested]) & bits) != 0 ? yes(lane) : no(lane);
        };
    }

    Action loop(uint32_t depth)
    {
        const uint32_t counter = 16 + depth;
        const uint32_t outer = std::exchange(counter_, counter);
        text += "mov " + reg(counter) + ", 0\nloop\nuge r8, " + reg(counter) +
                ", 3\nif r8, uniform\nbreak\nend_if\n";
        text += "iadd " + reg(counter) + ", " + reg(counter) + ", 1\n";
        const Action body = block(depth + 1, true);
        text += "end_loop\n";
        counter_ = outer;
        return [=](Lane& lane) {
            Exit exit = Exit::None;
            for (lane.r[counter] = 0;
                 lane.r[counter] < 3 && exit != Exit::Break && exit != Exit::Terminate;) {
                ++lane.r[counter];
                exit = body(lane);
            }
            return exit == Exit::Terminate ? exit : Exit::None;
        };
    }

    std::mt19937 random_;
    Words uniforms_;
    uint32_t counter_ = 0;
};

TEST_P(ControlFlow, RandomProgramsMatchOneLaneAtATime)
{
    std::mt19937 random(1);
    const Words uniforms{0, 1, 2, 3, 4, 0, 6, 7};
    stage.uniforms = upload(uniforms);
    stage.uniforms_size_B = 32;
    for (uint32_t seed = 0; seed < 200; ++seed) {
        const RandomProgram program(seed, uniforms);
        Rows inputs;
        for (Lanes& row : inputs)
            row = lanes_of([&](uint32_t) { return static_cast<uint32_t>(random()); });
        const uint16_t live = seed % 3 == 0 ? random() : 0xffff;
        const Rows outputs = run(program.text, inputs, live);
        for (uint32_t i = 0; i < kLanes; ++i) {
            RandomProgram::Lane lane;
            for (uint32_t r = 0; r < kRows; ++r)
                lane.r[r] = inputs[r][i];
            const bool survives = ((live >> i) & 1) != 0 && program.action(lane) == RandomProgram::Exit::None;
            ASSERT_EQ((survivors >> i) & 1, survives) << "lane " << i << " of\n" << program.text;
            for (uint32_t r = 0; survives && r < kRows; ++r)
                ASSERT_EQ(outputs[r][i], lane.r[r]) << "r" << r << " in lane " << i << " of\n"
                                                    << program.text;
        }
    }
}

TEST_P(ControlFlow, HelpersComputeButWriteNoMemory)
{
    const spec::Buffer storage = buffer(Words(16, 0));
    stage.storage_buffers = table(std::vector{storage});
    const Rows outputs = run(R"(ieq r1, r0, 1
                                demote r1
                                mov r2, 0
                                loop
                                    uge r1, r2, r0
                                    if r1
                                        break
                                    end_if
                                    iadd r2, r2, 1
                                end_loop
                                quad_swizzle r3, r2, pattern=0xff
                                system_value r4, value=IsHelper
                                shl r5, r0, 2
                                store_buffer buffer=0, offset=r5, x=7, space=StorageBuffer)",
                             {kLaneNumbers}, 0b0011);
    EXPECT_EQ(survivors, 1U);
    EXPECT_EQ(outputs[3][0], 3U);
    EXPECT_EQ(outputs[4][0], 0U);
    EXPECT_EQ(outputs[4][1], UINT32_MAX);
    EXPECT_EQ(download(storage.address, 4), (Words{7, 0, 0, 0}));
}

TEST_P(ControlFlow, TerminatedLanesEndAnEndlessLoop)
{
    run("loop\nieq r1, r0, 0\nterminate r1\nisub r0, r0, 1\nend_loop", {kLaneNumbers});
    EXPECT_EQ(survivors, 0U);
}

TEST_P(ControlFlow, LongLoopsRunToTheirEnd)
{
    const Rows outputs = run("loop\niadd r1, r1, 1\nuge r2, r1, r0\nif r2\nbreak\nend_if\nend_loop",
                             {lanes_of([](uint32_t lane) { return 6000 + lane; })});
    EXPECT_EQ(outputs[1], outputs[0]);
}

TEST_P(ControlFlow, TheWatchdogStopsAnEndlessLoop)
{
    EXPECT_EQ(fault_of([&] { run("loop\ncontinue\nend_loop"); }), FaultKind::Timeout);
}

TEST_P(ControlFlow, AcrossLanesSeesOnlyActiveLanes)
{
    const Rows outputs =
        run("uge r1, r0, 5\nif r1\nballot r2, -1\nfirst_lane r3, r0\nend_if", {kLaneNumbers}, 0x7fff);
    EXPECT_EQ(outputs[2][5], 0x7fe0U);
    EXPECT_EQ(outputs[3][9], 5U);
    EXPECT_EQ(outputs[2][4], 0U);
}

TEST_P(ControlFlow, BadProgramsAreRefused)
{
    std::string deep;
    for (int i = 0; i < 1000; ++i)
        deep = "loop\n" + deep + "end_loop\n";
    for (const std::string& text :
         std::vector<std::string>{"mov r0, 1",
                                  "end\nend",
                                  "if r0\nend",
                                  "else\nend",
                                  "end_if\nend",
                                  "break\nend",
                                  "loop\nend_if\nend",
                                  "if r0\nelse\nelse\nend_if\nend",
                                  "if r0\ncontinue\nend_if\nend",
                                  deep + "end",
                                  "barrier\nend",
                                  "load_input r0, location=64\nend",
                                  "load_input r0, location=60, range=5\nend",
                                  "load_input r0, range=0\nend",
                                  "load_input r0, component=4\nend",
                                  "load_input r0, patch\nend",
                                  "store_output r0, location=10\nend",
                                  "emit_vertex\nend",
                                  "load_buffer x=r0, offset=0, space=Shared\nend",
                                  "store_buffer offset=0, x=1, space=Uniforms\nend",
                                  "gather r=r0, texture=0, x=0, y=0, channel=4\nend"}) {
        EXPECT_EQ(fault_of([&] { load(text, descriptor); }), FaultKind::BadShader) << text;
    }
    EXPECT_EQ(fault_of([&] { run("system_value r0, value=GroupId"); }), FaultKind::BadShader);
}

TEST_P(ControlFlow, ProgramsAreFoundByTheirContents)
{
    const uint64_t id = load("mov r0, 1\nend", descriptor).program->id;
    EXPECT_NE(load("mov r0, 2\nend", descriptor).program->id, id);
    EXPECT_EQ(load("mov r0, 1\nend", descriptor).program->id, id);
}

} // namespace
} // namespace mygpu::device::shader
