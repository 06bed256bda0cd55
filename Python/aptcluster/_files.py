"""Reading and writing."""
from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import math
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from ctypes import byref
from typing import Any, Union

import numpy as np

from ._arguments import described
from ._atoms import Atoms, Names, Packed, per_atom
from ._colours import distinct
from ._hdf5 import file_lock
from ._library import c, choice, constants, decoded, encoded, filled, items, types
from ._ranges import PackedRanges, check, choose_ranges, edited, lookup, made_by, sentences
from ._results import Array, Result, analyse, warn
from ._running import Call

Path = Union[str, 'os.PathLike[str]']

_FIELD_TYPES = ('i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'i8', 'u8', 'f4', 'f8')


@contextlib.contextmanager
def _opened(path: Path, columns: str, call: Call) -> Iterator[tuple[Any, Any, list[Any]]]:
    """The file, its description and its fields."""
    file, error = ctypes.c_void_p(), types['aptf_error']()
    hdf5 = c.aptf_data_format(encoded(path)) == constants['APTF_FORMAT_NXAPM']
    lock: Any = file_lock if hdf5 else contextlib.nullcontext()
    with lock:
        try:
            check(call.run(c.aptf_data_open_columns, encoded(path), encoded(columns),
                           call.for_files, None, byref(file), byref(error)), error, path)
            info = types['aptf_data_info'].from_address(c.aptf_data_describe(file))
            yield file, info, items(info.fields, types['aptf_field'], info.field_count)
        finally:
            c.aptf_data_close(file)


def field_names(path: Path) -> list[str]:
    with _opened(path, '', Call()) as (_, _, stored):
        return [decoded(each.name) for each in stored]


def _buffers(path: Path, count: int, stored: list[Any], wanted: list[str]) -> dict[str, Array]:
    known = {decoded(each.name): each for each in stored}
    for name in set(wanted).difference(known):
        raise ValueError(f'{path}: it has no field {name}, only {", ".join(known) or "none"}.')
    kinds = {'Points': np.dtype(('f4', 3)), 'MassToCharge': np.dtype('f4'), 'Ion': np.dtype('u2')}
    for name in wanted:
        parts = known[name].components
        kinds[name] = np.dtype((_FIELD_TYPES[known[name].type], (parts,) if parts > 1 else ()))
    if (size := count * sum(kind.itemsize for kind in kinds.values())) > c.aptc_available_memory(1):
        raise MemoryError(f'{path}: its ions would need {size / 1e9:.4g} GB of memory, more than '
                          'is free; set a stride, or use more machines.')
    return {name: np.empty(count, kind) for name, kind in kinds.items()}


def _symbols(elements: str | Iterable[str]) -> list[str]:
    return elements.replace(',', ' ').split() if isinstance(elements, str) else list(elements)


@described
def read(data: Path, ranges: Path | None = None, *, stride: int = 1, scale: float = 1,
         columns: str = '', crop: Sequence[float] | None = None,
         fields: Iterable[str] = (), elements: str | Iterable[str] = ()) -> Atoms:
    """Reads POS, ePOS, APT, ATO, NXapm, pyccapt or a text table, with RRNG, RNG or ENV ranges.

    Without `ranges`, it takes the file beside the data that has the same name, or the only one
    there. With `elements`, as in ["Fe", "Ni"], the ranges are made from the spectrum instead.
    """
    named = _symbols(elements)
    if named and ranges:
        raise ValueError('Give either ranges or the elements, not both.')
    if stride < 1:
        raise ValueError(f'The stride must be 1 or more, not {stride}.')
    if not 0 < scale < math.inf:
        raise ValueError(f'The scale must be above 0, not {scale:g}.')
    box = np.array(np.zeros(6) if crop is None else crop, float).reshape(6)
    call, kept, error = Call(), ctypes.c_int64(), types['aptf_error']()
    with _opened(data, columns, call) as (file, info, stored):
        kinds: dict[str, Any]
        doubts: list[str]
        if info.massless and not ranges:
            kinds, doubts = {**made_by(c.aptf_ranges_of_one_species)[0], 'range_file': ''}, []
        else:
            kinds, doubts = ({'range_file': ''}, []) if named else choose_ranges(data, ranges or '')
        count = -(-info.count // stride)
        arrays = _buffers(data, count, stored, list(fields))
        at = {name: array.ctypes.data for name, array in arrays.items()}
        extras = (ctypes.c_void_p * len(stored))(
            *(at.get(decoded(each.name)) if each.name != b'Points' else None for each in stored))
        with lookup(Atoms(np.empty((0, 3)), **kinds)) as ranging:
            request = filled(types['aptf_request'](), count=count, stride=stride, scale=scale,
                             positions=at['Points'], masses=at['MassToCharge'], ions=at['Ion'],
                             lookup=ranging, fields=ctypes.addressof(extras),
                             progress=call.for_files)
            check(call.run(c.aptf_data_read, file, byref(request), byref(kept), byref(error)),
                  error)
        lost, left = count - kept.value, kept.value
        if box.any() and not (left := c.aptf_data_crop(file, byref(request), left,
                                                       box.ctypes.data)):
            raise ValueError(f'{data}: no ion lies within the crop.')
        origin = Result({}, sentences(info.warnings) + doubts,
                        [f'{decoded(info.format_name)} file of {info.count} ions'])
    origin.lines += ([f'Positions multiplied by {scale:.4g}'] * (scale != 1)
                     + [f'Cropped to {left} ions'] * bool(box.any())
                     + [f'Ranges from {kinds["range_file"]}'] * bool(kinds['range_file']))
    origin.warnings += [f'{data}: {lost} ions have a coordinate that is not a finite number, and '
                        'are left out.'] * (lost > 0)
    warn(origin.warnings)
    arrays = {name: array[:left] for name, array in arrays.items()}
    atoms = Atoms(arrays.pop('Points'), arrays.pop('MassToCharge'), arrays.pop('Ion'), **kinds,
                  fields=arrays, stride=stride, origin=origin)
    if named:
        atoms = apply_ranges(atoms, elements=named)
        atoms.origin = Result({}, origin.warnings + atoms.warnings,
                              origin.lines + atoms.origin.lines)
    if stride == 1:
        limits = ','.join(f'{axis}={low!r}:{high!r}' for axis, (low, high)
                          in zip('xyz', box.clip(-1e38, 1e38).reshape(3, 2).tolist()))
        atoms.__dict__['_read'] = ({'data': os.path.abspath(data), 'scale': scale,
                                    'columns': columns, 'crop': limits * bool(box.any()),
                                    'elements': ','.join(named)},
                                   atoms.positions, atoms.ion)
    return atoms


def masses_of(atoms: Atoms) -> Array:
    if atoms.mass is None:
        raise ValueError('The input has no point array with one mass-to-charge ratio for each ion.')
    return per_atom('mass', atoms.mass, 'f4', len(atoms))


def ranged(atoms: Atoms) -> Atoms:
    """With the ions that follow from its own masses and ranges."""
    mass = masses_of(atoms)
    ion = np.empty(len(mass), 'u2')
    with lookup(atoms) as ranging:
        c.aptf_lookup_apply(ranging, mass.ctypes.data, len(mass), ion.ctypes.data)
    return dataclasses.replace(atoms, mass=mass, ion=ion)


@described
def apply_ranges(atoms: Atoms, ranges: Path | Iterable[Sequence[Any]] = '', *,
                 elements: str | Iterable[str] = ()) -> Atoms:
    """The same positions and masses, with other ions.

    `ranges` is a range file, or rows of low, high (Da) and ion, as in [(27.8, 28.2, "Fe")]. With
    `elements` instead, the ranges are made from the spectrum.
    """
    found = Result({}, [], [])
    if named := _symbols(elements):
        if ranges:
            raise ValueError('Give either ranges or the elements, not both.')
        packed, names = Packed(Atoms(atoms.positions, masses_of(atoms))), Names(named)
        found = analyse('aptc_find_ranges', byref(packed.struct), names.struct)
        ranges = zip(*(found.ranges[name].tolist() for name in ('Low', 'High', 'Name')))
    if not isinstance(ranges, (str, bytes, os.PathLike)):
        rows = [() if isinstance(row, str) else tuple(row) for row in ranges]
        if any(len(row) != 3 for row in rows):
            raise ValueError('Each range must be three things: low, high and the ion.')
        kinds, warnings = edited(atoms, [str(cell) for row in rows for cell in row])
        kinds['range_file'] = ''
    elif ranges:
        kinds, warnings = choose_ranges('', ranges)
    else:
        raise FileNotFoundError('The name of the range file is empty.')
    warn(warnings)
    return ranged(dataclasses.replace(atoms, **kinds,
                                      origin=Result({}, found.warnings + warnings, found.lines)))


@contextlib.contextmanager
def _output(path: Path) -> Iterator[tuple[Any, Any]]:
    """A file that gets its name if the block ends well, and the struct for its errors."""
    output, error = ctypes.c_void_p(), types['aptf_error']()
    check(c.aptf_output_open(encoded(path), byref(output), byref(error)), error)
    try:
        yield output, error
    except BaseException:
        c.aptf_output_discard(output)
        raise
    check(c.aptf_output_commit(output, byref(error)), error)


def _selections(names: list[str], ranges: Array | None) -> list[tuple[float, float, str]]:
    return [] if ranges is None else [(low, high, names[int(ion)]) for low, high, ion in ranges]


def write_ranges(path: str, atoms: Atoms, keep_other: bool = True) -> list[str]:
    """A file with other ranges is kept under another name. Returns the warnings."""
    with contextlib.suppress(OSError, ValueError):
        old = choose_ranges('', path)[0]
        if keep_other and (_selections(old['ion_names'], old['ion_ranges'])
                           == _selections(atoms.ion_names, atoms.ion_ranges)):
            return []
    ranges = PackedRanges(atoms)
    with _output(path) as (output, error):
        check(c.aptf_output_write_rrng(output, byref(ranges.struct), byref(error))
              or c.aptf_output_finish(output, byref(error)), error)
        if not keep_other or not os.path.exists(path):
            return []
        copy, number = f'{path}.bak', 1
        while os.path.exists(copy):
            copy = f'{path}.bak{(number := number + 1)}'
        shutil.copyfile(path, copy)
    return [f'{path} held other ranges, which are now in {copy}.']


@described
def write_pos(path: Path, atoms: Atoms, *, content: str = 'all ions',
              cluster_id: Array | None = None) -> None:
    """Writes a POS file, and its ranges as an RRNG file of the same name.

    With a `cluster_id`, `content` may also be IVAS's "clustered ions", or its "cluster index",
    which has the cluster's number in place of the mass.
    """
    kind = choice('content', content, ('all ions', 'clustered ions', 'cluster index'))
    if c.aptf_data_format(encoded(path)) not in (constants['APTF_FORMAT_UNKNOWN'],
                                                 constants['APTF_FORMAT_POS']):
        raise ValueError(f'{path}: the name is that of another format; end it in .pos, or use '
                         'write_atoms.')
    if not len(atoms):
        raise ValueError(f'{path}: there are no ions to write.')
    warnings = []
    if kind:
        if cluster_id is None:
            raise ValueError(f"{path}: the input has no ClusterId; save the clusterer's atoms.")
        labels = per_atom('cluster_id', cluster_id, 'i4', len(atoms))
        atoms, labels = atoms[labels > 0], labels[labels > 0]
    if kind == 2:
        numbers = range(1, min(labels.max(initial=0) + 1, constants['APTF_MAX_IONS']))
        warnings += ['The range file names only the first 65534 clusters.'] * bool(
            labels.max(initial=0) > len(numbers))
        atoms = Atoms(atoms.positions, labels,
                      ion_names=['Unranged', *(f'Cluster{n}' for n in numbers)],
                      ion_colors=np.array([distinct(max(n - 1, 0)) for n in (0, *numbers)]),
                      ion_ranges=np.array([(n - 0.1, n + 0.1, n) for n in numbers], 'f4'))
    mass = masses_of(atoms)
    positions = np.ascontiguousarray(atoms.positions, 'f4').reshape(len(mass), 3)
    with _output(path) as (output, error):
        check(c.aptf_output_append_pos(output, positions.ctypes.data, mass.ctypes.data, len(mass),
                                       byref(error))
              or c.aptf_output_finish(output, byref(error)), error)
        if atoms.ion_ranges is not None and len(atoms.ion_ranges):
            warnings += write_ranges(os.path.splitext(path)[0] + '.rrng', atoms)
    warn(warnings)
