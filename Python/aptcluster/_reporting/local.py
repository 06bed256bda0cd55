"""The engine that runs the package, in the command's own process."""
from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import aptcluster

from .._atoms import private_specimen
from .._colours import distinct
from .._results import listener
from .._running import Done
from . import interrupts
from .analysis import DEPTH_BIN, NEAREST_CENTRES, sample_stride
from .job import Failure, Job, Parameters, Result, Row, Table, Tables
from .outputs.console import sentence
from .view import slices

QUIET_SECONDS = 1  # before a step shows its progress


def _listed(values: Any) -> list[Any]:
    if values.dtype.kind == 'f' and not np.isfinite(values).all():
        values = np.where(np.isfinite(values), values.astype(object), np.array(None))
    return list(values.tolist())


def _tables(found: aptcluster.Result, *names: str) -> Tables:
    return {name: {column: _listed(values) for column, values in found.tables[name].items()}
            for name in names}


class TablesOnDemand(dict[str, Table]):
    def __init__(self, found: aptcluster.Result) -> None:
        self._found = found

    def __missing__(self, name: str) -> Table:
        return self.setdefault(name, _tables(self._found, name)[name])


@contextlib.contextmanager
def _step(doing: str, result: Result) -> Iterator[None]:
    start, shown = time.monotonic(), ''

    def watch(done: Done) -> None:
        nonlocal shown
        interrupts.check()
        if sys.stderr.isatty() and (seconds := time.monotonic() - start) > QUIET_SECONDS:
            stage = f' ({done.stage.lower()})' * (done.stage not in ('', doing))
            shown = f'{doing}: {100 * done:3.0f} %, {seconds:.0f} s{stage}'.ljust(len(shown))
            print(f'\r{shown}', end='', file=sys.stderr, flush=True)

    interrupts.check()
    told: list[str] = []
    listening = listener.set(told.append)
    with aptcluster.running(progress=watch):
        try:
            yield
        except (ValueError, OSError, MemoryError, RuntimeError) as error:
            raise Failure(sentence(error) or 'There is not enough memory.') from None
        finally:
            listener.reset(listening)
            if shown:
                print(f'\r{" " * len(shown)}\r', end='', file=sys.stderr, flush=True)
    for warning in told:
        result.warn(warning)


def _grouping(p: Parameters) -> dict[str, Any]:
    return {'method': p.method, 'k': p.k, 'dc' if p.in_nm else 'z0': p.cutoff, 'seed': p.seed,
            'link_cutoff': p.own_link_cutoff, 'min_size': p.min_size,
            'include_unranged': p.include_unranged}


def describe_ions(atoms: aptcluster.Atoms) -> Row:
    colours: Any = ([distinct(number) for number in range(len(atoms.ion_names))]
                    if atoms.ion_colors is None else atoms.ion_colors)
    return {'names': list(atoms.ion_names), 'formulas': list(atoms.ion_formulas),
            'colours': np.ravel(colours).tolist(),
            'ranges': [] if atoms.ion_ranges is None else np.ravel(atoms.ion_ranges).tolist()}


def sample(atoms: aptcluster.Atoms, found: aptcluster.Clusters, most: int,
           clustered: bool) -> Table:
    if clustered:
        members = np.flatnonzero(found.role)
        chosen = members[members % sample_stride(len(members), most) == 0]
    else:
        chosen = np.arange(0, len(atoms), sample_stride(len(atoms), most))
    return {**dict(zip('xyz', np.asarray(atoms.positions)[chosen].astype(float).T.tolist())),
            'ClusterId': found.cluster_id[chosen].tolist(),
            'FeatureId': found.feature_id[chosen].tolist(),
            'Ion': [1] * len(chosen) if atoms.ion is None else
            np.asarray(atoms.ion)[chosen].tolist()}


