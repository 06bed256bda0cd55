"""Fig. 5: clustering curves of precipitates in a pure solvent."""
from pathlib import Path
from typing import Any

import numpy as np

import pipeline
import plots
from claims import Claim, near
from estimates import Estimate, mean, pooled

FIGURES = ('fig5',)
# The paper's bulk percolates at z = 18 for c = 0.2, which by its Table 1 means k = 5.
ORDER, MINIMUM_SIZE, CONCENTRATION = 5, 10, 0.2
FILLING = 0.4  # of the simulator's tenth of the box, so that few precipitates are neighbours
SIZES = ('bulk', '1000', '100', '40')
RESOLUTIONS = {1: '-', 0.1: '--'}
Data = dict[str, list[dict[str, Any]]]


def measure(scale: float) -> Data:
    data: Data = {}
    for size in SIZES:
        cells, populations, matrix, highest = (
            (70, [], CONCENTRATION, 50) if size == 'bulk' else
            (200, pipeline.spheres(int(size), CONCENTRATION, FILLING), 0, 130))
        for resolution in RESOLUTIONS:
            for seed in range(1, 9 if size == '40' else 3):
                with pipeline.alloy(cells * scale, populations, matrix, Resolution=resolution,
                                    Seed=seed) as atoms, \
                        pipeline.analysis('APTParameterSweep', atoms, Order=ORDER,
                                          MinimumSize=MINIMUM_SIZE) as sweeper:
                    curve = pipeline.sweep(sweeper, 'kMCN', 4, highest, 2)
                    data.setdefault(f'{size} {resolution}', []).append(
                        {**curve, **pipeline.summary(sweeper, 1)})
    return data


def draw(data: Data, folder: Path) -> None:
    title = f'Fig. 5: isolated precipitates, $c_P$ = 0.2, $k$ = {ORDER}, $s_m$ = {MINIMUM_SIZE}'
    labels = (plots.NEIGHBOURS, plots.FRACTION)
    with plots.figure(folder, 'fig5', title, labels, labels) as (left, right):
        for number, size in enumerate(SIZES):
            for resolution, style in RESOLUTIONS.items():
                runs = data[f'{size} {resolution}']
                name = size if size == 'bulk' else f'$n_P$ = {size}'
                left.plot(pooled(runs, 'Neighbours'), pooled(runs, 'ClusteredFraction'),
                          f'C{number}{style}', label=f'{name}, Λ = {resolution}')
        runs = data['40 1']
        for column, style, label in (('ClusteredFraction', 'C3.', 'Measured'),
                                     ('OnePhaseFit', 'k--', 'One phase'),
                                     ('TwoPhaseFit', 'k-', 'Two phases')):
            right.plot(pooled(runs, 'Neighbours'), pooled(runs, column), style, label=label)
        left.set_xlim(0, 100)
        right.set(title='$n_P$ = 40, Λ = 1', xlim=(0, 100))


def compare(data: Data) -> list[Claim]:
    def reaches(runs: list[dict[str, Any]], level: float, column: str) -> Estimate:
        return mean(float(np.interp(level, run[column], run['Neighbours'])) for run in runs)

    bulk, small = data['bulk 1'], data['40 1']
    fits = (('one phase: c', 0.115, 'one_phase_concentration'),
            ('two phases: c_1', 0.15, 'rich_phase_concentration'),
            ('two phases: c_2', 0.08, 'lean_phase_concentration'),
            ('two phases: share of the second', 0.3, 'lean_phase_share'))
    return [near('Fig. 5', 'Bulk: z at F = 0.99', 30, reaches(bulk, 0.99, 'ClusteredFraction')),
            near('Fig. 5', 'n_P = 40: z at F = 0.99', 90,
                 reaches(small, 0.99, 'ClusteredFraction')),
            *(near('Fig. 5', f'n_P = 40, {name}', stated, mean(run[column] for run in small))
              for name, stated, column in fits)]
