// SPDX-License-Identifier: MIT
#include "mygpu/device/fault.h"

#include <array>
#include <cinttypes>
#include <cstdio>

namespace mygpu::device {
namespace {

const char* name_of(FaultKind kind)
{
    switch (kind) {
    case FaultKind::BadAddress:
        return "bad address";
    case FaultKind::BadPacket:
        return "bad packet";
    case FaultKind::BadDescriptor:
        return "bad descriptor";
    case FaultKind::BadShader:
        return "bad shader";
    case FaultKind::Timeout:
        return "timeout";
    case FaultKind::Cancelled:
        return "cancelled";
    case FaultKind::OutOfMemory:
        return "out of memory";
    }
    return "fault";
}

void append_address(std::string& text, const char* label, uint64_t address)
{
    if (address == 0)
        return;
    std::array<char, 64> buffer{};
    std::snprintf(buffer.data(), buffer.size(), ", %s 0x%" PRIx64, label, address);
    text += buffer.data();
}

} // namespace

void raise_fault(FaultKind kind, const char* what, uint64_t address)
{
    throw Fault{kind, what, address};
}

std::string describe(const Fault& fault)
{
    std::string text = std::string(name_of(fault.kind)) + ": " + fault.what;
    append_address(text, "address", fault.address);
    append_address(text,
                   (std::string(fault.packet_name) + (*fault.packet_name ? " " : "") + "packet at").c_str(),
                   fault.packet_address);
    append_address(text, "shader at", fault.shader_address);
    return text;
}

} // namespace mygpu::device
