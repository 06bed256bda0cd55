"""A job and its result. To and from pvbatch they go as two files in a private folder."""
from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

EXCHANGE_VARIABLE = 'APTCLUSTER_EXCHANGE'
METHODS = {'kmcn': 'kMCN', 'kvcn': 'kVCN', 'dbscan': 'DBSCAN'}
CHOSEN = ('cutoff', 'min_size', 'link_cutoff', 'envelope_cutoff', 'erosion_cutoff')  # if 0

Row = dict[str, Any]
Table = dict[str, list[Any]]  # None stands for a value that is not defined
Tables = dict[str, Table]


class Failure(Exception):
    """Ends the run with one plain sentence for the user."""


class Interrupted(Failure):
    """By a signal."""


def rows(table: Table) -> list[Row]:
    return [dict(zip(table, values)) for values in zip(*table.values())]


@dataclass
class Parameters:
    """The clusterer's settings. Cutoffs are ranks, or nm under DBSCAN; 0 leaves a value open."""
    solutes: list[str]
    method: str
    k: int
    cutoff: float
    min_size: int
    link_cutoff: float
    envelope: bool
    envelope_cutoff: float
    erosion_cutoff: float
    detection_efficiency: float
    atomic_density: float
    include_unranged: bool
    seed: int
    adaptive: str = 'auto'
    resolution: list[float] | None = None

    @property
    def in_nm(self) -> bool:
        return self.method == 'dbscan'

    @property
    def own_link_cutoff(self) -> float:
        """One that equals the cutoff goes on following it, in a sweep or in the GUI."""
        return 0 if self.link_cutoff == self.cutoff else self.link_cutoff

    @property
    def spectrum_order(self) -> int:
        """The correlation function of order k - 1 belongs with clustering of order k."""
        return max(self.k - 1, 1)

    def as_used(self, summary: Row) -> Parameters:
        """With the values that a run has reported. Where it adapted, the cutoffs are medians."""
        return replace(self, adaptive='on' if summary['adaptive'] else 'off',
                       **{name: summary[name] or 0 for name in CHOSEN})

    def repeating(self, summary: Row) -> Parameters:
        """The settings that give a run's labels again, with as little left open as can be."""
        if summary['adaptive']:
            return replace(self, adaptive='on', min_size=summary['min_size'])
        return self.as_used(summary)

    def for_sweep(self) -> Parameters:
        """Adapting needs no minimum size, while one cutoff does."""
        return replace(self, min_size=0) if self.adaptive == 'on' else self


@dataclass
class Job:
    data: str
    ranges: str  # empty: the reader looks beside the data
    parameters: Parameters  # with no solutes, the file is only described
    output: str
    figures: bool
    ivas: bool
    state: bool
    columns: str = ''  # empty: the reader recognises them
    scale: float = 1.0
    crop: str = ''  # as it was given
    box: list[float] = field(default_factory=lambda: [0.0] * 6)  # the same; zeros keep everything
    elements: str = ''  # as in Fe,Ni; the ranges are then made from the spectrum
    states: str = ''  # the file that lists a study's tips
    has_command: bool = True  # else Python has made atoms or settings that no flags give
    staging: str = ''  # where the files are written, until all of them are complete

    def save(self, exchange: Path) -> None:
        _save(exchange / 'job.json', asdict(self))

    @staticmethod
    def load(exchange: Path) -> Job:
        fields = json.loads((exchange / 'job.json').read_bytes())
        fields['parameters'] = Parameters(**fields['parameters'])
        return Job(**fields)


@dataclass
class Result:
    error: str = ''
    warnings: list[str] = field(default_factory=list)
    paraview: str = ''
    ranks: int = 1
    ranges: str = ''  # the file that the reader used
    description: str = ''  # the data's format and length
    ion_types: Row = field(default_factory=dict)  # names, formulas, and flat colours and ranges
    used: Row = field(default_factory=dict)  # the Parameters, with nothing left open
    repeating: Row = field(default_factory=dict)  # those that give the same again
    summary: Row = field(default_factory=dict)
    composition: list[Row] = field(default_factory=list)
    largest: list[Row] = field(default_factory=list)
    features: list[Row] = field(default_factory=list)
    rejected: list[Row] = field(default_factory=list)
    populations: list[Row] = field(default_factory=list)
    tables: Tables = field(default_factory=dict)  # for the figures, or the overview

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def save(self, exchange: Path) -> None:
        _save(exchange / 'result.json', vars(self))

    @staticmethod
    def load(exchange: Path) -> Result | None:
        path = exchange / 'result.json'
        return Result(**json.loads(path.read_bytes())) if path.exists() else None


def _save(path: Path, fields: Row) -> None:
    partial = path.with_suffix('.partial')
    partial.write_text(json.dumps(fields), encoding='ascii')
    partial.replace(path)
