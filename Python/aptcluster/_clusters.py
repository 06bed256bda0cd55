"""Clusters, and the analyses of the method behind them."""
from __future__ import annotations

from collections.abc import Iterable, Sequence
from ctypes import byref, sizeof
from typing import Any, Union

import numpy as np

from ._arguments import described
from ._atoms import Atoms, Names, Specimen, on_specimen, per_atom, specimen_of
from ._library import c, choice, filled, types
from ._results import Array, Clusters, Result

Solutes = Union[str, Iterable[str]]

METHODS = ('kmcn', 'kvcn', 'dbscan')
SYMMETRIZATIONS = ('arithmetic', 'geometric', 'harmonic', 'minimum', 'maximum')
REGIONS = ('all', 'compressed', 'one axis stretched', 'two axes stretched', 'expanded')


def _metric(method: str, symmetrization: str, iterations: int, z0: float | None,
            dc: float | None) -> tuple[Any, float]:
    """And the cutoff."""
    number = choice('method', method, METHODS)
    if z0 if METHODS[number] == 'dbscan' else dc:
        raise ValueError('z0 is the cutoff of kmcn and kvcn, and dc that of dbscan.')
    return filled(types['aptc_metric'](), method=number, iterations=iterations,
                  symmetrization=choice('symmetrization', symmetrization, SYMMETRIZATIONS)
                  ), z0 or dc or 0.0


def _named(atoms: Atoms | Specimen | Array, solutes: Solutes | Array) -> tuple[Specimen, Names]:
    if isinstance(atoms, (Atoms, Specimen)):
        return specimen_of(atoms), Names(solutes)
    flags = np.asarray(solutes)
    if flags.dtype != bool and not np.isin(flags, (0, 1)).all():
        raise ValueError('Plain positions need an array that is true for the solutes.')
    ion = per_atom('solutes', flags.astype(np.uint16), np.uint16, len(atoms))
    ion += 1
    return (specimen_of(Atoms(atoms, ion=ion, ion_names=['Unranged', 'Solvent', 'Solute'])),
            Names('Solute'))


def _options(specimen: Specimen, names: Names, metric: tuple[Any, float], score_region: str,
             **values: Any) -> Any:
    return filled(c.aptc_cluster_defaults(), solutes=names.struct, metric=metric[0],
                  cutoff=metric[1], score_region=choice('score_region', score_region, REGIONS) - 1,
                  true_matrix_concentration=specimen.atoms.matrix_concentration, **values)


@described
def find_clusters(atoms: Atoms | Specimen | Array, solutes: Solutes | Array = (), *,
                  method: str = 'kmcn', k: int | None = None, z0: float | None = None,
                  dc: float | None = None, adaptive: str = 'auto', min_size: int | None = None,
                  link_cutoff: float | None = None, envelope: bool | None = None,
                  envelope_cutoff: float | None = None, erosion_cutoff: float | None = None,
                  detection_efficiency: float | None = None, atomic_density: float | None = None,
                  symmetrization: str = 'arithmetic', iterations: int = 0,
                  include_unranged: bool = False, score_region: str = 'all',
                  seed: int | None = None, labels_only: bool = False,
                  resolution: Sequence[float] | None = None) -> Clusters:
    """Finds and measures the clusters of the solutes. Nothing else needs to be given.

    `solutes` are names of elements or ions; with plain positions, an array that is true for them.
    With none, they are chosen from the data, and the summary says which and why.
    """
    keywords = {name: value for name, value in locals().items() if name != 'atoms'}
    specimen, names = _named(atoms, solutes)
    options = _options(
        specimen, names, _metric(method, symmetrization, iterations, z0, dc), score_region, order=k,
        minimum_size=min_size, link_cutoff=link_cutoff, envelope=envelope, seed=seed,
        envelope_cutoff=envelope_cutoff, erosion_cutoff=erosion_cutoff,
        detection_efficiency=detection_efficiency, atomic_density=atomic_density)
    plan = types['aptc_cluster_plan']()
    filled(plan, size=sizeof(plan), adaptive=choice('adaptive', adaptive, ('auto', 'on', 'off')),
           labels_only=labels_only, resolution=resolution)
    labels = {name: np.empty(specimen.count, kind)
              for name, kind in (('ClusterId', 'i4'), ('Role', 'u1'), ('FeatureId', 'u2'))}
    found = on_specimen('aptc_find_clusters_by_plan', specimen, include_unranged, byref(options),
                        byref(plan), *(each.ctypes.data for each in labels.values()))
    clusters = Clusters(found.tables, found.warnings, found.lines, labels)
    clusters._atoms = specimen.packed.atoms
    clusters._keywords = {**keywords, 'solutes': names.listed}
    return clusters


