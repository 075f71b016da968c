## SPDX-License-Identifier: MIT
// Generated from isa.xml. Do not edit.
#pragma once

#include <cstdint>
#include <span>

namespace mygpu::isa {

inline constexpr uint32_t kRegisterCount = ${isa.registers};
inline constexpr uint32_t kUniformCount = ${isa.uniforms};
inline constexpr uint32_t kMaxDestinations = ${max(len(op.destinations) for op in isa.ops)};
inline constexpr uint32_t kMaxSources = ${max(len(op.sources) for op in isa.ops)};
inline constexpr uint32_t kMaxModifiers = ${max(len(op.modifiers) for op in isa.ops)};
% for e in isa.enums:

enum class ${e.name} : uint8_t {
% for v in e.values:
    ${v.name} = ${v.number},
% endfor
};
inline constexpr uint32_t k${e.name}Count = ${max(v.number for v in e.values) + 1}; ///< one more than the highest
% endfor

enum class Opcode : uint16_t {
% for op in isa.ops:
    ${op.type_name} = ${op.opcode},
% endfor
};
inline constexpr uint32_t kOpcodeCount = ${isa.ops[-1].opcode + 1}; ///< one more than the highest

struct OperandInfo {
    const char* name;
    bool optional;
};

enum class ModifierType : uint8_t { Uint, Bool, Enum };

struct ModifierInfo {
    const char* name;
    ModifierType type;
    bool has_default; ///< assembly leaves it out when it has that value
    uint16_t default_value;
    std::span<const char* const> value_names; ///< of an enum
};

struct OpcodeInfo {
    const char* name = nullptr; ///< null for a number that is no opcode
    std::span<const OperandInfo> destinations;
    std::span<const OperandInfo> sources;
    std::span<const ModifierInfo> modifiers;
    bool effect = false;  ///< must be kept, and kept in order
    bool ordered = false; ///< reads what effects write
    bool warp = false;    ///< depends on which other lanes are active
};

extern const OpcodeInfo kOpcodeInfo[kOpcodeCount];

inline const OpcodeInfo& info(Opcode opcode)
{
    return kOpcodeInfo[static_cast<uint16_t>(opcode)];
}

/// Each slot's index in an instruction's destinations, sources or modifiers. `if_`, `and_` and the like end in
/// an underscore.
namespace slots {
% for op in isa.ops:
% if op.slots():
namespace ${op.name}${'_' if op.name in ('if', 'and', 'or', 'xor', 'not') else ''} { \
inline constexpr uint32_t ${', '.join(f'k{camel_case(name)} = {place}' for name, place in op.slots())}; }
% endif
% endfor
} // namespace slots

} // namespace mygpu::isa
