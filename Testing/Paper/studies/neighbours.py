"""Figs. A.1 and A.2: the number of links per atom under each metric."""
from pathlib import Path
from typing import Any

import numpy as np

import pipeline
import plots
from claims import Claim, near
from estimates import Array, mean

FIGURES = ('figA1', 'figA2')
METRICS: dict[str, dict[str, Any]] = {
    'Maximum, z0 = 18': {'Symmetrization': 'Maximum', 'CoordinationCutoff': 18},
    'Arithmetic, z0 = 16': {'CoordinationCutoff': 16},
    'Minimum, z0 = 14': {'Symmetrization': 'Minimum', 'CoordinationCutoff': 14},
    'Arithmetic, re-ranked once': {'CoordinationCutoff': 16, 'Iterations': 1},
    'MSD, d_c = 0.497 nm': {'Method': 'DBSCAN', 'DistanceCutoff': 0.497}}  # holds 15.5 atoms
STRUCTURES = ((0.5, 1), (1, 1), (pipeline.GAS, 1), (0.5, 6), (1, 6))  # Lambda and chi
CUTOFFS = (2, 4, 6, 9, 12, 18, 24, 36, 48, 72, 100)
Data = dict[str, list[dict[str, Any]]]


def count_links(atoms: Any, **metric: Any) -> dict[str, Any]:
    with pipeline.proxy('APTLinks', Input=atoms, **metric) as links:
        return {**pipeline.table(links, 1), **pipeline.summary(links, 2)}


def measure(scale: float) -> Data:
    data: Data = {}
    for seed in (1, 2, 3):
        with pipeline.alloy(28 * scale, Resolution=pipeline.GAS, Seed=seed) as gas:
            for name, metric in METRICS.items():
                data.setdefault(name, []).append(count_links(gas, **metric))
    for resolution, loss in STRUCTURES:
        with pipeline.alloy(28 * scale, Resolution=resolution, CorrelatedLoss=loss) as atoms:
            data[f'{resolution} {loss}'] = [count_links(atoms, CoordinationCutoff=cutoff)
                                            for cutoff in CUTOFFS]
    return data


def shortfall(runs: list[dict[str, Any]]) -> list[float]:
    return [run['cutoff'] - run['mean_neighbours'] for run in runs]


def draw(data: Data, folder: Path) -> None:
    with plots.figure(folder, 'figA1', 'Fig. A.1: links per atom in a gas',
                      ('Linked neighbours', 'Share of the atoms')) as (panel,):
        for name in METRICS:
            panel.plot(data[name][0]['Neighbours'], data[name][0]['Fraction'], '.-', label=name)
        panel.set_xlim(4, 32)
    with plots.figure(folder, 'figA2', 'Fig. A.2: how far $z$ falls short of $z_0$',
                      ('Cutoff $z_0$', '$z_0 - z$')) as (panel,):
        for resolution, loss in STRUCTURES:
            panel.plot(CUTOFFS, shortfall(data[f'{resolution} {loss}']),
                       '.-' if loss == 1 else '.--', label=f'Λ = {resolution}, χ = {loss}')


def compare(data: Data) -> list[Claim]:
    def column(name: str, quantity: str) -> Array:
        return np.array([run[quantity] for run in data[name]])

    *rules, reranked, euclidean = METRICS
    z, variance = (column(rules[1], name) for name in ('mean_neighbours', 'neighbour_variance'))
    return [*(near('Fig. A.1', f'{name}: z', 15.5, mean(column(name, 'mean_neighbours')), 0.25)
              for name in rules),
            near('Fig. A.1', 'MSD: variance over z', 1, mean(
                column(euclidean, 'neighbour_variance') / column(euclidean, 'mean_neighbours'))),
            near('Fig. A.1', 'Arithmetic: variance over 1 + 0.12 z', 1,
                 mean(variance / (1 + 0.12 * z))),
            near('Fig. A.1', 'Factor by which one re-ranking cuts the variance', 2.5,
                 mean(variance / column(reranked, 'neighbour_variance')), 0.5),
            *(near('Fig. A.2', f'Λ = {resolution}, χ = 1: z0 − z, mean over z0', 0.4,
                   mean(shortfall(data[f'{resolution} 1']))) for resolution in (1, pipeline.GAS))]
