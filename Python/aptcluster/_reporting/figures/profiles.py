"""The charts of composition: by distance."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from ... import _ranges
from ..._atoms import Atoms
from ..._colours import Colour
from ..job import Result, Table
from .canvas import Axes, figure, numbers

MOST_ELEMENTS = 8
DISTANCES = {'boundary': 'Distance across the boundary', 'line': 'Distance from the line',
             'loop': 'Distance from the line of the loop', 'pole': 'Distance from the pole',
             'depth': 'Depth from the apex', 'proxigram': 'Distance into the richer side'}


def element_colours(result: Result) -> dict[str, Colour]:
    kinds = result.ion_types
    return _ranges.element_colours(Atoms(
        np.empty((0, 3)), ion_names=kinds['names'], ion_formulas=kinds['formulas'],
        ion_colors=np.reshape(kinds['colours'], (-1, 3))))


def _changing(table: Table, prefix: str, elements: list[str]) -> list[str]:
    """Those that vary most against their errors. The solvent would flatten them, so not that."""
    def level(name: str) -> float:
        return float(np.nanmedian(numbers(table, f'{prefix}{name}_at_pct')[[-1, -2, -3]]))

    def change(name: str) -> float:
        values, errors = (numbers(table, f'{prefix}{name}_at_pct{end}') for end in ('', '_error'))
        return float(np.nansum(((values - np.nanmedian(values)) / errors)**2))
    minor = [name for name in elements if not level(name) > 50
             and np.nansum(numbers(table, f'{prefix}{name}_at_pct')) > 0] or elements
    kept = sorted(minor, key=change, reverse=True)[:MOST_ELEMENTS]
    return [name for name in elements if name in kept]


def _bands(axes: Axes, table: Table, prefix: str, names: list[str], colours: dict[str, Colour],
           legend: bool = True, beside: bool = False) -> None:
    x, lines = numbers(table, f'{prefix}Distance'), []
    for name in names:
        value, low, high = (numbers(table, f'{prefix}{name}_at_pct{end}')
                            for end in ('', '_low', '_high'))
        axes.fill_between(x, low, high, color=colours[name], alpha=0.2, linewidth=0)
        lines += axes.plot(x, value, color=colours[name], marker='o', markersize=2)
    axes.set(xlim=(min(x[0], 0), x[-1] + max(x[0], 0)), ylim=(0, None))
    if legend:
        axes.legend(lines, [f' {name}' for name in names],
                    **({'loc': 'upper left', 'bbox_to_anchor': (1, 1)} if beside else
                       {'loc': 'upper right'}))


def draw_radial(result: Result, path: Path) -> None:
    table, colours = result.tables['radial'], element_colours(result)
    count = len(result.populations)
    groups = [f'population{number + 1}_' for number in range(count)] if count > 1 else ['']
    with figure(path, table, 0.8 + 2.3 * len(groups)) as drawn:
        names = _changing(table, '', list(colours))
        drawn.subplots_adjust(hspace=0.25, wspace=0.1)
        grid = drawn.subplots(len(groups), 2, sharey='row', squeeze=False)
        for number, (group, (left, right)) in enumerate(zip(groups, grid), 1):
            _bands(left, table, group, names, colours, legend=False)
            _bands(right, table, f'{group}relative_', names, colours, legend=number == 1)
            left.set(ylabel='Concentration (at. %)')
            left.autoscale(axis='y')
            left.set_ylim(bottom=0)
            if group:
                left.set_title(f'Population {number}: {result.populations[number - 1]["solutes"]}',
                               loc='left', fontsize=9)
        grid[-1, 0].set_xlabel('Distance from the centre (nm)')
        grid[-1, 1].set_xlabel('Distance over the fitted radius')


def draw_along(result: Result, path: Path) -> None:
    table, colours = result.tables[path.name], element_colours(result)
    shown = dict(table)
    resolved = [name for name in colours if any(table.get(f'{name}_resolved_at_pct', []))]
    for name in resolved:
        value, error = (numbers(table, f'{name}_resolved_at_pct{end}') for end in ('', '_error'))
        shown.update({f'{name}_at_pct{end}': column.tolist() for end, column in (
            ('', value), ('_error', error), ('_low', value - error), ('_high', value + error))})
    with figure(path, table, 2.8) as drawn:
        drawn.subplots_adjust(right=0.88)
        axes = drawn.subplots()
        _bands(axes, shown, '', _changing(shown, '', list(colours)), colours, beside=True)
        axes.set(xlabel=f'{DISTANCES[path.name.partition("-")[0]]} (nm)',
                 ylabel=f'{"Resolved c" if resolved else "C"}oncentration (at. %)')
