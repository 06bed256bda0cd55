"""Compositions: by mass, by voxel, and by distance."""
from __future__ import annotations

import ctypes
from collections.abc import Sequence
from ctypes import byref
from typing import Any

import numpy as np

from ._arguments import described
from ._atoms import Atoms, Names, Specimen, on_specimen, per_atom, specimen_of
from ._clusters import Solutes
from ._library import c, filled, items, types
from ._results import Result, adopted, analyse


@described
def mass_spectrum(atoms: Atoms | Specimen, *, bin_width: float | None = None) -> Result:
    """Table `spectrum`, and the composition in `ions`, `elements` and `ranges`, as ranged, less the
    background and resolved. Table `peaks` says what each peak holds."""
    packed = specimen_of(atoms).packed
    packed.check()
    if 'mass' not in packed.arrays:
        raise ValueError('The input has no point array with one mass-to-charge ratio for each ion.')
    width = c.aptv_default_bin_width() if bin_width is None else bin_width
    spectrum = analyse('aptc_mass_spectrum', byref(packed.struct), packed.struct.mass, width)
    shares = analyse('aptc_composition', byref(packed.struct))
    return Result({**spectrum.tables, **shares.tables}, spectrum.warnings + shares.warnings,
                  shares.lines)


def _with_voxels(name: str, atoms: Atoms | Specimen, include_unranged: bool,
                 options: Any) -> Result:
    voxels = types['aptc_voxels']()
    try:
        result = on_specimen(name, atoms, include_unranged, byref(options), byref(voxels))
        names = next(iter(result.tables.get('arrays', {'': np.array(['Concentration'])}).values()))
        for label, address in zip(names, items(voxels.arrays, ctypes.c_void_p, voxels.array_count)):
            values = adopted(address, 'f4', int(np.prod(voxels.size)))
            result.arrays[str(label)] = values.reshape(voxels.size, order='F')
            ctypes.c_void_p.from_address(
                voxels.arrays + (len(result.arrays) - 1) * ctypes.sizeof(ctypes.c_void_p)).value = 0
        result.tables['lattice'] = {name: np.array(getattr(voxels, name))
                                    for name in ('origin', 'spacing', 'size')}
    finally:
        c.aptc_voxels_free(byref(voxels))
    return result


@described
def concentration(atoms: Atoms | Specimen, *, voxel_size: float | None = None,
                  smoothing: float | None = None, include_unranged: bool = False) -> Result:
    """`arrays` such as "Cu_at_pct", indexed by x, y and z, with NaN outside the specimen. Table
    `lattice` has a row for each axis, with the middle of the first voxel as its `origin`."""
    return _with_voxels('aptc_concentration_map', atoms, include_unranged, filled(
        c.aptc_concentration_defaults(), voxel_size=voxel_size, smoothing=smoothing))


@described
def matrix(atoms: Atoms | Specimen, solutes: Solutes, *, voxel_size: float | None = None,
           include_unranged: bool = False) -> Result:
    """What the adaptive clusterer compares the clusters with, laid out as by `concentration`.

    The array "Matrix" is the solutes' share of the ions without the clusters, but with what
    boundaries and lines add. "FeatureId" is the feature's `id`, or 0. Both are NaN outside the
    specimen. On a `Specimen`, this and `find_clusters` share the work.
    """
    names = Names(solutes)
    return _with_voxels('aptc_matrix_map', atoms, include_unranged, filled(
        c.aptc_matrix_defaults(), solutes=names.struct, voxel_size=voxel_size))


def _chosen(by_ion: bool, result: Result) -> Result:
    ions = result.tables.pop('by_ion')
    if by_ion:
        result.tables['profile'] = ions
    return result


