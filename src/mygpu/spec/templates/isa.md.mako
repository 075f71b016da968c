<%doc>SPDX-License-Identifier: MIT</%doc>\
<%
H2, H3 = '##', '###'

def operands(slots):
    return ', '.join(f'[{o.name}]' if o.optional else o.name for o in slots)

def modifiers(op):
    return ', '.join(f'{m.name}: ' + (f'[{m.type}](#{m.type.lower()})' if m.enum else m.type) for m in op.modifiers)

def notes(op):
    return ' '.join(filter(None, [*(f'*{p}*' for p in op.properties), op.doc]))
%>\
<!-- Generated from src/mygpu/spec/isa.xml. Do not edit. -->
# Instruction set

${isa.doc}

There are ${isa.registers} registers, and ${f'{isa.uniforms:,}'} read-only uniform registers that hold one value for all lanes.

${H2} Encoding

An instruction is a list of 16-bit slots: its opcode, destinations, sources and modifiers, in the order of the
tables below, padded with zero to a whole 32-bit word. One word for each literal follows, in the order of the sources.

| An operand's bits 15:14 | Kind | Bits 13:0 |
|---|---|---|
| 0 | none, allowed only where the tables show [brackets] | zero |
| 1 | register | its index |
| 2 | uniform register; not a destination | its index |
| 3 | literal; not a destination | zero |

${H2} Assembly

```
load_input r0, location=5, component=0      ; a comment
flt r1, r0, 0.5
if r1
    load_buffer x=r2, y=r3, buffer=0, offset=u4, space=StorageBuffer, uniform
    ffma r0, r2, r3, -1.0
end_if
store_output r0, location=0, component=3
end
```

- One instruction a line. Letter case does not matter.
- `r7` is a register and `u7` a uniform register. A literal is an integer (`-3`, `0xff`) or, with a point or an
  exponent, a float (`1.0`, `2e-3`).
- Any slot can be given as `name=value`. Operands without a name fill the required slots in order.
- A modifier that is left out is zero, or 1 for `range`. A bool's name alone sets it.

${H2} Instructions

*effect*: changes something besides its destinations. *ordered*: reads what effects write. *warp*: depends on which
other lanes are active.
% for group in isa.groups:

${H3} ${group.name}

% if group.doc:
${group.doc}

% endif
| Opcode | Name | Destinations | Sources | Modifiers | Notes |
|---|---|---|---|---|---|
% for op in group.ops:
| ${op.opcode} | `${op.name}` | ${operands(op.destinations)} | ${operands(op.sources)} | ${modifiers(op)} | ${notes(op)} |
% endfor
% endfor

${H2} Enums
% for e in isa.enums:

${H3} ${e.name}

% if e.doc:
${e.doc}

% endif
| Value | Name | Notes |
|---|---|---|
% for v in e.values:
| ${v.number} | ${v.name} | ${v.attributes.get('doc', '')} |
% endfor
% endfor
