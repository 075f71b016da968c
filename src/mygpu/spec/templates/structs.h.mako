## SPDX-License-Identifier: MIT
<%
spec = specs[0]

def element_type(f):
    if f.kind in ('uint', 'hex', 'address'):
        return 'uint64_t' if f.bits > 32 else 'uint32_t'
    return 'int32_t' if f.kind == 'int' else f.type_name

def member_type(f):
    return f'std::array<{element_type(f)}, {len(f.starts)}>' if f.is_array else element_type(f)

def default(f):
    return '' if f.default is None else f'{f.type_name}::{f.default}' if f.kind == 'enum' else f.default

def elements(s):
    for f in s.fields:
        for i, start in enumerate(f.starts):
            yield f, f'{f.name}[{i}]' if f.is_array else f.name, start
%>\
// Generated from ${spec.name}.xml. Do not edit.
#pragma once

#include "mygpu/spec/packing.h"
% for other in spec.imports:
#include "mygpu/spec/${other.name}.h"
% endfor

namespace mygpu::spec {
% for e in spec.enums:

enum class ${e.name} : uint8_t {
% for v in e.values:
    ${v.name} = ${v.number},
% endfor
};
inline constexpr uint32_t k${e.name}Count = ${max(v.number for v in e.values) + 1}; ///< one more than the highest

constexpr bool is_valid(${e.name} value)
{
    switch (value) {
% for v in e.values:
    case ${e.name}::${v.name}:
% endfor
        return true;
    }
    return false;
}
% if any('size' in v.attributes for v in e.values):

constexpr ElementShape shape_of(${e.name} value)
{
    switch (value) {
% for v in e.values:
    case ${e.name}::${v.name}: return {${v.attributes.get('size', 0)}, ${v.attributes.get('block', '1x1').replace('x', ', ')}};
% endfor
    }
    return {};
}
% endif
% endfor
% if spec.packets:

enum class PacketOpcode : uint16_t {
% for s in spec.packets:
    ${s.name} = ${s.opcode},
% endfor
};
% endif
% for s in spec.structs:

struct ${s.name} {
    static constexpr const char* kName = "${s.name}";
    static constexpr uint32_t kSize_B = ${s.size};
% if s.opcode is not None:
    static constexpr PacketOpcode kOpcode = PacketOpcode::${s.name};
% endif
% for f in s.fields:
    ${member_type(f)} ${f.name}{${default(f)}};
% endfor

    /// The words must start as zero.
    constexpr void pack_words([[maybe_unused]] uint32_t* words) const
    {
% for f, name, start in elements(s):
% if f.kind == 'struct':
        ${name}.pack_words(words + ${start // 32});
% else:
        put_field<${start}, ${f.bits}>(words, ${name});
% endif
% endfor
    }

    /// False if a reserved bit is set or an enum is unknown.
    [[nodiscard]] constexpr bool unpack_words([[maybe_unused]] const uint32_t* words)
    {
        uint32_t bad = 0;
% for word, mask in enumerate(s.reserved_masks()):
% if mask:
        bad |= words[${word}] & ${hex(mask)}U;
% endif
% endfor
% for f, name, start in elements(s):
% if f.kind == 'struct':
        bad |= !${name}.unpack_words(words + ${start // 32});
% else:
        get_field<${start}, ${f.bits}>(words, ${name});
% if f.kind == 'enum':
        bad |= !is_valid(${name});
% endif
% endif
% endfor
        return bad == 0;
    }

    bool operator==(const ${s.name}&) const = default;
};
% endfor
% if spec.packets:

/// Calls `visitor` with a default packet of the opcode's type. False if there is no such packet.
template <typename Visitor>
bool visit_packet_type(PacketOpcode opcode, Visitor&& visitor)
{
    switch (opcode) {
% for s in spec.packets:
    case PacketOpcode::${s.name}: visitor(${s.name}{}); return true;
% endfor
    }
    return false;
}
% endif

} // namespace mygpu::spec
