"""`Clusters.save`: the command's folder, for clusters that have been found already."""
from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Iterator

from .._atoms import private_specimen
from .._library import c
from .._results import Clusters
from . import analysis, specimen_run
from .job import Failure, Job, Parameters, Result, Tables
from .local import LocalEngine, TablesOnDemand, describe_ions

WITHOUT_FLAG = {'symmetrization': 'arithmetic', 'iterations': 0}


class _Engine(LocalEngine):
    def __init__(self, found: Clusters) -> None:
        self._given, self._unused = found, True
        self._specimen = private_specimen(found.atoms)
        self._metric = {name: found._keywords[name] for name in WITHOUT_FLAG}

    def read(self, job: Job, result: Result) -> None:
        atoms = self._specimen.atoms
        result.ranges, result.ion_types = atoms.range_file, describe_ions(atoms)
        for warning in atoms.warnings + self._given.warnings:
            result.warn(warning)

    @contextlib.contextmanager
    def clusters(self, parameters: Parameters, result: Result) -> Iterator[Tables]:
        """Later calls are for the fit at other cutoffs."""
        if self._unused:
            self._found, self._unused = self._given, False
            yield TablesOnDemand(self._found)
        else:
            with super().clusters(parameters, result) as tables:
                yield tables


def _parameters(found: Clusters) -> Parameters:
    given, defaults = found._keywords, c.aptc_cluster_defaults()
    return Parameters(**{
        **{each.name: given.get(each.name) or 0 for each in dataclasses.fields(Parameters)},
        'solutes': given['solutes'] or analysis.AUTO, 'k': found.summary['k'],
        'method': given['method'].lower(), 'cutoff': given['z0'] or given['dc'] or 0,
        'adaptive': given['adaptive'].lower(), 'include_unranged': bool(given['include_unranged']),
        'envelope': bool(defaults.envelope if given['envelope'] is None else given['envelope']),
        'seed': int(defaults.seed if given['seed'] is None else given['seed']),
        'resolution': None if given['resolution'] is None else [*map(float, given['resolution'])]})


def save(found: Clusters, folder: str | os.PathLike[str], figures: bool, ivas: bool) -> None:
    if 'composition' not in found.tables:
        raise ValueError('These are labels alone; find the clusters without labels_only.')
    reading = found.atoms._reading
    job = Job(reading.get('data', ''), found.atoms.range_file, _parameters(found),
              os.fspath(folder), figures, ivas, False,
              **{name: value for name, value in reading.items() if name != 'data'})
    job.has_command = bool(reading) and all(str(found._keywords[name]).lower() == str(usual)
                                            for name, usual in WITHOUT_FLAG.items())

    def run(job: Job, offer: analysis.Offer) -> Result:
        analysis.run(_Engine(found), job, result := Result(), offer)
        return result
    try:
        specimen_run.analyse(job, run)
    except Failure as failure:
        raise OSError(str(failure)) from None
