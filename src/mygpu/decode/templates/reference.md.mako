## SPDX-License-Identifier: MIT
<%!
def link(spec, name):
    home = next(s for s in [spec, *spec.imports] if any(t.name == name for t in [*s.enums, *s.structs]))
    return f"[{name}]({'' if home is spec else home.name + '.md'}#{name.lower()})"

def place(f):
    first, end = f.starts[0], f.starts[-1] + f.bits
    if first % 32 == 0 and end % 32 == 0:
        return f'{first // 32}' if end - first == 32 else f'{first // 32} to {end // 32 - 1}'
    if first // 32 != (end - 1) // 32:
        return f'{first // 32}:{first % 32} to {(end - 1) // 32}:{(end - 1) % 32}'
    return f'{first // 32}:{first % 32}' + ('' if end - first == 1 else f'-{(end - 1) % 32}')

def type_of(spec, f):
    text = link(spec, f.type_name) if f.kind in ('enum', 'struct') else f.type_name
    if f.points_to:
        target = link(spec, f.points_to) if f.points_to[0].isupper() else f.points_to
        text += f' of {target}' + (f', sized by `{f.length}`' if f.length else '')
    if f.is_array:
        text = f'{len(f.starts)} × {text}' + (f' of {f.bits} bits' if f.bits < 32 else '')
    return text

def notes(f):
    return ' '.join(filter(None, [f.doc, f.default and f'Starts as {f.default}.']))

def value_notes(v):
    size, block = v.attributes.get('size'), v.attributes.get('block')
    shape = size and f"{size} B{f' for {block} texels' if block else ''}."
    return ' '.join(filter(None, [shape, v.attributes.get('doc')]))

def summary(s):
    opcode = '' if s.opcode is None else f'Opcode {s.opcode}. '
    return f'{opcode}{s.size} bytes. {s.doc}'.strip()
%>\
<% spec = specs[0] %>\
<!-- Generated from src/mygpu/spec/${spec.name}.xml: edit that, not this. -->
# ${spec.title}

${spec.doc}
% if spec.constants:

| Name | Value | Meaning |
|---|---|---|
% for c in spec.constants:
| `${c.name}` | ${f'{c.value:,}'} | ${c.doc} |
% endfor
% endif
% if spec.structs:

A field's place is given in little-endian 32-bit words, as `word` or `word:bits`${', counted from after the header' if spec.packets else ''}.
Every bit that no field takes must be zero.
% endif
% for s in spec.structs:

${'##'} ${s.name}

${summary(s)}
% if s.fields:

| Place | Field | Type | Notes |
|---|---|---|---|
% for f in s.fields:
| ${place(f)} | `${f.name}` | ${type_of(spec, f)} | ${notes(f)} |
% endfor
% endif
% endfor
% for e in spec.enums:

${'##'} ${e.name}
% if e.doc:

${e.doc}
% endif

| Value | Name | Notes |
|---|---|---|
% for v in e.values:
| ${v.number} | ${v.name} | ${value_notes(v)} |
% endfor
% endfor
