# SPDX-License-Identifier: MIT
"""Reads the XML that describes packets and descriptors, and works out where each field lies.

Fields are laid out in order from bit 0. One of under 32 bits never straddles a word, and a larger one starts
a word. Every bit that no field takes is reserved and must be zero, so a field may only ever be added at the end.
"""

import xml.etree.ElementTree as ET
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Union

BASIC_BITS = {'uint': 32, 'hex': 32, 'int': 32, 'float': 32, 'bool': 1, 'address': 64}


@dataclass
class EnumValue:
    name: str
    number: int
    attributes: dict[str, str]


@dataclass
class Enum:
    name: str
    doc: str
    values: list[EnumValue]


@dataclass
class Field:
    name: str
    doc: str
    type: Union[str, Enum, 'Struct']
    bits: int
    starts: list[int]  # the first bit of each element
    is_array: bool
    default: Optional[str]
    points_to: Optional[str]
    length: Optional[str]

    @property
    def kind(self) -> str:
        if isinstance(self.type, str):
            return self.type
        return 'enum' if isinstance(self.type, Enum) else 'struct'

    @property
    def type_name(self) -> str:
        return self.type if isinstance(self.type, str) else self.type.name


@dataclass
class Struct:
    name: str
    doc: str
    size: int  # bytes
    opcode: Optional[int]  # packets only
    fields: list[Field] = field(default_factory=list)

    def reserved_masks(self) -> list[int]:
        """For each word, the bits that must be zero."""
        used = sum(((1 << f.bits) - 1) << start for f in self.fields for start in f.starts)
        return [~(used >> (32 * word)) & 0xffffffff for word in range(self.size // 4)]


@dataclass
class Spec:
    name: str
    title: str
    doc: str
    imports: list['Spec']
    enums: list[Enum] = field(default_factory=list)
    structs: list[Struct] = field(default_factory=list)

    @property
    def packets(self) -> list[Struct]:
        return [s for s in self.structs if s.opcode is not None]

    def find_type(self, name: str) -> Union[str, Enum, Struct]:
        if name in BASIC_BITS:
            return name
        for spec in [self, *self.imports]:
            types: list[Union[Enum, Struct]] = [*spec.enums, *spec.structs]
            for candidate in types:
                if candidate.name == name:
                    return candidate
        raise ValueError(f'{self.name}.xml: unknown type {name}')


def parse_enum(element: ET.Element) -> Enum:
    values = []
    number = 0
    for child in element:
        number = int(child.get('value', str(number)), 0)
        values.append(EnumValue(child.attrib['name'], number, dict(child.attrib)))
        number += 1
    return Enum(element.attrib['name'], element.get('doc', ''), values)


def parse_field(element: ET.Element, spec: Spec, cursor: int) -> Field:
    name = element.attrib['name']
    type_ = spec.find_type(element.attrib['type'])
    if isinstance(type_, Struct):
        bits = type_.size * 8
    elif isinstance(type_, Enum):
        bits = int(element.attrib['bits'])
        if any(value.number >> bits for value in type_.values):
            raise ValueError(f'{name}: {type_.name} does not fit in {bits} bits')
    else:
        bits = int(element.get('bits', str(BASIC_BITS[type_])))
    starts = []
    for _ in range(int(element.get('count', '1'))):
        if cursor % 32 + bits > 32:
            cursor += -cursor % 32
        starts.append(cursor)
        cursor += bits
    return Field(name, element.get('doc', ''), type_, bits, starts, 'count' in element.attrib,
                 element.get('default'), element.get('points_to'), element.get('length'))


def parse_struct(element: ET.Element, spec: Spec) -> Struct:
    opcode = int(element.attrib['opcode']) if element.tag == 'packet' else None
    struct = Struct(element.attrib['name'], element.get('doc', ''), int(element.attrib['size']), opcode)
    cursor = 0
    for child in element:
        if child.tag == 'reserved':
            cursor += int(child.attrib['bits'])
            continue
        struct.fields.append(parse_field(child, spec, cursor))
        cursor = struct.fields[-1].starts[-1] + struct.fields[-1].bits
    if cursor > struct.size * 8 or struct.size % 4:
        raise ValueError(f'{struct.name}: {cursor} bits of fields, but a size of {struct.size} bytes')
    return struct


def load(path: Path) -> Spec:
    root = ET.parse(path).getroot()
    imports = [load(path.with_name(f'{name}.xml')) for name in root.get('imports', '').split()]
    spec = Spec(path.stem, root.attrib['title'], root.get('doc', ''), imports)
    for element in root:
        if element.tag == 'enum':
            spec.enums.append(parse_enum(element))
        else:
            spec.structs.append(parse_struct(element, spec))
    return spec
