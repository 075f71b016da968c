// SPDX-License-Identifier: MIT
// Builds a routine from vectors to vectors for every vector path, and checks that the paths agree.
#pragma once

#include <bit>
#include <cmath>
#include <functional>
#include <gtest/gtest.h>

#include "mygpu/device/format/element.h"
#include "mygpu/device/vir/tests/executors.h"

namespace mygpu::device::format {

using Lanes = std::array<uint32_t, kLanes>;

inline uint32_t bits_of(double value)
{
    return std::bit_cast<uint32_t>(static_cast<float>(value));
}

inline float float_of(uint32_t bits)
{
    return std::bit_cast<float>(bits);
}

inline spec::Format make_format(spec::DataLayout layout, spec::NumberType number,
                                const char* swizzle = "xyzw")
{
    spec::Format format{.layout = layout, .number = number};
    for (size_t i = 0; i < 4; ++i)
        format.swizzle[i] = static_cast<spec::Channel>(std::string_view("xyzw01").find(swizzle[i]));
    return format;
}

class WarpFunction {
public:
    static constexpr uint32_t kInputs = 16;
    using Inputs = std::array<Lanes, kInputs>;
    using Outputs = std::array<Lanes, 4>;
    using Body = std::function<Channels(vir::Builder&, const std::array<vir::Int, kInputs>&)>;

    explicit WarpFunction(const Body& body)
    {
        for (const VectorPath path : vir::host_paths()) {
            vir::Builder b(path);
            const auto address = [&](uint32_t index) {
                return b.argument() + int64_t{sizeof(Lanes)} * index;
            };
            std::array<vir::Int, kInputs> inputs;
            for (uint32_t i = 0; i < kInputs; ++i)
                inputs[i] = b.load(address(i), vir::Access::Ordered);
            const Channels outputs = body(b, inputs);
            for (uint32_t i = 0; i < 4; ++i)
                b.store(address(kInputs + i), outputs[i].valid() ? outputs[i] : b.constant(0));
            routines_.push_back(b.finish(path, "test"));
        }
    }

    /// The paths must agree in `lanes`, but for the payloads of NaNs.
    Outputs operator()(const Inputs& inputs, uint32_t lanes = 0xffff) const
    {
        std::optional<Outputs> first;
        for (const auto& routine : routines_) {
            struct {
                Inputs inputs;
                Outputs outputs;
            } memory{inputs, {}};
            vir::run_to_end(*routine, &memory);
            first = first.value_or(memory.outputs);
            for (uint32_t i = 0; i < 4 * kLanes; ++i) {
                const uint32_t expected = (*first)[i / kLanes][i % kLanes];
                const uint32_t actual = memory.outputs[i / kLanes][i % kLanes];
                if (expected != actual && lanes >> (i % kLanes) & 1 &&
                    !(std::isnan(float_of(expected)) && std::isnan(float_of(actual))))
                    ADD_FAILURE() << "vector paths differ in output " << i / kLanes << ", lane "
                                  << i % kLanes;
            }
        }
        return *first;
    }

private:
    std::vector<std::unique_ptr<vir::Routine>> routines_;
};

} // namespace mygpu::device::format
