## SPDX-License-Identifier: MIT
<%!
RAW_POINTEES = {None: 'Data', 'text': 'Text', 'words': 'Words', 'code': 'Code'}

def described_type(f):
    if f.kind == 'struct':
        return f'&k{f.type_name}Info'
    return 'nullptr' if f.points_to in RAW_POINTEES else f'&k{f.points_to}Info'

def length_field(s, f):
    return -1 if f.length is None else [other.name for other in s.fields].index(f.length)
%>\
// Generated from the description of the hardware. Do not edit.
#include "mygpu/decode/tables.h"

namespace mygpu::decode {
namespace {
% for spec in specs:
% for e in spec.enums:

constexpr EnumValue k${e.name}Values[] = {
% for v in e.values:
    {${v.number}, "${v.name}"},
% endfor
};
% endfor
% for s in spec.structs:

% if s.fields:
% for f in s.fields:
constexpr uint16_t k${s.name}_${f.name}[] = {${', '.join(map(str, f.starts))}};
% endfor
constexpr FieldInfo k${s.name}Fields[] = {
% for f in s.fields:
    {"${f.name}", FieldKind::${f.kind.capitalize()}, ${f.bits}, k${s.name}_${f.name}, ${str(f.is_array).lower()},
     ${f'k{f.type_name}Values' if f.kind == 'enum' else '{}'}, ${described_type(f)},
     Pointee::${RAW_POINTEES.get(f.points_to, 'Struct')}, ${length_field(s, f)}},
% endfor
};
constexpr uint32_t k${s.name}Reserved[] = {${', '.join(map(hex, s.reserved_masks()))}};
[[maybe_unused]] constexpr StructInfo k${s.name}Info{"${s.name}", ${s.size}, k${s.name}Fields, k${s.name}Reserved};
% else:
constexpr StructInfo k${s.name}Info{"${s.name}", 0, {}, {}};
% endif
% endfor
% endfor

} // namespace

const StructInfo* find_packet(uint32_t opcode)
{
    switch (opcode) {
% for spec in specs:
% for s in spec.packets:
    case ${s.opcode}: return &k${s.name}Info;
% endfor
% endfor
    default: return nullptr;
    }
}

std::span<const EnumValue> find_enum(std::string_view name)
{
% for spec in specs:
% for e in spec.enums:
    if (name == "${e.name}") return k${e.name}Values;
% endfor
% endfor
    return {};
}

} // namespace mygpu::decode
