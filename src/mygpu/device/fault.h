// SPDX-License-Identifier: MIT
// Why the device gave up a job.
#pragma once

#include <cstdint>
#include <string>

namespace mygpu::device {

enum class FaultKind : uint8_t {
    BadAddress,
    BadPacket,
    BadDescriptor,
    BadShader,
    Timeout,
    Cancelled,
    OutOfMemory
};

/// Thrown anywhere in the device outside generated code, and caught where the job ends.
struct Fault {
    FaultKind kind = FaultKind::BadPacket;
    std::string what;
    uint64_t address = 0;        ///< the GPU address at fault, if there is one
    uint64_t packet_address = 0; ///< filled in by the command processor
    uint64_t shader_address = 0;
    const char* packet_name = "";
};

/// Throws a Fault. Out of line, so that checks stay small.
[[noreturn]] void raise_fault(FaultKind kind, const char* what, uint64_t address = 0);

/// One line that names the cause, the packet, the address and the shader.
std::string describe(const Fault& fault);

} // namespace mygpu::device
