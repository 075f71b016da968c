// SPDX-License-Identifier: MIT
// For tests that change or measure their whole process.
#pragma once

#include "tests/render/fixture.h"

namespace mygpu::harness {

inline constexpr const char* kPlainVertex =
    "attribute vec4 position; void main() { gl_Position = position; }";

/// Compiles a program and draws with it, in the current context.
bool renders(int green = 255);
bool renders_in_a_new_context();

/// Ends the driver's life in this process: the next context reads the environment anew.
void terminate_display();

/// Runs `body` in a new process, in which the driver has not started yet. Its assertions count.
void expect_in_new_process(const std::function<void()>& body);

size_t address_space_B();
/// A sanitizer takes terabytes of address space, and has threads and a heap of its own.
bool is_sanitized();

} // namespace mygpu::harness
