"""Figs. 6 and 8: cluster size distributions of a two-phase alloy, and the best cutoffs."""
from pathlib import Path

import pipeline
import plots
from claims import Claim, above, below, near
from estimates import best, mean, pooled
from pipeline import Table

FIGURES = ('fig6', 'fig8')
SIZE, MINIMUM_SIZE, LARGEST = 20, 10, 60
CELLS, VORONOI_CELLS, SEEDS = 170, 100, (1, 2, 3)
SHOWN_CUTOFFS = (11, 17, 27)
FIRST_ORDER = {'kMCN': (8, 32, 1), 'DBSCAN': (0.41, 0.64, 0.01), 'kVCN': (8, 32, 1)}
SIXTH_ORDER = {0.5: (18, 42, 1), 0.25: (26, 62, 2), 0.125: (30, 90, 3)}  # by c_P
Data = dict[str, list[Table]]


def measure_first_order(scale: float, seed: int) -> dict[str, Table]:
    found = {}
    settings = {'Order': 1, 'MinimumSize': MINIMUM_SIZE}
    # kVCN is slow, so the three methods are also compared on a smaller alloy.
    for prefix, cells, methods in (('', CELLS, ('kMCN', 'DBSCAN')),
                                   ('small ', VORONOI_CELLS, tuple(FIRST_ORDER))):
        with pipeline.alloy(cells * scale, pipeline.spheres(SIZE, 0.5), Seed=seed) as atoms, \
                pipeline.analysis('APTParameterSweep', atoms, **settings) as sweeper:
            for method in methods:
                found[prefix + method] = pipeline.sweep(sweeper, method, *FIRST_ORDER[method])
            for cutoff in () if prefix else SHOWN_CUTOFFS:
                found[f'sizes {cutoff}'] = pipeline.size_distribution(atoms, 'kMCN', cutoff,
                                                                      **settings)
    return found


def measure_sixth_order(scale: float, seed: int) -> dict[str, Table]:
    found = {}
    settings = {'Order': 6, 'MinimumSize': MINIMUM_SIZE}
    for rich, cutoffs in SIXTH_ORDER.items():
        with pipeline.alloy(CELLS * scale, pipeline.spheres(SIZE, rich), Seed=seed) as atoms, \
                pipeline.analysis('APTParameterSweep', atoms, **settings) as sweeper:
            run = found[f'sixth {rich}'] = pipeline.sweep(sweeper, 'kMCN', *cutoffs)
            found[f'sixth sizes {rich}'] = pipeline.size_distribution(
                atoms, 'kMCN', best([run], 'Cutoff')[0], **settings)
    return found


def measure(scale: float) -> Data:
    runs = [measure_first_order(scale, seed) | measure_sixth_order(scale, seed) for seed in SEEDS]
    return {name: [run[name] for run in runs] for name in runs[0]}


def draw(data: Data, folder: Path) -> None:
    with plots.figure(folder, 'fig6', f'Fig. 6: first order, $c_P$ = 0.5, $n_P$ = {SIZE}',
                      plots.SIZE_AXES, (plots.NEIGHBOURS, plots.SCORE)) as (left, right):
        plots.given_sizes(left, data['sizes 17'], LARGEST)
        for number, cutoff in enumerate(SHOWN_CUTOFFS):
            runs = data[f'sizes {cutoff}']
            plots.sizes(left, runs, 'Found', LARGEST, f'C{number}o', label=f'$z_0$ = {cutoff}')
            plots.sizes(left, runs, 'Random', LARGEST, f'C{number}--', linewidth=0.8)
        plots.sizes(left, data['sizes 17'], 'Reduced', LARGEST, 'C1-', label='Reduced, $z_0$ = 17')
        left.set_title('MCN; dashed: the matrix alone')
        for number, (method, name) in enumerate(zip(FIRST_ORDER, ('MCN', 'MSD', 'VCN'))):
            runs = data[f'small {method}']
            right.plot(pooled(runs, 'Neighbours'), pooled(runs, 'W2Reduced'), f'C{number}.-',
                       label=name)
            right.axvline(best(runs).mean(), color=f'C{number}', linestyle='--', linewidth=0.8)
    with plots.figure(folder, 'fig8', f'Fig. 8: kMCN at its best cutoff, $k$ = 6, $n_P$ = {SIZE}',
                      *[plots.SIZE_AXES] * len(SIXTH_ORDER)) as panels:
        for panel, rich in zip(panels, SIXTH_ORDER):
            runs = data[f'sixth sizes {rich}']
            plots.given_sizes(panel, runs, LARGEST)
            for column, style, label in (('Found', 'C0o', 'Found'), ('Random', 'C0--', 'Matrix'),
                                         ('Reduced', 'C2-', 'Reduced')):
                plots.sizes(panel, runs, column, LARGEST, style, label=label)
            panel.set_title(f'$c_P$ = {rich}, $z$ = {best(data[f"sixth {rich}"]).mean():.0f}')


def compare(data: Data) -> list[Claim]:
    first, sixth, small = data['kMCN'], data['sixth 0.5'], best(data['small kMCN'])
    return [near('Fig. 6', 'MCN: best z', 17, mean(best(first))),
            above('Fig. 6', 'Best z, MSD less MCN', 0, mean(best(data['DBSCAN']) - best(first))),
            below('Fig. 6', 'Best z, VCN less MCN', 0, mean(best(data['small kVCN']) - small)),
            near('Fig. 8', 'Best z, k = 6 over k = 1', 1.5, mean(best(sixth) / best(first)))]
