# SPDX-License-Identifier: MIT
"""Reads the XML that describes the instruction set."""

import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from structs import Enum, check_numbers, parse_enum, stated

PROPERTIES = ('effect', 'ordered', 'warp')


def camel_case(name: str) -> str:
    return ''.join(word.capitalize() for word in name.split('_'))


@dataclass
class Operand:
    name: str
    optional: bool


@dataclass
class Modifier:
    name: str
    type: str
    enum: Optional[Enum]
    default: Optional[int]


@dataclass
class Op:
    name: str
    opcode: int
    doc: str
    destinations: list[Operand]
    sources: list[Operand]
    modifiers: list[Modifier]
    properties: list[str]

    @property
    def type_name(self) -> str:
        return camel_case(self.name)

    def slots(self) -> list[tuple[str, int]]:
        """Each slot's name, with its place among the slots of its own kind."""
        kinds = ([o.name for o in self.destinations], [o.name for o in self.sources],
                 [m.name for m in self.modifiers])
        return [(name, place) for names in kinds for place, name in enumerate(names)]


@dataclass
class Group:
    name: str
    doc: str
    ops: list[Op]


@dataclass
class Isa:
    doc: str
    registers: int
    uniforms: int
    enums: list[Enum]
    groups: list[Group]

    @property
    def ops(self) -> list[Op]:
        return sorted((op for group in self.groups for op in group.ops), key=lambda op: op.opcode)


def parse_operands(text: str) -> list[Operand]:
    return [Operand(word.rstrip('?'), word.endswith('?')) for word in text.split()]


def parse_modifier(word: str, enums: dict[str, Enum]) -> Modifier:
    declaration, _, default = word.partition('=')
    name, type_ = declaration.split(':')
    return Modifier(name, type_, None if type_ in ('uint', 'bool') else enums[type_], int(default) if default else None)


def parse_op(element: ET.Element, group: ET.Element, enums: dict[str, Enum]) -> Op:
    op = Op(element.attrib['name'], int(stated(element, 'opcode')), element.get('doc', ''),
            parse_operands(element.get('dst', '')), parse_operands(element.get('src', '')),
            [parse_modifier(word, enums) for word in element.get('mod', '').split()],
            [name for name in PROPERTIES if element.get(name, group.get(name)) == 'true'])
    if len(dict(op.slots())) != len(op.slots()):
        raise ValueError(f'{op.name}: two slots have one name')
    return op


def load(path: Path) -> Isa:
    root = ET.parse(path).getroot()
    enums = {element.attrib['name']: parse_enum(element) for element in root.findall('enum')}
    groups = [Group(group.attrib['name'], group.get('doc', ''), [parse_op(element, group, enums) for element in group])
              for group in root.findall('group')]
    isa = Isa(root.attrib['doc'], int(root.attrib['registers']), int(root.attrib['uniforms']),
              list(enums.values()), groups)
    check_numbers('instructions', [(op.name, op.opcode) for op in isa.ops], bits=16)
    return isa