class LocalEngine:
    _metric: dict[str, Any] = {}  # keywords for which the command has no flags
    _specimen: aptcluster.Specimen
    _found: aptcluster.Clusters

    def read(self, job: Job, result: Result) -> None:
        with _step('Reading', result):
            atoms = aptcluster.read(job.data, job.ranges, scale=job.scale, columns=job.columns,
                                    crop=job.box, elements=job.elements)
        self._specimen = private_specimen(atoms)
        result.ranges, result.description = atoms.range_file, atoms.origin.lines[0]
        result.ion_types = describe_ions(atoms)

    @contextlib.contextmanager
    def clusters(self, parameters: Parameters, result: Result) -> Iterator[Tables]:
        with _step('Clustering', result):
            self._found = aptcluster.find_clusters(
                self._specimen, parameters.solutes, **_grouping(parameters), **self._metric,
                **{name: getattr(parameters, name)
                   for name in ('adaptive', 'envelope', 'envelope_cutoff', 'erosion_cutoff',
                                'detection_efficiency', 'atomic_density', 'resolution')})
        yield TablesOnDemand(self._found)
        del self._found

    def sample(self, most: int, clustered: bool, result: Result) -> Table:
        return sample(self._specimen.atoms, self._found, most, clustered)

    def boundary_profile(self, feature: int, used: Parameters, result: Result) -> Tables:
        with _step('Profile', result):
            return _tables(aptcluster.profile(self._specimen, feature=feature, clusters=self._found,
                                              include_unranged=used.include_unranged), 'profile')

    def write_ivas_ions(self, folder: Path, result: Result) -> None:
        with _step('Writing', result):
            for name, content in (('ivas.cluster.pos', 'clustered ions'),
                                  ('ivas.cluster.indexed.pos', 'cluster index')):
                aptcluster.write_pos(folder / name, self._specimen.atoms, content=content,
                                     cluster_id=self._found.cluster_id)

    def write_state(self, used: Parameters, job: Job, result: Result) -> None:
        raise Failure('Only ParaView can write a state.')

    def mass_spectrum(self, bin_width: float | None, result: Result) -> Tables:
        with _step('Mass spectrum', result):
            found = aptcluster.mass_spectrum(self._specimen, bin_width=bin_width)
        return {**_tables(found, 'spectrum', 'ions', 'elements', 'peaks'),
                'digest': {'Line': found.lines}}

    def associations(self, result: Result) -> Tables:
        with _step('Neighbours', result):
            return _tables(aptcluster.associations(self._specimen), 'associations')

    def composition_spectrum(self, used: Parameters, result: Result) -> Tables:
        with _step('Composition spectrum', result):
            return _tables(aptcluster.composition_spectrum(
                self._specimen, used.solutes, k=used.spectrum_order,
                include_unranged=used.include_unranged), 'spectrum', 'correlation', 'phases')

    def evidence(self, kind: str, used: Parameters, result: Result) -> Tables:
        atoms = self._specimen
        with _step('Evidence', result):
            if kind == 'frequencies':
                found = _tables(aptcluster.frequency_distribution(
                    atoms, used.solutes, include_unranged=used.include_unranged), kind, 'summary')
                return {kind: found[kind], 'frequency_test': found['summary']}
            if kind == 'nearest':
                pairs = aptcluster.pair_correlation(atoms, used.solutes, centres=NEAREST_CENTRES)
                return {kind: _tables(pairs, 'neighbours')['neighbours']}
            made = (aptcluster.profile(atoms, bin_width=DEPTH_BIN) if kind == 'depth' else
                    aptcluster.proxigram(atoms, used.solutes))
            return {kind: _tables(made, 'profile')['profile']}

    def matrix(self, voxel_size: float, used: Parameters, result: Result) -> Table:
        with _step('Matrix', result):
            found = aptcluster.matrix(self._specimen, used.solutes, voxel_size=voxel_size,
                                      include_unranged=used.include_unranged)
        return slices(found.lattice, found.arrays)

    def sweep(self, used: Parameters, result: Result) -> Tables:
        with _step('Sweep', result):
            return _tables(aptcluster.sweep(self._specimen, used.solutes, **self._metric,
                                            **_grouping(used.for_sweep())), 'sweep')
