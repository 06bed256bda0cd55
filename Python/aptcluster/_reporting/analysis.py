"""The steps of a job, on either engine."""
from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import ContextManager, Protocol

from .job import CHOSEN, Failure, Interrupted, Job, Parameters, Result, Row, Table, Tables, rows
from .outputs import pattern, sheets

LARGEST_CLUSTERS = 20  # in the report
MOST_PROFILES = {'boundary': 6, 'line': 6, 'loop': 4, 'pole': 2}  # the same
FINEST_VOXEL, VOXELS_ACROSS = 0.5, 100  # of the matrix: nm, and in a cube of the specimen's volume
MOST_ATOMS, MOST_CLUSTERED_ATOMS = 40_000, 60_000  # in the picture
AUTO = ['auto']  # in place of the solutes
DEPTH_BIN, LARGE_RADIUS = 1, 3  # nm; from the second on, particles get a proxigram
# The fit is repeated at these multiples of the cutoff's neighbours, up to so many atoms.
OTHER_CUTOFFS, MOST_REPEATED = (0.75, 1.33), 2e7
NEAREST_CENTRES = 10_000
ONE_BIN = 1e38  # Da; no stray mass can then ask for too many bins

Offer = Callable[[Result], None]  # is told whenever there are new tables for figures


class Engine(Protocol):
    """Its methods raise Failure, and add their warnings to the result that they are given."""

    def read(self, job: Job, result: Result) -> None:
        """Fills in `ranges`, `description` and `ion_types`."""

    def clusters(self, parameters: Parameters, result: Result) -> ContextManager[Tables]:
        """The next five are for use within the block."""

    def sample(self, most: int, clustered: bool, result: Result) -> Table: ...
    def boundary_profile(self, feature: int, used: Parameters, result: Result) -> Tables: ...
    def write_ivas_ions(self, folder: Path, result: Result) -> None: ...
    def write_state(self, used: Parameters, job: Job, result: Result) -> None: ...
    def mass_spectrum(self, bin_width: float | None, result: Result) -> Tables: ...
    def associations(self, result: Result) -> Tables: ...
    def composition_spectrum(self, used: Parameters, result: Result) -> Tables: ...

    def evidence(self, kind: str, used: Parameters, result: Result) -> Tables:
        """Of "frequencies", "nearest", "depth" or "proxigram", under that name."""

    def matrix(self, voxel_size: float, used: Parameters, result: Result) -> Table:
        """Two slices of it."""

    def sweep(self, used: Parameters, result: Result) -> Tables: ...


def unheeded(result: Result) -> None:
    """An Offer for a run that draws nothing meanwhile."""


