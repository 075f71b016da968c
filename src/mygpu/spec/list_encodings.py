# SPDX-License-Identifier: MIT
"""Prints every encoding that the XML describes, one a line.

At a release, keep the output as released.txt. The tests then demand that each of its lines stays true.
"""

from pathlib import Path
from typing import Iterator

import isa
import structs

FOLDER = Path(__file__).resolve().parent
SPECS = ('constants', 'formats', 'images', 'state', 'commands')


def _enums(prefix: str, enums: list[structs.Enum]) -> Iterator[str]:
    for enum in enums:
        for value in enum.values:
            shape = ''.join(f', {key} {value.attributes[key]}' for key in ('size', 'block') if key in value.attributes)
            yield f'enum {prefix}{enum.name}.{value.name} = {value.number}{shape}'


def _struct(struct: structs.Struct) -> Iterator[str]:
    # A packet carries its length, and so may grow. The size of a descriptor is the stride of its tables.
    yield f'struct {struct.name} = {struct.size} bytes' if struct.opcode is None else (
        f'packet {struct.name} = {struct.opcode}')
    for field in struct.fields:
        word, bit = divmod(field.starts[0], 32)
        default = '' if field.default is None else f', starts as {field.default}'
        yield (f'field {struct.name}.{field.name} = {word}:{bit}, '
               f'{len(field.starts)} x {field.bits} bits of {field.type_name}{default}')


def _op(op: isa.Op) -> str:
    destinations, sources = (' '.join(operand.name + '?' * operand.optional for operand in operands)
                             for operands in (op.destinations, op.sources))
    modifiers = ' '.join(f'{m.name}:{m.type}' + ('' if m.default is None else f'={m.default}') for m in op.modifiers)
    return f'op {op.name} = {op.opcode} [{destinations}] [{sources}] [{modifiers}]'


def encodings(folder: Path) -> Iterator[str]:
    for name in SPECS:
        spec = structs.load(folder / f'{name}.xml')
        # A limit may rise and the revision does. The other constants are a part of what a stream means.
        yield from (f'constant {constant.name} = {constant.value}' for constant in spec.constants
                    if not constant.name.startswith(('Max', 'Revision')))
        yield from _enums('', spec.enums)
        for struct in spec.structs:
            yield from _struct(struct)
    instructions = isa.load(folder / 'isa.xml')
    yield from _enums('isa.', instructions.enums)
    yield from map(_op, instructions.ops)


if __name__ == '__main__':
    print(*encodings(FOLDER), sep='\n')
