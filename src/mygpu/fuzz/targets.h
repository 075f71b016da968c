// SPDX-License-Identifier: MIT
// What each fuzzer does with an input, and how it changes one. A finding ends the process.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mygpu/fuzz/dice.h"

namespace mygpu::fuzz {

using Bytes = std::vector<uint8_t>;
using Input = std::span<const uint8_t>;

/// Each returns whether the input was accepted and ran to its end.
bool run_assembler(Input input);
bool run_capture(Input input);
bool run_commands(Input input);
bool run_ioctls(Input input);
bool run_shader(Input input);

/// No capture has the calls that made its buffers, so this input is written out.
Bytes ioctls_seed();

Bytes mutate_commands(Input input, Dice& dice);
Bytes mutate_shader(Input input, Dice& dice);

struct Target {
    std::string_view name;
    bool (*run)(Input);
    Bytes (*mutate)(Input, Dice&); ///< null if changing bytes is enough
};

inline constexpr std::array<Target, 5> kTargets = {{{"assembler", run_assembler, nullptr},
                                                    {"capture", run_capture, nullptr},
                                                    {"commands", run_commands, mutate_commands},
                                                    {"ioctls", run_ioctls, nullptr},
                                                    {"shader", run_shader, mutate_shader}}};

/// Prints what went wrong, and aborts.
[[noreturn]] void report_finding(const std::string& what);

/// Empty if the file cannot be read.
Bytes read_input(const std::string& path);

template <typename T>
Input as_input(const T& elements)
{
    return {reinterpret_cast<const uint8_t*>(std::data(elements)), std::size(elements) * sizeof(elements[0])};
}

void append_input(Bytes& bytes, Input added);

template <typename T>
void append(Bytes& bytes, const T& elements)
{
    append_input(bytes, as_input(elements));
}

/// Without the bytes that make no whole word.
std::vector<uint32_t> words_of(Input input);

} // namespace mygpu::fuzz
