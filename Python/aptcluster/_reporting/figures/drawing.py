"""Which figures a result has."""
from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path

from ..job import Result, Row
from . import charts, evidence, masses, matrix, profiles, specimen


def figures_of(result: Result, tables: set[str], folder: Path) -> list[Callable[[], None]]:
    """Those that are drawn from these tables. All need rows, and the sizes a group."""
    figures = [
        ('sizes', 'sizes', charts.draw_sizes), ('specimen', 'sample', specimen.draw),
        ('radii', 'radii', charts.draw_radii), ('radial-profile', 'radial', profiles.draw_radial),
        ('completeness', 'completeness', charts.draw_completeness),
        ('matrix', 'matrix', matrix.draw),
        ('mass-spectrum', 'masses', masses.draw),
        ('composition-spectrum', 'spectrum', charts.draw_composition_spectrum),
        ('neighbours', 'correlation', charts.draw_neighbours),
        ('sweep', 'sweep', charts.draw_sweep),
        ('frequencies', 'frequencies', evidence.draw_frequencies),
        ('nearest', 'nearest', evidence.draw_nearest),
        ('spacing', 'spacing', evidence.draw_spacing),
        *((name, name, profiles.draw_along) for name in tables
          if name.partition('-')[0] in profiles.DISTANCES)]
    return [functools.partial(draw, result, folder / name) for name, table, draw in figures
            if table in tables and any(result.tables[table]['Clusters'] if table == 'sizes' else
                                       result.tables[table].values())]


def draw_series(found: list[Row], folder: Path) -> None:
    if charts.panels_of(found):
        charts.draw_series(found, folder / 'series')


def draw_states(pooled: list[Row], tips: list[Row], quantity: str, folder: Path) -> None:
    if charts.panels_of(tips):
        charts.draw_states(pooled, tips, quantity, folder / 'pooled')
