"""The functions that the XML names. Most are the package's own, and the others only fit its
arguments to the properties."""
from __future__ import annotations

import ctypes
import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

import aptcluster
from aptcluster import Atoms, Result, Specimen, _files, _ranges
from aptcluster._atoms import per_atom
from aptcluster._library import c, decoded, filled
from aptcluster._results import analyse

from . import data


@dataclass
class Input:
    data: Any
    specimen: Specimen

    @property
    def atoms(self) -> Atoms:
        return self.specimen.atoms


def is_shown(chosen: dict[str, bool], name: str) -> bool:
    """An ion that has come since the choice was made is shown, unless that lists only ticks."""
    return chosen.get(name, name != 'Unranged' and (not chosen or 'Unranged' in chosen))


def _ticked(choice: dict[str, bool]) -> list[str]:
    return [name for name in choice if choice[name]]


def _with_tags(function: Any, atoms: Atoms, tags: Any) -> Any:
    ranges, ion = _ranges.PackedRanges(atoms), per_atom('Ion', atoms.ion, 'u2', len(atoms))
    return function(ctypes.byref(ranges.struct), ion.ctypes.data, len(ion), tags.ctypes.data)


def _tagged(atoms: Atoms) -> Atoms:
    _with_tags(c.aptf_tag_ions, atoms, tags := np.empty(len(atoms), 'u1'))
    atoms.fields = {**atoms.fields, 'IonTag': tags}
    return atoms


def doubts_of_tags(atoms: Atoms, tags: Any) -> list[str]:
    renamed = tags is not None and _with_tags(c.aptf_count_renamed, atoms,
                                              per_atom('IonTag', tags, 'u1', len(atoms)))
    return [decoded(c.aptf_renamed_warning())] * bool(renamed)


def read(_: None, file_name: list[list[str]], step: int, range_file: str,
         extra_fields: dict[str, bool], **keywords: Any) -> Atoms:
    paths = [name for name, in file_name if name]
    if not paths:
        raise ValueError('No file is chosen.')
    path, wanted = paths[step], _ticked(extra_fields)
    atoms = aptcluster.read(path, range_file, **keywords, fields=wanted and [
        name for name in _files.field_names(path) if name in wanted])
    atoms.origin.lines[1:1] = [f'This time step is {path}'] * (len(paths) > 1)
    return _tagged(atoms)


def apply_ranges(given: Input, range_file: str, elements: str, ranges: list[list[str]],
                 mass_array: list[Any]) -> Atoms:
    if not range_file and not elements and not ranges:
        raise ValueError('No range file is chosen, and the table of ranges is empty.')
    atoms = dataclasses.replace(given.atoms,
                                mass=data.get(given.data.GetPointData(), str(mass_array[-1])))
    return _tagged(aptcluster.apply_ranges(atoms, range_file or ('' if elements else ranges),
                                           elements=elements))


def write_pos(given: Input, file_name: str, content: str) -> None:
    aptcluster.write_pos(file_name, given.atoms, content=content,
                         cluster_id=data.get(given.data.GetPointData(), 'ClusterId'))


def write_ranges(given: Input, file_name: str) -> None:
    if given.atoms.ion_ranges is None or not len(given.atoms.ion_ranges):
        raise ValueError(f'{file_name}: the input has no ranges.')
    _files.write_ranges(file_name, given.atoms, keep_other=False)


def strain(given: Input, strain: float) -> Atoms:
    return aptcluster.strain(given.atoms, strain)


def atom_map(given: Input, ions: dict[str, bool], most_atoms: int, **keywords: Any) -> Result:
    names, labels = given.atoms.ion_names, data.get(given.data.GetPointData(), 'ClusterId')
    wanted = np.array([len(names) == 1 or is_shown(ions, name) for name in names], 'u1')
    shown = np.empty(len(given.atoms), 'u1')
    labels = None if labels is None else per_atom('ClusterId', labels, 'i4', len(shown))
    options = filled(c.aptc_view_defaults(), ions=wanted.ctypes.data, most=most_atoms, **keywords,
                     cluster_id=None if labels is None else labels.ctypes.data)
    result = analyse('aptc_thin_for_view', ctypes.byref(given.specimen.packed.struct),
                     ctypes.byref(options), shown.ctypes.data)
    result.arrays['shown'] = shown
    return result


def profile(given: Input, **keywords: Any) -> Result:
    probes = data.get(given.data.GetFieldData(), 'BoundaryProbes')
    labels = data.get(given.data.GetPointData(), 'ClusterId')
    clusters = Result({} if probes is None else {'probes': {'BoundaryProbes': probes}}, [], [],
                      {} if labels is None else {'ClusterId': labels})
    result = aptcluster.profile(given.specimen, **keywords, clusters=clusters)
    ends = ('({:.4g}, {:.4g}, {:.4g})'.format(*end) for end in result.cylinder.values())
    result.lines[:0] = ['From {} to {}'.format(*ends)] * bool(keywords['feature'])
    return result


def result_table(given: Input, table: str) -> Result:
    packed = (fields := given.data.GetFieldData()).GetArray(table)
    if packed is None or not packed.HasAComponentName():
        raise ValueError(f'The input has no table "{table}"; take the atoms of an APT Clusterer '
                         'that has measured it.')
    columns = {}
    for number, values in enumerate(data.get(fields, table).T):
        texts = data.get(fields, f'{table}.{(name := packed.GetComponentName(number))}')
        columns[name] = values if texts is None else np.array(texts, str)
    return Result({'table': columns}, [], [])


_OWN = {each.__name__: each for each in (read, apply_ranges, write_pos, write_ranges, strain,
                                         atom_map, profile, result_table)}


def call(name: str, given: Input | None, keywords: dict[str, Any]) -> Any:
    if name in _OWN:
        return _OWN[name](given, **keywords)  # type: ignore[operator]
    plain = {key: _ticked(value) if isinstance(value, dict) else value
             for key, value in keywords.items()}
    return getattr(aptcluster, name)(*([given.specimen] if given else []), **plain)
