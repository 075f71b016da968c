## SPDX-License-Identifier: MIT
<%
by_opcode = {op.opcode: op for op in isa.ops}
used_enums = {m.type: m.enum for op in isa.ops for m in op.modifiers if m.enum}

def boolean(value):
    return 'true' if value else 'false'

def operand(o):
    return f'{{"{o.name}", {boolean(o.optional)}}}'

def modifier(m):
    type_ = 'Enum' if m.enum else camel_case(m.type)
    names = f'k{m.type}Names' if m.enum else '{}'
    has_default = boolean(m.default is not None or m.type == 'bool')
    return f'{{"{m.name}", ModifierType::{type_}, {has_default}, {m.default or 0}, {names}}}'

def tables(op):
    yield 'OperandInfo', f'k{op.type_name}Destinations', [operand(o) for o in op.destinations]
    yield 'OperandInfo', f'k{op.type_name}Sources', [operand(o) for o in op.sources]
    yield 'ModifierInfo', f'k{op.type_name}Modifiers', [modifier(m) for m in op.modifiers]
%>\
// Generated from isa.xml. Do not edit.
#include "mygpu/spec/isa.h"

namespace mygpu::isa {
namespace {

% for e in used_enums.values():
constexpr const char* k${e.name}Names[] = {${', '.join(f'"{v.name}"' for v in sorted(e.values, key=lambda v: v.number))}};
static_assert(sizeof(k${e.name}Names) / sizeof(const char*) == k${e.name}Count, "a modifier's enum has no gaps");
% endfor

% for op in isa.ops:
% for type_, name, entries in tables(op):
% if entries:
constexpr ${type_} ${name}[] = {${', '.join(entries)}};
% endif
% endfor
% endfor

} // namespace

constinit const OpcodeInfo kOpcodeInfo[kOpcodeCount] = {
% for op in map(by_opcode.get, range(isa.ops[-1].opcode + 1)):
% if op:
    {"${op.name}", ${', '.join(name if entries else '{}' for _, name, entries in tables(op))}, \
${', '.join(boolean(p in op.properties) for p in ('effect', 'ordered', 'warp'))}},
% else:
    {},
% endif
% endfor
};

} // namespace mygpu::isa
