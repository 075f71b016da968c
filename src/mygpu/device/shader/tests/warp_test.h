// SPDX-License-Identifier: MIT
// Runs a program as one warp. Its first registers start as the inputs, and end as the outputs.
#pragma once

#include <bit>

#include "mygpu/device/shader/fields.h"
#include "mygpu/device/shader/tests/test_gpu.h"
#include "mygpu/device/shader/translate.h"

namespace mygpu::device::shader {

using Lanes = std::array<uint32_t, kLanes>;

template <typename F>
Lanes lanes_of(const F& function)
{
    Lanes lanes{};
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        lanes[lane] = std::bit_cast<uint32_t>(function(lane));
    return lanes;
}

inline Lanes all(uint32_t value)
{
    return lanes_of([&](uint32_t) { return value; });
}

inline const Lanes kLaneNumbers = lanes_of([](uint32_t lane) { return lane; });

class WarpTest : public TestGpu {
protected:
    static constexpr uint32_t kRows = 8;
    using Rows = std::array<Lanes, kRows>;

    /// As a fragment shader, which may do the most.
    Rows run(const std::string& text, const Rows& inputs = {}, uint16_t live = 0xffff)
    {
        std::string program;
        for (uint32_t i = 0; i < kRows; ++i)
            program += "load_input r" + std::to_string(i) + ", location=" + std::to_string(i) + "\n";
        program += text + "\n";
        for (uint32_t i = 0; i < kRows; ++i)
            program += "store_output r" + std::to_string(i) + ", location=" + std::to_string(i) + "\n";
        load(program + "end", descriptor);
        return run_again(inputs, live);
    }

    Rows run_again(const Rows& inputs, uint16_t live = 0xffff)
    {
        Argument argument{inputs, {}, binder.bind(job, state, spec::Stage::Fragment), live};
        RoutineKey key("test");
        add_to_key(key, *stage.program, *argument.bindings.resources);
        const vir::Routine& routine = routines.get(key, [&](vir::Builder& b) {
            const Fields fields{b.argument()};
            Io io(b);
            const vir::Mask kept = translate(b,
                                             {*stage.program, *argument.bindings.resources,
                                              fields.address(offsetof(Argument, bindings)),
                                              from_bits(fields.scalar(offsetof(Argument, live)))},
                                             io);
            b.store_scalar(fields.address(offsetof(Argument, kept)), to_bits(kept), 8);
        });
        vir::run_to_end(routine, &argument);
        cores.first().check();
        survivors = argument.kept;
        return argument.outputs;
    }

    StageState& stage = state.stage(spec::Stage::Fragment);
    spec::Shader descriptor{.stage = spec::Stage::Fragment};
    uint64_t survivors = 0;

private:
    struct Argument {
        Rows inputs, outputs;
        Bindings bindings;
        uint64_t live = 0, kept = 0;
    };

    class Io : public StageIo {
    public:
        explicit Io(vir::Builder& b) : b_(b), argument_{b.argument()} {}

        vir::Int load_input(const IoAccess& access) override
        {
            return argument_.row(offsetof(Argument, inputs) + access.location * sizeof(Lanes));
        }
        void store_output(const IoAccess& access, vir::Int value, vir::Mask lanes) override
        {
            b_.store(argument_.address(offsetof(Argument, outputs) + access.location * sizeof(Lanes)), value,
                     lanes);
        }

    private:
        vir::Builder& b_;
        Fields argument_;
    };
};

} // namespace mygpu::device::shader
