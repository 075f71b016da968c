// SPDX-License-Identifier: MIT
// A finished routine of the vector IR, as machine code or for the interpreter.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mygpu::device::vir {

enum class Outcome : uint32_t { Finished, Yielded };

/// Immutable, so any number of threads may run it at once, each with a frame of its own. The calling thread
/// must be in the device's floating-point mode (see float_mode.h).
class Routine {
public:
    virtual ~Routine() = default;

    /// A frame is this large and 64-byte aligned. It holds locals and spills; its old contents do not matter.
    [[nodiscard]] virtual size_t frame_size_B() const = 0;
    virtual Outcome run(const void* argument, std::byte* frame) const = 0;
    /// Goes on after the yield at which this frame stopped.
    virtual Outcome resume(std::byte* frame) const = 0;
};

} // namespace mygpu::device::vir