def sample_stride(count: int, most: int) -> int:
    """An even one would pick a sublattice from a simulation."""
    return -(-count // most) | 1


def _if_possible(what: str, step: Callable[[Result], Tables], result: Result,
                 own_warnings: bool = False) -> Tables:
    """A chart that the data do not allow is no reason to withhold the clusters."""
    try:
        # The warnings of most would only repeat the clusterer's.
        return step(result if own_warnings else Result())
    except Interrupted:
        raise
    except Failure as failure:
        cause = str(failure)
        result.warn(f'The report has no {what}: {cause[0].lower()}{cause[1:]}')
        return {}


def _solutes(given: list[str], ion_types: Row) -> list[str]:
    """Lists are split, and any letter case is spelled as in the range file."""
    known = {*ion_types['names'], *(term.rpartition(':')[0] for formula in ion_types['formulas']
                                    for term in formula.split())}

    def spellings(name: str) -> list[str]:
        matches = [each for each in known if each.lower() == name.lower()]
        if not matches and ',' in name and name.replace(',', ' ').strip():
            return [each for part in name.split(',') if part.strip()
                    for each in spellings(part.strip())]
        return matches if len(matches) == 1 else [name]
    return list(dict.fromkeys(each for name in given for each in spellings(name)))


def _clearest(features: list[Row], kind: str) -> list[int]:
    own = sorted((-row['score'], row['id']) for row in features if row['kind'] == kind)
    return [number for _, number in own[:MOST_PROFILES[kind]]]


def _profile_features(engine: Engine, used: Parameters, tables: Tables, result: Result) -> None:
    for number in _clearest(result.features, 'boundary'):
        across = _if_possible(f'profile across feature {number}',
                              lambda own: engine.boundary_profile(number, used, own), result)
        result.tables.update({f'boundary-{number}': across['profile']} if across else {})
    tubes = [row for row in result.features if row['length_nm'] is not None
             and f'feature{row["id"]}_Distance' in tables['lines']]
    for kind in ('line', 'loop', 'pole'):
        for number in _clearest(tubes, kind):
            result.tables[f'{kind}-{number}'] = {
                name.partition('_')[2]: values for name, values in tables['lines'].items()
                if name.startswith(f'feature{number}_')}


def _cluster(engine: Engine, job: Job, result: Result) -> Parameters:
    folder = Path(job.staging)
    named = _solutes(job.parameters.solutes, result.ion_types)
    given = dataclasses.replace(job.parameters, solutes=[] if named == AUTO else named)
    with engine.clusters(given, result) as tables:
        result.summary = found = rows(tables['summary'])[0]
        given.solutes = given.solutes or found['chosen_solutes'].split(',')
        used, repeating = given.as_used(found), given.repeating(found)
        result.used, result.repeating = dataclasses.asdict(used), dataclasses.asdict(repeating)
        for name in ('clusters', 'features', 'populations', 'rejected'):
            sheets.write_table(folder / f'{name}.csv', tables[name])
        result.composition, result.features, result.populations, result.rejected = (
            rows(tables[name]) for name in ('composition', 'features', 'populations', 'rejected'))
        result.largest = rows({name: values[:LARGEST_CLUSTERS]
                               for name, values in tables['clusters'].items()})
        if job.ivas:
            sheets.write_ivas(folder / 'ivas.csv', tables['ivas'], used, found)
            engine.write_ivas_ions(folder, result)
        if job.figures:
            bodies = pattern.has_bodies(found)
            several = bodies and found['clusters'] > 2
            result.tables.update({
                **{name: tables[name] for name in ('sizes', 'completeness')},
                **{name: tables[name] for name in ('radii', 'radial') if bodies},
                'spacing': {name: tables['clusters'][name][:found['clusters'] * several]
                            for name in ('spacing_nm', 'fitted_radius_nm', 'fitted_concentration',
                                         'population')},
                'centres': {name: tables['clusters'][name]
                            for name in ('x_nm', 'y_nm', 'z_nm', 'guinier_radius_nm', 'solutes',
                                         'fitted_radius_nm', 'fitted_concentration', 'population')},
                'sample': engine.sample(MOST_ATOMS, False, result),
                'clustered': engine.sample(MOST_CLUSTERED_ATOMS, True, result)})
            _profile_features(engine, used, tables, result)
        if job.state:
            engine.write_state(repeating, job, result)
    return used


def _stability(engine: Engine, used: Parameters, result: Result) -> Tables:
    """The fitted values at other cutoffs."""
    found = [result.summary]
    for factor in OTHER_CUTOFFS:
        other = dataclasses.replace(used, **{**dict.fromkeys(CHOSEN, 0), 'cutoff': (
            used.cutoff * factor**(1 / 3 if used.in_nm else 1))})
        with engine.clusters(other, Result()) as tables:
            found += rows(tables['summary'])
    return {'stability': {name: [row[name] for row in found] for name in (
        'cutoff', 'mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 'fitted_concentration',
        'fitted_concentration_error')}}


def _matrix(engine: Engine, used: Parameters, found: Row, own: Result) -> Tables:
    """Nothing, if it is the same everywhere."""
    size = max(FINEST_VOXEL, round((found['volume_nm3'] or 0)**(1 / 3) / VOXELS_ACROSS, 1))
    table = engine.matrix(size, used, own)
    varies = len(set(table['Matrix']) - {None}) > 1
    return {'matrix': table} if varies or found['pattern'] == 'uneven' else {}


def _gather_evidence(engine: Engine, used: Parameters, result: Result, offer: Offer) -> None:
    found = result.summary
    if found['pattern'] == 'uneven' or (found['adaptive'] and not pattern.is_woven(found)):
        result.tables.update(_if_possible('map of the matrix',
                                          functools.partial(_matrix, engine, used, found), result))
        offer(result)
    large = any(row['kind'] == 'region' for row in result.features) or any(
        (row['mean_fitted_radius_nm'] or 0) > LARGE_RADIUS for row in result.populations)
    for kind, what in {'frequencies': 'frequency distribution', 'nearest': 'neighbour histogram',
                       'depth': 'depth profile', **({'proxigram': 'proxigram'} if large else {})
                       }.items():
        result.tables.update(_if_possible(what, functools.partial(engine.evidence, kind, used),
                                          result))
        offer(result)
    if found['fitted_concentration'] and not found['adaptive'] and found['atoms'] < MOST_REPEATED:
        result.tables.update(_if_possible('fit at other cutoffs',
                                          lambda _: _stability(engine, used, result), result))


def _describe(engine: Engine, job: Job, result: Result) -> None:
    result.tables = engine.mass_spectrum(ONE_BIN, result)
    if job.output and job.figures:
        masses = _if_possible('mass spectrum', lambda own: engine.mass_spectrum(None, own), result)
        result.tables.update({'masses': masses['spectrum']} if masses else {})
    if result.ranges or job.elements:
        result.tables.update(_if_possible('', engine.associations, Result()))


def run(engine: Engine, job: Job, result: Result, offer: Offer = unheeded) -> None:
    engine.read(job, result)
    if not job.parameters.solutes:
        _describe(engine, job, result)
        return
    if job.has_command and not result.ion_types['ranges']:  # for the reader, that is only a warning
        raise Failure(' '.join([*result.warnings, 'Or name the elements, as in --elements Fe,Ni.']))
    of_masses = Result()
    if job.figures and result.ion_types['ranges']:  # first, to be drawn during the clustering
        masses = _if_possible('mass spectrum', lambda own: engine.mass_spectrum(None, own),
                              of_masses, own_warnings=True)
        result.tables.update({'masses': masses['spectrum']} if masses else {})
        offer(result)
    used = _cluster(engine, job, result)
    for warning in of_masses.warnings:
        result.warn(warning)
    if job.figures:
        offer(result)
        result.tables.update(_if_possible(
            'composition spectrum', lambda own: engine.composition_spectrum(used, own), result))
        offer(result)
        _gather_evidence(engine, used, result, offer)
        result.tables.update(_if_possible('sweep', lambda own: engine.sweep(used, own), result))
