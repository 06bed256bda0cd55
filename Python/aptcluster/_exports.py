"""Atoms and their labels, for other programs."""
from __future__ import annotations

import base64
import csv
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ._arguments import described
from ._atoms import Atoms, Packed, per_atom
from ._cells import as_text
from ._results import Array, Clusters, Table

ROWS = 3 << 16  # at a time
VTK_TYPES = {'f': 'Float', 'i': 'Int', 'u': 'UInt'}


def _rows(columns: list[Array], layout: str) -> Iterator[bytes]:
    for first in range(0, len(columns[0]), ROWS):
        part = zip(*(column[first:first + ROWS].tolist() for column in columns))
        yield ''.join(map(layout.__mod__, part)).encode(errors='replace')


def _layouts(arrays: list[Array]) -> list[str]:
    return [{'f4': '%.9g', 'f8': '%.17g'}.get(each.dtype.str[1:], '%s') for each in arrays]


def _csv(xyz: Array, columns: Table, names: list[str], ion: Array) -> Iterator[bytes]:
    def quoted(name: str) -> str:
        csv.writer(text := io.StringIO()).writerow([as_text(name)])
        return text.getvalue()[:-2]
    arrays = [*xyz.T, *columns.values(), np.array(list(map(quoted, names)), object)[ion]]
    heads = [{'MassToCharge': 'm/z'}.get(name, name) for name in columns]
    yield ','.join(['x', 'y', 'z', *heads, 'IonName']).encode() + b'\n'
    yield from _rows(arrays, ','.join(_layouts(arrays)) + '\n')


def _xyz(xyz: Array, columns: Table, names: list[str], ion: Array) -> Iterator[bytes]:
    species = np.array([re.sub(r'[\s"]', '_', name) or '_' for name in names], object)
    arrays = [species[ion], *xyz.T, *columns.values()]
    kinds = ''.join(f':{name}:{"R" if each.dtype.kind == "f" else "I"}:1'
                    for name, each in columns.items())
    yield f'{len(xyz)}\nProperties=species:S:1:pos:R:3{kinds}\n'.encode()
    yield from _rows(arrays, ' '.join(_layouts(arrays)) + '\n')


def _vtk_array(name: str, values: Array) -> Iterator[bytes]:
    yield (f'<DataArray type="{VTK_TYPES[values.dtype.kind]}{8 * values.itemsize}" Name="{name}" '
           f'NumberOfComponents="{values.shape[1] if values.ndim > 1 else 1}" format="binary">'
           ).encode()
    data = np.ascontiguousarray(values, values.dtype.newbyteorder('<')).tobytes()
    yield base64.b64encode(len(data).to_bytes(8, 'little') + data) + b'</DataArray>\n'


def _vtp(xyz: Array, columns: Table, names: list[str], ion: Array) -> Iterator[bytes]:
    letters = ' '.join(map(str, b''.join(name.encode(errors='replace') + b'\0' for name in names)))
    yield ('<?xml version="1.0"?>\n<VTKFile type="PolyData" version="1.0" header_type="UInt64" '
           'byte_order="LittleEndian"><PolyData>\n<FieldData><Array type="String" Name="IonNames" '
           f'NumberOfTuples="{len(names)}" format="ascii">{letters}</Array></FieldData>\n'
           f'<Piece NumberOfPoints="{len(xyz)}" NumberOfVerts="{len(xyz)}">\n').encode()
    each = np.arange(len(xyz), dtype='i8')
    for part, arrays in (('PointData', columns), ('Points', {'Points': xyz}),
                         ('Verts', {'connectivity': each, 'offsets': each + 1})):
        yield f'<{part}>\n'.encode()
        for name, values in arrays.items():
            yield from _vtk_array(name, values)
        yield f'</{part}>\n'.encode()
    yield b'</Piece></PolyData></VTKFile>\n'


@described
def write_atoms(path: str | os.PathLike[str], atoms: Atoms,
                clusters: Clusters | None = None) -> None:
    """Writes the atoms, with the labels of any `clusters`, as the name says: .vtp for ParaView,
    .xyz for OVITO, or .csv for pandas. The file gets its name only when it is whole."""
    target = Path(path)
    write = {'.vtp': _vtp, '.xyz': _xyz, '.csv': _csv}.get(target.suffix.lower())
    if not write:
        raise ValueError(f'{target}: the name must end in .vtp, .xyz or .csv.')
    arrays = Packed(atoms).arrays
    xyz = arrays['positions']
    ion = arrays.get('ion', np.zeros(len(xyz), 'u2'))
    if ion.max(initial=0) >= len(atoms.ion_names):
        raise ValueError('Some atoms have an ion number beyond those that have names.')
    columns = {**({'MassToCharge': arrays['mass']} if 'mass' in arrays else {}), 'Ion': ion,
               **{name: per_atom(name, values, values.dtype, len(xyz))
                  for name, values in (clusters.arrays if clusters else {}).items()}}
    partial = target.with_name(f'.{target.name}.{os.getpid()}.partial')
    try:
        with open(partial, 'wb') as file:
            file.writelines(write(xyz, columns, list(atoms.ion_names), ion))
        partial.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(target)) from None
    finally:
        partial.unlink(missing_ok=True)
