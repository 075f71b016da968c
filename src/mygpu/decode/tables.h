// SPDX-License-Identifier: MIT
// The layout of every packet and descriptor, as data. The tables are generated from the XML.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace mygpu::decode {

struct StructInfo;

struct EnumValue {
    uint32_t number;
    const char* name;
};

enum class FieldKind : uint8_t { Uint, Hex, Int, Float, Bool, Address, Enum, Struct };

/// What an address leads to.
enum class Pointee : uint8_t { Data, Struct, Text, Words, Code };

struct FieldInfo {
    const char* name;
    FieldKind kind;
    uint32_t bits;
    std::span<const uint16_t> starts; ///< each element's first bit
    bool is_array;
    std::span<const EnumValue> values;
    const StructInfo* type; ///< of the field, or of what it points to
    Pointee pointee;
    int length_field; ///< the index of the field that says how much it points to, or -1 for one structure
};

struct StructInfo {
    const char* name;
    uint32_t size_B;
    std::span<const FieldInfo> fields;
    std::span<const uint32_t> reserved; ///< for each word, the bits that must be zero
};

/// Null if there is no such packet.
const StructInfo* find_packet(uint32_t opcode);
/// Empty if there is no such enum.
std::span<const EnumValue> find_enum(std::string_view name);

} // namespace mygpu::decode