@described
def proxigram(atoms: Atoms | Specimen, solutes: Solutes, *, concentration: float | None = None,
              bin_width: float | None = None, range: float | None = None,
              voxel_size: float | None = None, smoothing: float | None = None,
              include_unranged: bool = False, by_ion: bool = False) -> Result:
    """Table `profile`: the composition by distance from the surface on which the solutes have that
    `concentration`, positive inside. The array "Concentration" is the field that it is drawn in.
    """
    names = Names(solutes)
    return _chosen(by_ion, _with_voxels('aptc_proxigram', atoms, include_unranged, filled(
        c.aptc_proxigram_defaults(), solutes=names.struct, concentration=concentration,
        bin_width=bin_width, range=range, voxel_size=voxel_size, smoothing=smoothing)))


def _probe(clusters: Result | None, feature: int) -> list[float]:
    tables = clusters.tables if clusters else {}
    rows = np.reshape(tables.get('probes', {}).get('BoundaryProbes', []), (-1, 8))
    for row in rows[rows[:, 0] == feature]:
        return list(row[1:])
    raise ValueError(f'Feature {feature} is no boundary; ' + (
        f'the boundaries are {", ".join(f"{each:g}" for each in rows[:, 0])}.' if len(rows) else
        'the input has none. It must be the atoms of a clusterer that has found one.'))


@described
def profile(atoms: Atoms | Specimen, point1: Sequence[float] | None = None,
            point2: Sequence[float] | None = None, *, radius: float | None = None,
            bin_width: float | None = None, excess: bool = False, feature: int = 0,
            clusters: Result | None = None, detection_efficiency: float | None = None,
            include_unranged: bool = False, by_ion: bool = False) -> Result:
    """Table `profile`: the composition along a cylinder, which is in table `cylinder`. With no
    points, it is by depth from the apex, over the whole tip.

    With `excess`, that table gives the Gibbsian excess of a boundary near the middle. In place of
    the points, give the `clusters` from `find_clusters` and the id of a boundary `feature`.
    """
    specimen, labels = specimen_of(atoms), None
    if feature:
        *ends, radius = _probe(clusters, feature)
        point1, point2, excess = ends[:3], ends[3:], True
        if clusters and 'ClusterId' in clusters.arrays:
            labels = per_atom('ClusterId', clusters.arrays['ClusterId'], 'i4', specimen.count)
    if (point1 is None) != (point2 is None):
        raise ValueError('A profile needs two points, or none.')
    if point1 is None:
        if radius:
            raise ValueError('A radius needs the two points of its cylinder.')
        radius = 0
    options = filled(c.aptc_profile_defaults(), point1=point1, point2=point2, radius=radius,
                     bin_width=bin_width, excess=excess, detection_efficiency=detection_efficiency,
                     cluster_id=None if labels is None else labels.ctypes.data)
    result = on_specimen('aptc_profile', specimen, include_unranged, byref(options))
    result.tables['cylinder'] = result.tables.pop('axis')
    return _chosen(by_ion, result)


@described
def pair_correlation(atoms: Atoms | Specimen, solutes: Solutes, *, partners: Solutes = (),
                     bin_width: float | None = None, maximum_distance: float | None = None,
                     k: int | None = None, centres: int | None = None,
                     include_unranged: bool = False, seed: int | None = None) -> Result:
    """Tables `pairs` and `neighbours`: partners around solutes, and the distance of the `k`-th,
    against a random labelling. With no `partners`, the solutes are their own."""
    names, others = Names(solutes), Names(partners)
    options = filled(c.aptc_pair_defaults(), solutes=names.struct, partners=others.struct,
                     bin_width=bin_width, maximum_distance=maximum_distance, order=k,
                     centres=centres, seed=seed)
    return on_specimen('aptc_pair_correlation', atoms, include_unranged, byref(options))


@described
def frequency_distribution(atoms: Atoms | Specimen, solutes: Solutes, *,
                           block_size: int | None = None, include_unranged: bool = False,
                           seed: int | None = None) -> Result:
    """Table `frequencies`: the blocks of `block_size` atoms by their number of solutes, beside the
    binomial. The summary has chi-square, p and Pearson's mu."""
    names = Names(solutes)
    options = filled(c.aptc_frequency_defaults(), solutes=names.struct, block_size=block_size,
                     seed=seed)
    return on_specimen('aptc_frequency_distribution', atoms, include_unranged, byref(options))
