# SPDX-License-Identifier: MIT
"""Reads and checks the XML that describes packets, descriptors and constants.

The XML states every number, so that adding one thing cannot renumber another. A field's `start` is `word:bit`, in
little-endian 32-bit words. A field of under 32 bits never straddles a word, and a larger one starts a word. The
elements of an array follow one another by the same rule. Every bit that no field takes is reserved and must be zero.
"""

import xml.etree.ElementTree as ET
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable, Optional, Union

BASIC_BITS = {'uint': 32, 'hex': 32, 'int': 32, 'float': 32, 'bool': 1, 'address': 64}


@dataclass
class Constant:
    name: str
    type: str
    value: int
    doc: str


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
    constants: list[Constant] = field(default_factory=list)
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


def stated(element: ET.Element, attribute: str) -> str:
    """An attribute that has no default, because its value is a part of an encoding."""
    if attribute not in element.attrib:
        raise ValueError(f'{element.get("name")}: this {element.tag} must state its `{attribute}`')
    return element.attrib[attribute]


def check_numbers(what: str, numbered: Iterable[tuple[str, int]], bits: int) -> None:
    """Refuses a name or a number that stands twice, and a number that does not fit."""
    names: dict[int, str] = {}
    for name, number in numbered:
        if number in names:
            raise ValueError(f'{what}: {names[number]} and {name} both have the number {number}')
        if name in names.values():
            raise ValueError(f'{what}: {name} stands twice')
        if not 0 <= number < 1 << bits:
            raise ValueError(f'{what}: the number of {name} does not fit in {bits} bits')
        names[number] = name


def parse_enum(element: ET.Element) -> Enum:
    values = [EnumValue(child.attrib['name'], int(stated(child, 'value'), 0), dict(child.attrib)) for child in element]
    check_numbers(element.attrib['name'], [(value.name, value.number) for value in values], bits=8)
    return Enum(element.attrib['name'], element.get('doc', ''), values)


def parse_field(element: ET.Element, spec: Spec) -> Field:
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
    word, bit = map(int, stated(element, 'start').split(':'))
    if bit != 0 and bit + bits > 32:
        raise ValueError(f'{name}: {bits} bits from bit {bit} would straddle two words')
    cursor = 32 * word + bit
    starts = []
    for _ in range(int(element.get('count', '1'))):
        if cursor % 32 + bits > 32:
            cursor += -cursor % 32
        starts.append(cursor)
        cursor += bits
    return Field(name, element.get('doc', ''), type_, bits, starts, 'count' in element.attrib,
                 element.get('default'), element.get('points_to'), element.get('length'))


def parse_struct(element: ET.Element, spec: Spec) -> Struct:
    opcode = int(stated(element, 'opcode')) if element.tag == 'packet' else None
    struct = Struct(element.attrib['name'], element.get('doc', ''), int(stated(element, 'size')), opcode)
    cursor = 0
    for child in element:
        added = parse_field(child, spec)
        if added.starts[0] < cursor:
            raise ValueError(f'{struct.name}: {added.name} starts before the end of {struct.fields[-1].name}')
        struct.fields.append(added)
        cursor = added.starts[-1] + added.bits
    if cursor > struct.size * 8 or struct.size % 4:
        raise ValueError(f'{struct.name}: {cursor} bits of fields, but a size of {struct.size} bytes')
    return struct


def load(path: Path) -> Spec:
    root = ET.parse(path).getroot()
    imports = [load(path.with_name(f'{name}.xml')) for name in root.get('imports', '').split()]
    spec = Spec(path.stem, root.attrib['title'], root.get('doc', ''), imports)
    for element in root:
        if element.tag == 'constant':
            spec.constants.append(Constant(element.attrib['name'], element.get('type', 'uint'),
                                           int(stated(element, 'value'), 0), element.attrib['doc']))
        elif element.tag == 'enum':
            spec.enums.append(parse_enum(element))
        else:
            spec.structs.append(parse_struct(element, spec))
    check_numbers('packets', [(s.name, s.opcode) for s in spec.structs if s.opcode is not None], bits=16)
    return spec
