// SPDX-License-Identifier: MIT
// The parts of a device that the shader stages need, with some memory, for tests on each vector path.
#pragma once

#include <gtest/gtest.h>

#include <cstring>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/shader/program.h"
#include "mygpu/device/vir/tests/executors.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::device::shader {

using Words = std::vector<uint32_t>;

class TestGpu : public testing::TestWithParam<VectorPath> {
protected:
    static constexpr uint64_t kBase = 1 << 20;
    static constexpr size_t kSize_B = 1 << 20;

    TestGpu() { cores.begin_job(nullptr); }

    template <typename T>
    uint64_t upload(const std::vector<T>& values)
    {
        const uint64_t address = next_;
        for (const T& value : values) {
            if constexpr (requires { T::kSize_B; })
                append(spec::pack(value));
            else
                append(value);
        }
        next_ = (next_ + 127) & ~uint64_t{63};
        return address;
    }

    template <typename T>
    Table table(const std::vector<T>& entries)
    {
        return {upload(entries), static_cast<uint32_t>(entries.size())};
    }

    template <typename T>
    spec::Buffer buffer(const std::vector<T>& values)
    {
        return {upload(values), static_cast<uint32_t>(values.size() * sizeof(T))};
    }

    Words download(uint64_t address, size_t count) const
    {
        Words words(count);
        std::memcpy(words.data(), memory.readable(address, 4 * count).data(), 4 * count);
        return words;
    }

    /// Assembles a program and makes it its stage's.
    StageState& load(const std::string& text, spec::Shader descriptor)
    {
        isa::SyntaxError error;
        const auto code = isa::assemble(text, error);
        if (!code)
            throw std::invalid_argument(error.describe() + "\n" + text);
        descriptor.code = upload(*code);
        descriptor.code_size_B = 4 * code->size();
        StageState& stage = state.stage(descriptor.stage);
        stage.program = &programs_.load(job, upload(std::vector{descriptor}));
        stage.tables_dirty = true;
        state.dirty = kDirtyAll;
        return stage;
    }

    template <typename F>
    static std::optional<FaultKind> fault_of(const F& function)
    {
        try {
            function();
        } catch (const Fault& fault) {
            return fault.kind;
        }
        return {};
    }

private:
    template <typename T>
    void append(const T& value)
    {
        memory.write(next_, value);
        next_ += sizeof value;
    }

    /// Not zero, so that a read outside a buffer shows.
    std::vector<std::byte> bytes_{kSize_B + kReadSlack_B, std::byte{0xcd}};
    uint64_t next_ = kBase;
    vir::ScopedFloatMode float_mode_;
    ProgramCache programs_;

protected:
    MemoryMap memory{{{kBase, std::span(bytes_).first(kSize_B)}}};
    Cores cores{{.path = GetParam(), .threads = 2, .warp_timeout = std::chrono::milliseconds(100)}};
    RoutineCache routines{GetParam()};
    Arena arena;
    JobContext job{memory, cores, routines, arena};
    State state;
    Binder binder;
};

#define MYGPU_TEST_ON_EACH_PATH(suite)                                                                       \
    INSTANTIATE_TEST_SUITE_P(Paths, suite, testing::ValuesIn(vir::host_paths()))

} // namespace mygpu::device::shader