@described
def sweep(atoms: Atoms | Specimen | Array, solutes: Solutes | Array, *,
          cutoffs: Sequence[float] = (0, 0), steps: int | None = None, method: str = 'kmcn',
          k: int | None = None, z0: float | None = None, dc: float | None = None,
          min_size: int | None = None, link_cutoff: float | None = None,
          symmetrization: str = 'arithmetic', iterations: int = 0, include_unranged: bool = False,
          score_region: str = 'all', seed: int | None = None) -> Result:
    """Table `sweep`: the clusters at `steps` cutoffs, from the lowest to the highest of `cutoffs`.

    An end that is 0 follows from the clusterer's cutoff.
    """
    specimen, names = _named(atoms, solutes)
    options = _options(specimen, names, _metric(method, symmetrization, iterations, z0, dc),
                       score_region, order=k, minimum_size=min_size, link_cutoff=link_cutoff,
                       seed=seed)
    lowest, highest = cutoffs
    span = filled(c.aptc_sweep_defaults(), lowest=lowest, highest=highest, steps=steps)
    return on_specimen('aptc_sweep', specimen, include_unranged, byref(options), byref(span))


@described
def composition_spectrum(atoms: Atoms | Specimen | Array, solutes: Solutes | Array, *,
                         k: int | None = None, euclidean: bool = False, phases: int | None = None,
                         include_unranged: bool = False) -> Result:
    """Tables `spectrum`, `correlation` and `phases`, from each solute's `k`-th nearest solute."""
    specimen, names = _named(atoms, solutes)
    options = filled(c.aptc_spectrum_defaults(), solutes=names.struct, order=k,
                     euclidean=euclidean, phases=phases)
    return on_specimen('aptc_composition_spectrum', specimen, include_unranged, byref(options))


@described
def associations(atoms: Atoms | Specimen, *, include_unranged: bool = False) -> Result:
    """Table `associations`: which elements gather, and with which others."""
    return on_specimen('aptc_associations', atoms, include_unranged)


@described
def percolation(atoms: Atoms | Specimen, *, method: str = 'kmcn', k: int | None = None,
                z0: float | None = None, dc: float | None = None, repeats: int | None = None,
                symmetrization: str = 'arithmetic', iterations: int = 0,
                include_unranged: bool = False, seed: int | None = None) -> Result:
    """Tables `curve` and `scaling`, and the percolation threshold of these positions."""
    metric, cutoff = _metric(method, symmetrization, iterations, z0, dc)
    options = filled(c.aptc_percolation_defaults(), metric=metric, cutoff=cutoff, order=k,
                     repeats=repeats, seed=seed)
    return on_specimen('aptc_percolation', atoms, include_unranged, byref(options))


@described
def links(atoms: Atoms | Specimen, *, method: str = 'kmcn', z0: float | None = None,
          dc: float | None = None, symmetrization: str = 'arithmetic', iterations: int = 0,
          include_unranged: bool = False) -> Result:
    """Tables `links` and `neighbours`: every pair of atoms within the cutoff."""
    return on_specimen('aptc_links', atoms, include_unranged,
                       *_metric(method, symmetrization, iterations, z0, dc))


@described
def voronoi_shells(atoms: Atoms | Specimen, atom: int, shells: int, *, cell_measures: bool = False,
                   include_unranged: bool = False) -> Result:
    """The shells around an atom, or with -1 around the middle: tables `atoms` and `corners`, and
    the arrays Shell and CoordinationNumber; with `cell_measures`, CellVolume, Faces and Surface."""
    specimen = specimen_of(atoms)
    kinds = [('Shell', 'i4'), ('CoordinationNumber', 'i4'), ('CellVolume', 'f4'), ('Faces', 'i4'),
             ('Surface', 'u1')][:5 if cell_measures else 2]
    arrays = {name: np.empty(specimen.count, kind) for name, kind in kinds}
    labels = types['aptc_shell_labels'](*(each.ctypes.data for each in arrays.values()))
    result = on_specimen('aptc_shells', specimen, include_unranged, atom, shells, byref(labels))
    result.arrays = arrays
    return result
