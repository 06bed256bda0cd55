"""study.py [detection] [nothing] [surroundings] [moves] [large] [numbers] [grid] [owners]
[chemistry] [families]: prints the tables of docs/validation.md.
No seed here was used in designing the method.
"""
import importlib
import importlib.util
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import aptcluster
import cases
from chemistry import chemistry, families, owners
from grid import grid
from patterns import ALL, MOVES, SIMULATOR, simulated

SEEDS, OTHER_SEEDS = range(1001, 1021), range(1021, 1041)
Row = list[str]


def best(labellings: Iterable[Any], truth: Any) -> float:
    """The F1 of the best labelling at its best minimum size, which takes knowing the truth."""
    return float(max(cases.f1(np.where(np.bincount(labels)[labels] >= size, labels, 0), truth)
                     for labels in labellings for size in (1, 8, 12, 18, 27, 40, 60, 100, 200)))


def peers(tip: Any, names: list[str], solute: Any) -> list[float]:
    specimen, truth = aptcluster.Specimen(tip), tip.precipitate[solute]

    def found(**settings: Any) -> Any:
        return aptcluster.find_clusters(specimen, names, min_size=5, envelope=False,
                                        **settings).cluster_id[solute]

    ranks = np.geomspace(0.85, 0.06, 12) / solute.mean()
    density = len(tip) / tip.origin.summary['volume_nm3']
    scores = [best((found(k=k, z0=float(k * z)) for k in (4, 10) for z in ranks), truth),
              best((found(method='dbscan', k=k, dc=float(np.cbrt(k * z / density / 4.19)))
                    for k in (4, 10) for z in ranks), truth)]
    if not importlib.util.find_spec('hdbscan'):
        return [*scores, np.nan]
    hdbscan = importlib.import_module('hdbscan').HDBSCAN
    return [*scores, best((hdbscan(min_cluster_size=size, min_samples=k).fit_predict(
        tip.positions[solute].astype(float)) + 1 for size, k in ((10, 5), (25, 10), (60, 15))),
                          truth)]


def detection() -> Iterator[Row]:
    yield ['Specimen', 'Default, mean', 'Default, worst', 'Best single cutoff', 'Best DBSCAN',
           'Best HDBSCAN']
    for name, properties in cases.CASES.items():
        ours = []
        theirs: list[float] = []  # on the first tip alone, as the search is slow
        for seed in SEEDS[:10]:
            tip, names = simulated(properties, seed)
            solute = np.isin(tip.ion_names, names)[tip.ion]
            ours.append(cases.f1(aptcluster.find_clusters(tip, names).cluster_id[solute],
                                 tip.precipitate[solute]))
            theirs = theirs or peers(tip, names, solute)
        yield [name, *(f'{x:.2f}' for x in (np.mean(ours), min(ours), *theirs))]


def nothing() -> Iterator[Row]:
    yield ['Specimen without precipitates', 'Tips with a cluster', 'Most clusters']
    uniform = {f'Uniform, {100 * matrix:g} %': cases.custom(matrix)
               for matrix in (0.002, 0.02, 0.1)}
    for name, properties in {**uniform, **cases.WITHOUT_PRECIPITATES}.items():
        counts = [aptcluster.find_clusters(*simulated(properties, seed)).summary['clusters']
                  for seed in OTHER_SEEDS]
        yield [name, f'{np.count_nonzero(counts)} of {len(counts)}', str(max(counts))]


def surroundings() -> Iterator[Row]:
    yield ['Specimen', 'Right in all', 'What was wrong']
    for name, case in ALL.items():
        faults = [case.faults(seed) for seed in SEEDS[:10]]
        yield [name, f'{sum(not own for own in faults)} of {len(faults)}',
               '; '.join(', '.join(own) for own in faults if own)]


def moves() -> Iterator[Row]:
    """Shuffling parts the ions of a burst, so those specimens are left out of it."""
    def verdict(xyz: Any, solute: Any) -> tuple[Any, int]:
        summary = aptcluster.find_clusters(xyz, solute, labels_only=True).summary
        features = summary['features'] and summary['adaptive_reason']
        return (summary['pattern'], features), summary['clusters']

    same: dict[str, list[bool]] = {name: [] for name in MOVES}
    for case in SIMULATOR.values():
        xyz, solute, _ = case.make(SEEDS[0])
        kinds, clusters = verdict(xyz, solute)
        for name, moved in MOVES.items():
            if name != 'Shuffled' or not case.correlated:
                others, count = verdict(*moved(xyz, solute))
                close = abs(count - clusters) <= max(1, clusters / 50)
                same[name].append(others == kinds and close)
    yield ['Move', 'Specimens with the same verdict']
    yield from ([name, f'{sum(own)} of {len(own)}'] for name, own in same.items())


def large() -> Iterator[Row]:
    yield ['Material, in a tip of 40 by 110 nm', 'Tips with a feature']
    for material in cases.SOLUTES:
        properties = {'Material': material, 'Radius': 40, 'Length': 110}
        found = [aptcluster.find_clusters(*simulated(properties, seed), labels_only=True)
                 .summary['features'] for seed in SEEDS[:3]]
        yield [material, f'{np.count_nonzero(found)} of {len(found)}']


def numbers() -> Iterator[Row]:
    columns = ['mean_fitted_radius_nm', 'fitted_concentration', 'fitted_volume_fraction',
               'fitted_number_density_per_m3']
    yield ['Material', 'Radius', 'Concentration', 'Volume fraction', 'Number density']
    pulls = []
    for material in cases.SOLUTES:
        found, errors, true = [], [], []
        for seed in SEEDS:
            tip, names = simulated({'Material': material}, seed)
            summary, truth = aptcluster.find_clusters(tip, names).summary, tip.origin
            holder = tip.precipitate[tip.precipitate > 0] - 1
            true.append([truth.summary['mean_radius_nm'],
                         truth.tables['precipitates']['concentration'][holder].mean(),
                         len(holder) / len(tip), truth.summary['number_density_per_m3']])
            found.append([summary[name] for name in columns])
            errors.append([summary[f'{name}_error'] for name in columns])
        off = 100 * (np.divide(found, true) - 1)
        pulls += list(np.abs(np.subtract(found, np.mean(true, axis=0))) / errors)
        yield [material,
               *(f'{x:+.1f} ± {s:.1f} %' for x, s in zip(off.mean(0), off.std(0, ddof=1)))]
    for width, claim in ((1, 68), (2, 95)):
        yield [f'Within {width} × the error (claimed: {claim} %)',
               *(f'{100 * x:.0f} %' for x in (np.array(pulls) < width).mean(axis=0))]


def print_table(rows: Iterable[Row]) -> None:
    for number, row in enumerate(rows):
        print('', *row, '', sep='|', flush=True)
        if not number:
            print('|---' * len(row) + '|')
    print()


def main(chosen: list[str]) -> None:
    warnings.simplefilter('ignore')
    for study in (detection, nothing, surroundings, moves, large, numbers, grid, owners, chemistry,
                  families):
        if study.__name__ in chosen or not chosen:
            print_table(study())


if __name__ == '__main__':
    main(sys.argv[1:])
