"""The fitted numbers of spheres, over their solutes, content, matrix and blur."""
from __future__ import annotations

import itertools
import multiprocessing
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import aptcluster
from spheres import COLUMNS, Spheres

SOLUTES, BLURS = (15, 30, 60, 150, 500), ((0.2, 0.1), (0.45, 0.15), (0.8, 0.3))
ALLOYS = list(itertools.product((0.001, 0.01, 0.1), (0.9, 0.4, 0.15)))  # matrix and content
SEEDS = range(3001, 3011)
NAMES, TARGETS = ('Radius', 'Content', 'Volume fraction', 'Number density'), (6, 12, 15, 8)
ENOUGH = 0.7  # of the spheres are found


@dataclass
class Cell:
    """A row for each tip."""
    found: Any  # the share of the spheres
    bias: Any  # in per cent of the tip's own truth
    pulls: Any  # from the material's truth, in stated errors
    warned: Any


def measure(spheres: Spheres, seed: int) -> tuple[float, Any, Any, bool]:
    xyz, solute, sphere, truth = spheres.measured(seed)
    with aptcluster.running(threads=1), warnings.catch_warnings():
        warnings.simplefilter('ignore')
        result = aptcluster.find_clusters(xyz, solute)
    values, errors = (np.array([result.summary[name + end] for name in COLUMNS])
                      for end in ('', '_error'))
    with np.errstate(all='ignore'):
        return (spheres.share_found(xyz, solute, sphere, result.cluster_id),
                100 * (values / truth - 1), abs(values - spheres.truth()) / errors,
                bool(result.warnings))


def run_cell(key: tuple[int, int, int]) -> Cell:
    """Where next to none are found, two tips show it."""
    blur, alloy, solutes = BLURS[key[0]], ALLOYS[key[1]], SOLUTES[key[2]]
    spheres = Spheres.holding(solutes, alloy[1], alloy[0], blur, count=100 if solutes < 100 else 50)
    tips = [measure(spheres, seed) for seed in SEEDS[:2]]
    tips += [measure(spheres, seed) for seed in SEEDS[2:] if max(tips[0][0], tips[1][0]) > 0.1]
    return Cell(*map(np.array, zip(*tips)))


def draw(cells: dict[tuple[int, int, int], Cell], path: Path) -> None:
    figure = Figure((12, 8.5), 100, layout='constrained')
    grid: Any = figure.subplots(len(BLURS), 5, sharex=True, sharey=True)
    shades = np.full((len(BLURS), 5, len(ALLOYS), len(SOLUTES)), np.nan)
    for (row, y, x), cell in cells.items():
        if cell.found.mean() <= ENOUGH:
            for axes in grid[row]:
                axes.text(x, y, f'({100 * cell.found.mean():.0f})', color='grey', size=7,
                          ha='center', va='center')
            continue
        values = [*np.nanmean(cell.bias, axis=0), 100 * np.mean(cell.pulls < 2)]
        shades[row, :, y, x] = *np.divide(values[:4], TARGETS), max(95 - values[4], 0) / 5
        for column, value in enumerate(values):
            grid[row, column].text(x, y, f'{value:.0f}' if column == 4 else f'{round(value):+d}',
                                   size=8, ha='center', va='center',
                                   color='white' if abs(shades[row, column, y, x]) > 1.5 else 'k')
    for (row, column), axes in np.ndenumerate(grid):
        axes.imshow(shades[row, column], cmap='RdBu_r', vmin=-2.5, vmax=2.5, aspect='auto')
        axes.set_xticks(range(len(SOLUTES)), map(str, SOLUTES))
        axes.set_yticks(range(len(ALLOYS)), [f'{100 * c:g} in {100 * m:g} %' for m, c in ALLOYS])
        grid[0, column].set_title(f'{NAMES[column]}: bias (%)' if column < 4 else
                                  'Within two errors (%)', size=10)
        grid[row, 0].set_ylabel('Blur of {} and {} nm'.format(*BLURS[row]))
    figure.supxlabel('Detected solutes in a sphere of the mean radius', size=10)
    figure.savefig(path)


def grid() -> Iterator[list[str]]:
    keys = list(itertools.product(range(len(BLURS)), range(len(ALLOYS)), range(len(SOLUTES))))
    with multiprocessing.Pool() as pool:
        cells = dict(zip(keys, pool.map(run_cell, keys, 1)))
    draw(cells, Path('build/small-clusters.png'))
    good = {key: cell for key, cell in cells.items() if cell.found.mean() > ENOUGH}
    bias = abs(np.array([np.nanmean(cell.bias, axis=0) for cell in good.values()]))
    yield [f'In the {len(good)} cells where over 70 % are found', *NAMES]
    yield ['Bias: median; largest', *(f'{np.median(b):.1f}; {b.max():.0f} %' for b in bias.T)]
    yield ['Cells within {}, {}, {} and {} %'.format(*TARGETS), *map(str, (bias <= TARGETS).sum(0))]
    parts = {'all': list(good), '15 or 30 solutes': [key for key in good if key[2] < 2],
             'the widest blur': [key for key in good if key[0] == 2],
             'the richest matrix': [key for key in good if key[1] >= 6]}
    for name, part in parts.items():
        pulls = np.vstack([good[key].pulls for key in part])
        yield [f'Tips within two errors: {name}', *(f'{x:.0%}' for x in np.mean(pulls < 2, axis=0))]
    silent = np.vstack([cell.pulls[~cell.warned] for cell in cells.values()])
    yield [f'Over four errors off, of all {len(silent)} tips with no warning',
           *map(str, (silent > 4).sum(0))]
