"""The charts of sizes, of phases, of the dependence on the cutoff, and of a series."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..job import Result, Row
from ..outputs import pattern, sheets
from .canvas import BLUE, GREY, RED, Array, Axes, figure, logarithmic, numbers

SERIES_PANELS = (
    ('Fitted radius (nm)', 'mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 1),
    ('Fitted number density (10²³ m⁻³)', 'fitted_number_density_per_m3',
     'fitted_number_density_per_m3_error', 1e-23),
    ('Fitted volume fraction (%)', 'fitted_volume_fraction', 'fitted_volume_fraction_error', 100),
    ('Fitted solute content (% of the ions)', 'fitted_concentration', 'fitted_concentration_error',
     100))
WAVELENGTH_PANEL = ('Wavelength (nm)', 'wavelength_nm', 'wavelength_nm_error', 1)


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
        axes = drawn.subplots()
        axes.plot(percent, 100 * numbers(table, 'Cumulative'), color=BLUE, linewidth=2)
        ends = [result.summary[f'{phase}_concentration'] for phase in ('matrix', 'precipitate')]
        if woven := pattern.is_woven(result.summary):
            ends = pattern.lean_and_rich(result.tables) or [0, 0]
        second = woven or (pattern.has_bodies(result.summary) and result.summary['clusters'])
        labels = ('Lean phase', 'Rich phase') if woven else ('Matrix', 'Precipitates')
        for end, label, colour in zip(ends, labels, (GREY, RED)):
            if end and (colour == GREY or second):
                axes.axvline(100 * end, color=colour, linewidth=1,
                             label=f'{label}, {100 * end:.2g} %')
        if all(ends) and second:
            axes.axvspan(100 * ends[0], 100 * ends[1], color='#f0f0f0', zorder=0,
                         label='Interfaces lie between')
        logarithmic(axes.xaxis)
        axes.set(xlabel='Local concentration of the solutes (% of the ions)', ylim=(0, 102),
                 ylabel='Solutes at or below it (%)', xlim=(percent[0], percent[-1]))
        axes.legend(loc='lower center', bbox_to_anchor=(0.5, 0.98), ncol=3)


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
    fits = result.tables.get('stability')
    with figure(path, table, 5.2 if fits else 3.4) as drawn:
        pair, *below = drawn.subplots(2 if fits else 1, 2, sharex=True, squeeze=False)
        if fits:
            sheets.write_table(path.with_name('stability.csv'), fits)
            for axes, (title, name, error, factor) in zip(below[0], SERIES_PANELS[::3]):
                value, bar = (factor * numbers(fits, column) for column in (name, error))
                axes.errorbar(fits['cutoff'], value, np.nan_to_num(bar), fmt='o', color=BLUE,
                              markersize=4, capsize=2)
                axes.set(ylabel=title, ylim=(0, 1.3 * np.nan_to_num(value).max() or 1))
        for axes, found, random, factor, title in zip(
                pair, ('Clusters', 'ClusteredFraction'), ('RandomClusters', 'RandomFraction'),
                (1, 100), ('Clusters', 'Solutes in clusters (%)')):
            axes.plot(cutoff, factor * numbers(table, found), color=BLUE, label='Found')
            axes.plot(cutoff, factor * numbers(table, random), '--', color=GREY,
                      label='With the labels shuffled')
            _mark(axes, used['cutoff'], 'Median cutoff'
                  if used['adaptive'] == 'on' else 'Cutoff used')
            axes.set(ylabel=title, ylim=(0, None))
        for axes in [pair, *below][-1]:
            axes.set_xlabel('Cutoff (nm)' if used['method'] == 'dbscan' else
                            'Cutoff z₀ (neighbours)')
        drawn.legend(*pair[0].get_legend_handles_labels(), ncol=3, loc='upper center',
                     borderaxespad=0)


def panels_of(found: list[Row]) -> list[tuple[str, str, str, float]]:
    """Those for which any of the specimens has a value."""
    return [panel for panel in (*SERIES_PANELS, WAVELENGTH_PANEL)
            if any(row[panel[1]] is not None for row in found)]


def _grid(drawn: Any, count: int, **shared: bool) -> list[Axes]:
    """In rows of two."""
    cells = list(drawn.subplots((count + 1) // 2, min(count, 2), squeeze=False, **shared).flat)
    for spare in cells[count:]:
        spare.remove()
    return cells[:count]


def draw_series(found: list[Row], path: Path) -> None:
    panels = panels_of(found)
    each = 0.75 + min(0.25 * len(found) + 0.3, 20)
    with figure(path, None, each * ((len(panels) + 1) // 2)) as drawn:
        drawn.subplots_adjust(left=0.25, hspace=0.7 / (each - 0.7), wspace=0.1)
        for axes, (title, *columns, factor) in zip(_grid(drawn, len(panels), sharey=True), panels):
            value, error = (factor * np.array([row.get(name) for row in found], float)
                            for name in columns)
            for place, row in enumerate(found):
                if np.isnan(value[place]) and row['pattern']:
                    axes.text(0.02, place, row['pattern'], color=GREY, fontsize=8, va='center',
                              transform=axes.get_yaxis_transform())
            axes.errorbar(value, range(len(found)), xerr=np.nan_to_num(error), fmt='o', color=BLUE,
                          markersize=4, capsize=2)
            axes.set(xlabel=title, ylim=(len(found) - 0.5, -0.5),
                     xlim=(0, 1.1 * np.nan_to_num(value + np.nan_to_num(error)).max() or 1))
            axes.set_yticks(range(len(found)), [
                row['specimen'][-22:].encode(errors='replace').decode() for row in found])
            axes.grid(axis='y', color='#e8ebee')


def draw_states(pooled: list[Row], tips: list[Row], quantity: str, path: Path) -> None:
    def column(found: list[Row], name: str) -> Array:
        return np.array([row.get(name) for row in found], float)

    places = column(pooled, 'state_number')
    panels = [panel for panel in panels_of(tips) if panel != SERIES_PANELS[3]]
    shares = [name for name in pooled[0] if name.endswith('_at_pct')
              and (column(pooled, name) > 2).any()]
    count = max(len(panels) + bool(shares), 1)
    with figure(path, None, 2.7 * ((count + 1) // 2)) as drawn:
        cells = _grid(drawn, count, sharex=True)
        for axes, (title, name, error, factor) in zip(cells, panels):
            axes.plot(column(tips, 'state_number'), factor * column(tips, name), '.', color=GREY)
            axes.errorbar(places, factor * column(pooled, name),
                          factor * np.nan_to_num(column(pooled, error)), fmt='o-', color=BLUE,
                          markersize=4, capsize=2, linewidth=0.8)
            axes.set(ylabel=title, ylim=(0, None))
        lines = [cells[-1].errorbar(places, column(pooled, name),
                                    np.nan_to_num(column(pooled, f'{name}_error')), fmt='o-',
                                    markersize=3, capsize=2, linewidth=0.8) for name in shares]
        if shares:
            cells[-1].set(ylabel='Fitted composition (at. %)', ylim=(0, None))
            cells[-1].legend(lines, [f' {name.removesuffix("_at_pct")}' for name in shares],
                             fontsize=7, ncol=2)
        for axes in cells[-2:]:
            axes.set_xlabel(quantity)
            axes.tick_params(labelbottom=True)
            if places.min() > 0 and places.max() > 30 * places.min():
                logarithmic(axes.xaxis)
