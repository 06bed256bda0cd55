"""The charts of sizes, of phases, of the dependence on the cutoff, and of a series."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..job import Result, Row
from .canvas import BLUE, GREY, RED, Axes, figure, logarithmic, numbers

SERIES_PANELS = (
    ('Fitted radius (nm)', 'mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 1),
    ('Fitted number density (10²³ m⁻³)', 'fitted_number_density_per_m3',
     'fitted_number_density_per_m3_error', 1e-23),
    ('Fitted volume fraction (%)', 'fitted_volume_fraction', 'fitted_volume_fraction_error', 100),
    ('Fitted solute content (%)', 'fitted_concentration', 'fitted_concentration_error', 100))


def _mark(axes: Axes, value: float, label: str) -> None:
    axes.axvline(value, color='black', linewidth=1, label=f'{label}, {value:g}')


def draw_radii(result: Result, path: Path) -> None:
    table = result.tables['radii']
    radius, found, missed = (numbers(table, name) for name in ('Radius', 'Clusters', 'Missed'))
    edges = 2 * radius[0] * np.arange(len(radius) + 1)
    with figure(path, table) as drawn:
        axes = drawn.subplots()
        axes.stairs(found, edges, fill=True, color=BLUE, alpha=0.75, label='Found')
        axes.errorbar(radius[found > 0], found[found > 0], np.sqrt(found[found > 0]), fmt='none',
                      color='black', linewidth=0.8)
        axes.stairs(numbers(table, 'ByChance'), edges, color=RED, linewidth=1.4,
                    label=f'Of these, expected by chance: {sum(table["ByChance"]):.1f}')
        if missed.sum() >= 0.5:
            axes.stairs(found + missed, edges, baseline=found, fill=True, color=GREY, alpha=0.3,
                        label=f'Missed, as inferred: {missed.sum():.0f}')
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel='Fitted radius (nm)', ylabel='Clusters', xlim=(0, edges[-1]),
                 ylim=(0, 1.3 * (found + np.maximum(np.sqrt(found), missed)).max()))
        axes.legend(loc='upper left')


def draw_completeness(result: Result, path: Path) -> None:
    table, found = result.tables['completeness'], result.summary
    radius, planted, seen = (numbers(table, name) for name in ('Radius', 'Planted', 'Seen'))
    tried, likely = planted > 0, (seen + 1) / (planted + 2)
    with figure(path, table) as drawn:
        axes = drawn.subplots()
        axes.plot(radius, 100 * numbers(table, 'Found'), color=BLUE, label='Fitted')
        axes.errorbar(radius[tried], 100 * seen[tried] / planted[tried],
                      100 * np.sqrt(likely * (1 - likely) / (planted + 1))[tried], fmt='o',
                      color='black', markersize=3, linewidth=0.8,
                      label=f'{planted.sum():.0f} planted, with '
                            f'{100 * found["detection_limit_concentration"]:.0f} % solute')
        _mark(axes, round(found['detection_limit_nm'], 2), 'Detection limit')
        axes.set(xlabel='Radius (nm)', ylabel='Precipitates found (%)', ylim=(-3, 103))
        axes.legend(loc='lower right')


def draw_sizes(result: Result, path: Path) -> None:
    table, least = result.tables['sizes'], result.used['min_size']
    size = numbers(table, 'Size')
    top = max(size.max(initial=1), least) + 1
    edges = np.unique(np.ceil(1.25**np.arange(np.log(top) / np.log(1.25) + 2)))
    by_chance = np.nan_to_num(numbers(table, 'Random')) * result.summary['solutes'] / size
    found, chance = (np.histogram(size, edges, weights=weights)[0]
                     for weights in (numbers(table, 'Clusters'), by_chance))
    data = {'FromSize': edges[:-1].tolist(), 'ToSize': (edges[1:] - 1).tolist(),
            'Groups': found.tolist(), 'ByChance': chance.tolist()}
    with figure(path, data) as drawn:
        axes = drawn.subplots()
        axes.stairs(found, edges, baseline=0.01, fill=True, color=BLUE, alpha=0.75, label='Found')
        if chance.any():
            axes.stairs(chance, edges, baseline=0.01, color=RED, linewidth=1.4,
                        label='A random matrix')
        if not (result.summary['adaptive'] and result.summary['min_size_chosen']):
            _mark(axes, least, 'Minimum size')
        logarithmic(axes.xaxis)
        logarithmic(axes.yaxis)
        axes.set(xlabel='Solutes in a group', ylabel='Groups', xlim=(1, max(edges[-1], 10)),
                 ylim=(0.1, 20 * max(found.max(), 1)))
        axes.legend(loc='upper right')


def draw_composition_spectrum(result: Result, path: Path) -> None:
    table = result.tables['spectrum']
    percent = 100 * numbers(table, 'Concentration')
    with figure(path, table) as drawn:
        drawn.subplots_adjust(right=0.91)
        axes = drawn.subplots()
        right = axes.twinx()
        lines = [axes.fill_between(percent, numbers(table, 'SharePerDecade'), color=BLUE,
                                   alpha=0.6),
                 *right.plot(percent, 100 * numbers(table, 'Cumulative'), '--', color=RED)]
        logarithmic(axes.xaxis)
        axes.set(xlabel='Local concentration of the solutes (%)', ylim=(0, None),
                 ylabel='Share of the solutes per decade', xlim=(percent[0], percent[-1]))
        right.set(ylabel='Solutes at or below it (%)', ylim=(0, 102))
        right.spines['right'].set_visible(True)
        axes.legend(lines, ['At this concentration', 'At or below it (right)'], ncol=2,
                    loc='lower center', bbox_to_anchor=(0.5, 0.98))


def draw_neighbours(result: Result, path: Path) -> None:
    table = result.tables['correlation']
    rank, share = numbers(table, 'm'), numbers(table, 'Measured') * numbers(table, 'Width')
    last = rank[min(int(np.searchsorted(np.cumsum(share), 0.998)), len(rank) - 1)]
    with figure(path, table) as drawn:
        axes = drawn.subplots()
        axes.plot(rank, 100 * numbers(table, 'Measured'), color=BLUE, linewidth=0.7,
                  label='Measured')
        axes.plot(rank, 100 * numbers(table, 'Fitted'), color=RED, label='Fitted phases')
        axes.plot(rank, 100 * numbers(table, 'Random'), '--', color=GREY, label='A random solution')
        number = max(result.used['k'] - 1, 1)
        axes.set(xlabel=f'Rank, among all atoms, of nearest solute no. {number}',
                 ylabel='Solutes per rank (%)', xlim=(0, 1.05 * last), ylim=(0, None))
        axes.legend(loc='upper right')


def draw_sweep(result: Result, path: Path) -> None:
    table, used = result.tables['sweep'], result.used
    cutoff = numbers(table, 'Cutoff')
    with figure(path, table) as drawn:
        pair = drawn.subplots(1, 2)
        for axes, found, random, factor, title in zip(
                pair, ('Clusters', 'ClusteredFraction'), ('RandomClusters', 'RandomFraction'),
                (1, 100), ('Clusters', 'Solutes in clusters (%)')):
            axes.plot(cutoff, factor * numbers(table, found), color=BLUE, label='Found')
            axes.plot(cutoff, factor * numbers(table, random), '--', color=GREY,
                      label='With the labels shuffled')
            _mark(axes, used['cutoff'], 'Median cutoff'
                  if used['adaptive'] == 'on' else 'Cutoff used')
            axes.set(ylabel=title, ylim=(0, None), xlabel='Cutoff (nm)'
                     if used['method'] == 'dbscan' else 'Cutoff z₀ (neighbours)')
        drawn.legend(*pair[0].get_legend_handles_labels(), ncol=3, loc='upper center',
                     borderaxespad=0)


def draw_series(found: list[Row], path: Path) -> None:
    height = 1.5 + 2 * min(0.25 * len(found) + 0.3, 20)
    with figure(path, None, height) as drawn:
        drawn.subplots_adjust(left=0.25, hspace=1.4 / (height - 1.4), wspace=0.1)
        grid = drawn.subplots(2, 2, sharey=True)
        for axes, (title, *columns, factor) in zip(grid.flat, SERIES_PANELS):
            value, error = (factor * np.array([row[name] for row in found], float)
                            for name in columns)
            axes.errorbar(value, range(len(found)), xerr=np.nan_to_num(error), fmt='o', color=BLUE,
                          markersize=4, capsize=2)
            axes.set(xlabel=title, xlim=(0, 1.1 * np.nan_to_num(value + error).max() or 1),
                     ylim=(len(found) - 0.5, -0.5))
            axes.set_yticks(range(len(found)), [
                row['specimen'][-22:].encode(errors='replace').decode() for row in found])
            axes.grid(axis='y', color='#e8ebee')
