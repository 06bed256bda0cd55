"""Atoms, and their form for the library."""
from __future__ import annotations

import copy
import ctypes
import dataclasses
import threading
import weakref
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._library import c, filled, texts, types
from ._results import Array, Result, Table, analyse
from ._running import call_core

_LABELS = {'ion': np.uint16, 'precipitate': np.int32, 'region': np.uint8}
_RANGE = np.dtype([('low', 'f4'), ('high', 'f4'), ('ion', 'i4')])


@dataclass(repr=False, eq=False)
class Atoms:
    """A reconstruction. `atoms[mask]` gives a part of it, and so does `atoms["Ni"]`."""
    positions: Array
    """Rows of x, y and z in nm. Contiguous float32 or float64 is used without a copy."""
    mass: Array | None = None
    """Mass-to-charge ratios, Da."""
    ion: Array | None = None
    """Places in `ion_names`; 0 stands for unranged."""
    ion_names: list[str] = field(default_factory=lambda: ['Unranged'])
    """The first is that of the unranged ions."""
    ion_formulas: list[str] = field(default_factory=list)
    """By ion, as in "Ti:1 O:2". An ion without one counts as an element."""
    ion_colors: Array | None = None
    """By ion: red, green and blue, from 0 to 1."""
    ion_volumes: Array | None = None
    """By ion, in nm³."""
    ion_ranges: Array | None = None
    """Rows of low (Da), high (Da) and ion."""
    periodic_box: Array | None = None
    """x low, x high, y low, and so on, in nm."""
    precipitate: Array | None = None
    """The truth of a simulation, with 0 for none. It turns scoring on."""
    region: Array | None = None
    """From `strain`."""
    matrix_concentration: float | None = None
    """The truth of a simulation."""
    fields: Table = field(default_factory=dict)
    """What else there is for each atom."""
    stride: int = 1
    """The reader kept one ion in so many."""
    range_file: str = ''
    """The name of the one that was read."""
    origin: Result = field(default_factory=lambda: Result({}, [], []))
    """What the reader or the simulator has to say: its lines, warnings and tables."""

    @property
    def warnings(self) -> list[str]:
        return self.origin.warnings

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def _reading(self) -> dict[str, Any]:
        """How the command would read these very atoms; empty if they are not a file's."""
        how, *arrays = self.__dict__.get('_read', ({}, None, None))
        return dict(how) if arrays[0] is self.positions and arrays[1] is self.ion else {}

    def _holding(self, name: str) -> Array:
        """By ion. As for solutes, an element has every ion that holds it, an ion only itself."""
        held = [[term.rpartition(':')[0] for term in formula.split()] or [own] for own, formula
                in zip(self.ion_names, [*self.ion_formulas, *[''] * len(self.ion_names)])]
        spellings: list[Callable[[str], str]] = [str, str.lower]
        for spelled in spellings:
            for choices in (held, [[own] for own in self.ion_names]):
                found = np.array([spelled(name) in map(spelled, each) for each in choices])
                if found.any() and self.ion is not None:
                    return found
        raise KeyError(f'There is no {name!r}; the ions are {", ".join(self.ion_names[1:])}.')

    def __getitem__(self, chosen: Array | slice | str | list[str]) -> Atoms:
        names = [chosen] if isinstance(chosen, str) else chosen
        if isinstance(names, (list, tuple)) and names and isinstance(names[0], str):
            chosen = np.any([self._holding(name) for name in names], axis=0)[self.ion]
        parts: dict[str, Any] = {name: values[chosen] for name in ('positions', 'mass', *_LABELS)
                                 if (values := getattr(self, name)) is not None}
        return dataclasses.replace(
            self, **parts, fields={name: each[chosen] for name, each in self.fields.items()})

    def __repr__(self) -> str:
        return f'<{len(self):,} atoms of {", ".join(self.ion_names[1:]) or "no named ion"}>'

    def show(self) -> Any:
        """A Plotly figure to turn and zoom, which a notebook displays. It needs Plotly."""
        from ._showing import show_atoms
        return show_atoms(self)


def per_atom(name: str, values: Any, dtype: Any, count: int) -> Array:
    """The same array if it has the type. A label must not change in being converted."""
    given = np.asarray(values)
    if given.shape != (count,):
        raise ValueError(f'{name} must hold one number for each of the {count} atoms, but has the '
                         f'shape {given.shape}.')
    with np.errstate(invalid='ignore'):
        array = np.require(given, dtype, ['C', 'A'])
    if array.dtype.kind != 'f' and given.dtype != array.dtype and not np.array_equal(array, given):
        raise ValueError(f'{name} must hold whole numbers from 0 to {np.iinfo(dtype).max}.')
    return array


