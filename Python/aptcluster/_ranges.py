"""The ion types and ranges of `Atoms`, to and from the parsers' form."""
from __future__ import annotations

import contextlib
import ctypes
import functools
import os
from collections.abc import Iterator
from ctypes import byref
from typing import Any

import numpy as np

from ._atoms import Atoms
from ._colours import Colour, distinct
from ._hdf5 import file_lock
from ._library import c, constants, decoded, encoded, items, texts, types
from ._running import Call


def check(status: int, error: Any, path: str | os.PathLike[str] = '') -> None:
    if status == constants['APTF_ERROR_IO']:
        missing = path and not os.path.lexists(path)
        raise (FileNotFoundError if missing else OSError)(decoded(error.message))
    if status:
        raise (MemoryError if status == constants['APTF_ERROR_MEMORY'] else ValueError)(
            decoded(error.message))


def sentences(warnings: Any) -> list[str]:
    return [decoded(each) for each in items(warnings.sentences, ctypes.c_char_p, warnings.count)]


def made_by(function: Any, *arguments: Any, after: tuple[Any, ...] = (),
            path: str | os.PathLike[str] = '') -> tuple[dict[str, Any], list[str]]:
    """What a function of the parsers fills in: the ion types, as keywords of `Atoms`, and the
    warnings. `after` are its arguments between the ranges and the error."""
    found, error = types['aptf_ranges'](), types['aptf_error']()
    check(function(*arguments, byref(found), *after, byref(error)), error, path)
    try:
        ions = items(found.ions, types['aptf_ion'], found.ion_count)
        formulas = [' '.join(f'{decoded(each.symbol)}:{each.count}' for each in
                             items(ion.elements, types['aptf_element'], ion.element_count))
                    for ion in ions]
        ranges = [(each.low, each.high, each.ion)
                  for each in items(found.ranges, types['aptf_range'], found.range_count)]
        return {'ion_names': [decoded(ion.name) for ion in ions], 'ion_formulas': formulas,
                'ion_colors': np.divide([ion.colour[:] for ion in ions], 255),
                'ion_volumes': np.array([ion.volume for ion in ions]),
                'ion_ranges': np.array(ranges, 'f4').reshape(-1, 3)}, sentences(found.warnings)
    finally:
        c.aptf_ranges_free(byref(found))


def choose_ranges(data: str | os.PathLike[str],
                  given: str | os.PathLike[str]) -> tuple[dict[str, Any], list[str]]:
    """Those of the given file, or with "" those that belong to the data."""
    used = ctypes.create_string_buffer(constants['APTF_PATH_SIZE'])
    with file_lock:
        # On a thread that Ctrl-C does not reach, as it would be lost in a call back to h5py.
        kinds, warnings = made_by(functools.partial(Call().run, c.aptf_ranges_choose),
                                  encoded(data), encoded(given), after=(used,), path=given)
    return {**kinds, 'range_file': os.fspath(given) or decoded(used.value)}, warnings


def edited(atoms: Atoms, cells: list[str]) -> tuple[dict[str, Any], list[str]]:
    """From rows of low, high and ion. The ions of `atoms` keep their elements and colours."""
    known = PackedRanges(atoms)
    return made_by(c.aptf_ranges_from_cells, texts(cells), len(cells) // 3, byref(known.struct))


def element_colours(atoms: Atoms) -> dict[str, Colour]:
    ranges = PackedRanges(atoms)
    swatches = (types['aptf_swatch'] * c.aptf_colour_elements(byref(ranges.struct), None))()
    return {decoded(each.name): tuple(each.colour)
            for each in swatches[:c.aptf_colour_elements(byref(ranges.struct), swatches)]}


class PackedRanges:
    """An aptf_ranges, and all that it points to."""

    def __init__(self, atoms: Atoms) -> None:
        self._ions, self._elements = (types['aptf_ion'] * len(atoms.ion_names))(), []
        formulas = [*atoms.ion_formulas, *[''] * len(self._ions)]
        for number, (ion, name) in enumerate(zip(self._ions, atoms.ion_names)):
            terms = [term.rpartition(':') for term in formulas[number].split()]
            self._elements.append((types['aptf_element'] * len(terms))(
                *((encoded(symbol), int(count)) for symbol, _, count in terms)))
            colour = distinct(number) if atoms.ion_colors is None else atoms.ion_colors[number]
            ion.name, ion.colour = encoded(name), tuple(round(255 * part) for part in colour)
            ion.volume = 0 if atoms.ion_volumes is None else atoms.ion_volumes[number]
            ion.elements, ion.element_count = ctypes.addressof(self._elements[-1]), len(terms)
        rows = np.reshape([] if atoms.ion_ranges is None else atoms.ion_ranges, (-1, 3)).tolist()
        kept = [(low, high, int(ion)) for low, high, ion in rows if 1 <= ion < len(self._ions)]
        self._ranges = (types['aptf_range'] * len(kept))(*kept)
        self.struct = types['aptf_ranges'](ctypes.addressof(self._ions), len(self._ions),
                                           ctypes.addressof(self._ranges), len(kept))


@contextlib.contextmanager
def lookup(atoms: Atoms) -> Iterator[int | None]:
    ranges, made, error = PackedRanges(atoms), ctypes.c_void_p(), types['aptf_error']()
    check(c.aptf_lookup_create(byref(ranges.struct), byref(made), byref(error)), error)
    c.aptv_limit_threads()
    try:
        yield made.value
    finally:
        c.aptf_lookup_free(made)
