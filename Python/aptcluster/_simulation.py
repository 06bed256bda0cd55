"""Specimens with a known truth."""
from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Sequence
from ctypes import byref, sizeof
from typing import Any

import numpy as np

from ._arguments import described
from ._atoms import Atoms, Packed
from ._files import apply_ranges
from ._library import c, choice, filled, texts, types
from ._ranges import made_by
from ._results import Result, adopted, analyse
from ._running import call_core

MATERIALS = ('Reactor steel', 'Cu in Fe', 'Al-Mg-Si', 'Al-Zn-Mg', 'Fe-Cr', 'Oxide dispersion')


def _populations(options: Any, kind: str, rows: Sequence[Sequence[float]]) -> Any:
    """Returns the array, which must be kept for as long as the options."""
    members = types[kind]._fields_
    array = (types[kind] * len(rows))()
    for population, row in zip(array, rows):
        if len(row) != len(members):
            raise ValueError(f'A row of precipitates is {", ".join(each[0] for each in members)}.')
        filled(population, **{name: int(value) if member is ctypes.c_int else value
                              for (name, member), value in zip(members, row)})
    filled(options, population_count=len(rows), populations=ctypes.addressof(array))
    return array


def _atoms(made: Any, masses: Sequence[float], **more: Any) -> Atoms:
    ion = adopted(made.ion, 'u2', made.count)
    return Atoms(adopted(made.positions, 'f4', 3 * made.count).reshape(-1, 3),
                 np.array([0, *masses], 'f4')[ion], ion,
                 precipitate=adopted(made.precipitate, 'i4', made.count), **more)


@described
def simulate_tip(material: str = 'Reactor steel', *, material_precipitates: bool | None = None,
                 precipitates: Sequence[Sequence[float]] = (),
                 matrix_concentration: float | None = None, gap: float | None = None,
                 second_grain_concentration: float | None = None,
                 boundary_excess: float | None = None, boundary_tilt: float | None = None,
                 dislocations: int | None = None, dislocation_excess: float | None = None,
                 bow: float | None = None, radius: float | None = None,
                 length: float | None = None, detection_efficiency: float | None = None,
                 lateral_blur: float | None = None, depth_blur: float | None = None,
                 magnification: float | None = None, seed: int | None = None,
                 realistic_masses: bool = False,
                 burst_share: float | None = None, spinodal_wavelength: float | None = None,
                 spinodal_concentration: float | None = None, loops: int | None = None,
                 loop_diameter: float | None = None, poles: int | None = None,
                 zone_lines: int | None = None, skin_concentration: float | None = None,
                 wander: float | None = None, gradient: float | None = None,
                 boundary_width: float | None = None, layer_spacing: float | None = None,
                 layer_thickness: float | None = None,
                 layer_concentration: float | None = None) -> Atoms:
    """A measured tip of "Reactor steel", "Cu in Fe", "Al-Mg-Si", "Al-Zn-Mg", "Fe-Cr" or "Oxide
    dispersion", as APTTipSimulator makes it.

    The truth is in `precipitate`, `fields["TrueFeature"]` and the tables of `origin`. With
    `realistic_masses`, the masses have isotopes, tails and background, and are ranged from the
    elements; the same call without gives the true element of each atom.

    `TrueFeature` is 1 in the second grain, 2 on the boundary, 3 to 10 on a dislocation, 11 in a
    pole or zone line, 12 in the skin, 13 in a layer, 14 in the spinodal's rich phase, and from 15
    on a loop, in the order of the table `loops`.
    """
    given = {name: value for name, value in locals().items()
             if name not in ('material', 'precipitates', 'realistic_masses')}
    plan = types['aptc_tip_plan']()
    filled(plan, size=sizeof(plan),
           **{name: given.pop(name) for name in list(given) if hasattr(plan, name)})
    options = filled(c.aptc_tip_defaults(), material=choice('material', material, MATERIALS),
                     **given)
    tip, _kept = types['aptc_tip'](), _populations(options, 'aptc_tip_population', precipitates)
    truth = analyse('aptc_simulate_tip_by_plan', byref(options), byref(plan), byref(tip))
    del _kept
    masses, is_solute = (truth.ions[name].astype(float) for name in ('mass', 'solute'))
    kinds, _ = made_by(c.aptf_ranges_of_tip, len(masses), texts(truth.ions['name'].tolist()),
                       masses.ctypes.data, is_solute.ctypes.data)
    atoms = _atoms(tip, masses.tolist(), **kinds, origin=truth,
                   matrix_concentration=truth.summary['matrix_concentration'],
                   fields={'TrueFeature': adopted(tip.feature, 'u1', tip.count)})
    if not realistic_masses:
        return atoms
    packed, mass = Packed(atoms), np.empty(len(atoms), 'f4')
    call_core('aptc_simulate_masses', byref(packed.struct), options.seed, mass.ctypes.data)
    atoms = apply_ranges(dataclasses.replace(atoms, mass=mass), elements=atoms.ion_names[1:])
    atoms.origin = Result(truth.tables, truth.warnings + atoms.warnings,
                          truth.lines + atoms.origin.lines)
    return atoms


@described
def simulate_alloy(*, cells: Sequence[int] | None = None, lattice_constant: float | None = None,
                   matrix_concentration: float | None = None,
                   precipitates: Sequence[Sequence[float]] | None = None,
                   detection_efficiency: float | None = None, resolution: float | None = None,
                   correlated_loss: int | None = None, seed: int | None = None) -> Atoms:
    """The periodic alloy of Cu in Al that Lazarev and Banhart study, as APTAlloySimulator makes it.
    """
    given = {name: value for name, value in locals().items() if name != 'precipitates'}
    options, alloy = filled(c.aptc_alloy_defaults(), **given), types['aptc_alloy']()
    _kept = precipitates is None or _populations(options, 'aptc_population', precipitates)
    call_core('aptc_simulate', byref(options), byref(alloy))
    del _kept
    masses = (ctypes.c_float * 2)()
    kinds, _ = made_by(c.aptf_ranges_of_alloy, masses)
    return _atoms(alloy, list(masses), **kinds, periodic_box=np.array(alloy.periodic_box),
                  matrix_concentration=options.matrix_concentration,
                  origin=Result({}, [], [f'Precipitates: {alloy.precipitate_count}']))


@described
def strain(atoms: Atoms, strain: float) -> Atoms:
    """The atoms with a density that varies as in the paper's Eq. 1, and the `region` of each."""
    packed = Packed(atoms)
    positions, region = np.empty_like(packed.arrays['positions']), np.empty(packed.count, 'u1')
    call_core('aptc_strain', byref(packed.struct), strain, positions.ctypes.data,
              region.ctypes.data)
    return dataclasses.replace(atoms, positions=positions, region=region, origin=Result({}, [], []))