class Packed:
    """An aptc_atoms, and all that it points to."""

    def __init__(self, atoms: Atoms) -> None:
        self.atoms = copy.copy(atoms)  # as they are now, whatever is assigned to them later
        given = np.asarray(atoms.positions)
        if given.ndim != 2 or given.shape[1] != 3 or given.dtype.kind not in 'fiu':
            raise ValueError('The positions must be rows of three numbers, not an array of the '
                             f'shape {given.shape} and the type {given.dtype}.')
        single = given.dtype.kind == 'f' and given.dtype.itemsize <= 4
        self.arrays = {'positions': np.require(given, 'f4' if single else 'f8', ['C', 'A'])}
        for name, dtype in [('mass', np.float32), *_LABELS.items()]:
            if getattr(atoms, name) is not None:
                self.arrays[name] = per_atom(name, getattr(atoms, name), dtype, len(given))
        if atoms.periodic_box is not None:
            self.arrays['periodic_box'] = np.array(atoms.periodic_box, float).reshape(6)
        names = list(atoms.ion_names)
        rows = np.reshape([] if atoms.ion_ranges is None else atoms.ion_ranges, (-1, 3)).tolist()
        self.arrays['ranges'] = np.array([(low, high, ion) for low, high, ion in rows
                                          if low <= high and 1 <= ion < len(names)], _RANGE)
        self._texts = texts(names), texts([*atoms.ion_formulas, *[''] * len(names)])
        self.struct = filled(
            c.aptc_atoms_defaults(), count=len(given), double_precision=not single,
            ions=types['aptc_ions'](len(names), *map(ctypes.addressof, self._texts)),
            range_count=len(self.arrays['ranges']),
            **{name: array.ctypes.data for name, array in self.arrays.items()})
        self.count, self._layout = len(given), self._places()

    def __reduce__(self) -> tuple[Any, ...]:
        return Packed, (self.atoms,)

    def _places(self) -> list[tuple[int, int]]:
        return [(array.ctypes.data, array.nbytes) for array in self.arrays.values()]

    def check(self) -> None:
        if self._places() != self._layout:
            raise ValueError('An array of the atoms has been resized; make a new Specimen.')

    def fingerprint(self) -> list[int]:
        """Of the values, which the library trusts once it has looked at them."""
        return [zlib.crc32(array.reshape(-1).view('u1').data) for array in self.arrays.values()]


class Names:
    """An aptc_solutes, and all that it points to."""

    def __init__(self, names: str | Iterable[str]) -> None:
        listed = self.listed = [names] if isinstance(names, str) else list(names)
        if not all(isinstance(name, str) for name in listed):
            raise TypeError('Solutes are names of elements or ions, such as ["Cu", "Ni"].')
        self._texts = texts(listed)
        self.struct = types['aptc_solutes'](len(listed), ctypes.addressof(self._texts))


class Specimen:
    """Atoms that keep their search grid and links, so that further analyses of them are quicker.

    Every analysis takes one in place of `Atoms`. It is of the atoms as they were when it was made:
    assigning to them later has no effect, and changing their values makes it start afresh.
    """

    def __init__(self, atoms: Atoms) -> None:
        self.atoms, self._packed = atoms, Packed(atoms)
        self._fingerprint: list[int] = []
        self._reused = True  # by a user, who may write to the arrays between calls
        self._lock, self._address = threading.Lock(), ctypes.c_void_p()
        self._with_unranged: bool | None = None
        weakref.finalize(self, c.aptc_specimen_free, self._address).atexit = False

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy makes a handle of its own."""
        return Specimen, (self._packed.atoms,)

    @property
    def packed(self) -> Packed:
        return self._packed

    @property
    def count(self) -> int:
        return self._packed.count

    def _prepare(self, include_unranged: bool) -> None:
        c.aptc_specimen_free(self._address)
        self._address.value = self._with_unranged = None
        options = filled(c.aptc_specimen_defaults(), include_unranged=include_unranged,
                         tessellator=c.aptv_tessellator(), stride=self.packed.atoms.stride)
        call_core('aptc_specimen_create', ctypes.byref(self.packed.struct), ctypes.byref(options),
                  ctypes.byref(self._address))
        self._with_unranged = include_unranged

    def _analyse(self, name: str, include_unranged: bool, *arguments: Any) -> Result:
        stride = self.packed.atoms.stride
        thinned = (f'The reader kept only one ion in {stride}, so sizes, counts and '
                   "densities are not the specimen's; set its Stride to 1.")
        with self._lock:
            self.packed.check()
            fingerprint = self.packed.fingerprint() if self._reused else []
            if (self._with_unranged, self._fingerprint) != (bool(include_unranged), fingerprint):
                self._prepare(bool(include_unranged))
                self._fingerprint = fingerprint
            return analyse(name, self._address, *arguments, before=[thinned] * (stride > 1))


def private_specimen(atoms: Atoms) -> Specimen:
    """One whose arrays nobody changes, and which so needs no fingerprints."""
    specimen = Specimen(atoms)
    specimen._reused = False
    return specimen


def specimen_of(atoms: Atoms | Specimen) -> Specimen:
    if not isinstance(atoms, (Atoms, Specimen)):
        raise TypeError(f'This takes aptcluster.Atoms, not {type(atoms).__name__}.')
    return atoms if isinstance(atoms, Specimen) else private_specimen(atoms)


def on_specimen(name: str, atoms: Atoms | Specimen, include_unranged: bool,
                *arguments: Any) -> Result:
    return specimen_of(atoms)._analyse(name, include_unranged, *arguments)
