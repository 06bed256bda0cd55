"""The matrix in two slices along the tip, to one scale of length and of colour."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator, NullFormatter

from ..job import Result
from .canvas import WIDTH, figure, numbers

WIDEST_LINEAR, WIDEST = 8, 1000  # the highest concentration over the lowest
MOST_HEIGHT = 5  # inches


def draw(result: Result, path: Path) -> None:
    table = result.tables['matrix']
    percent, depth = 100 * numbers(table, 'Matrix'), numbers(table, 'z_nm')
    high = float(np.nanmax(percent))
    low = max(float(np.nanmin(percent)), high / WIDEST)
    wide = high > WIDEST_LINEAR * low
    norm = LogNorm(low, high) if wide else Normalize(0, high)
    across = max(np.ptp(numbers(table, f'{axis}_nm')) for axis in 'xy')
    height = float(np.clip(0.9 + 0.36 * WIDTH * np.ptp(depth) / (across or 1), 2.2, MOST_HEIGHT))
    with figure(path, table, height) as drawn:
        drawn.subplots_adjust(right=0.93, wspace=0.1)
        pair = drawn.subplots(1, 2, sharey=True)
        for number, (axes, along, fixed) in enumerate(zip(pair, 'xy', 'yx'), 1):
            own = numbers(table, 'Slice') == number
            places, depths = np.unique(numbers(table, f'{along}_nm')[own]), np.unique(depth[own])
            half = max(np.diff(places).max(initial=0), np.diff(depths).max(initial=0)) / 2 or 0.5
            image = axes.imshow(
                percent[own].reshape(len(places), -1).T.clip(low, None), norm=norm, cmap='viridis',
                interpolation='none',
                extent=(places[0] - half, places[-1] + half, depths[-1] + half, depths[0] - half))
            axes.set_xlabel(f'{along} (nm)')
            axes.set_title(f'{fixed} = {numbers(table, f"{fixed}_nm")[own][0]:.1f} nm', fontsize=9)
        pair[0].set_ylabel('z (nm)')
        bar = drawn.colorbar(image, ax=pair, label='Solutes without the clusters (% of the ions)',
                             format='%g', ticks=LogLocator(subs=(1, 2, 5)) if wide else None)
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
