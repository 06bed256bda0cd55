"""study.py [detection] [nothing] [numbers] [grid] [owners] [chemistry] [families]:
prints the tables of docs/validation.md. No seed here was used in designing the method.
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
from patterns import simulated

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


def main(chosen: list[str]) -> None:
    warnings.simplefilter('ignore')
    for study in (detection, nothing, numbers, grid, owners, chemistry, families):
        if study.__name__ in chosen or not chosen:
            for number, row in enumerate(study()):
                print('', *row, '', sep='|', flush=True)
                if not number:
                    print('|---' * len(row) + '|')
            print()


if __name__ == '__main__':
    main(sys.argv[1:])
