"""Which figures a result has."""
from __future__ import annotations

from pathlib import Path

from .. import interrupts
from ..job import Result, Row
from . import charts, profiles, specimen


def draw_all(result: Result, folder: Path) -> None:
    """A figure needs its table to be there, and to have rows."""
    figures = [
        ('specimen', 'sample', specimen.draw), ('radii', 'radii', charts.draw_radii),
        ('radial-profile', 'radial', profiles.draw_radial),
        ('mass-spectrum', 'masses', profiles.draw_mass_spectrum),
        ('composition-spectrum', 'spectrum', charts.draw_composition_spectrum),
        ('neighbours', 'correlation', charts.draw_neighbours),
        ('sweep', 'sweep', charts.draw_sweep),
        *((name, name, profiles.draw_boundary) for name in result.tables
          if name.startswith('boundary-'))]
    charts.draw_sizes(result, folder / 'sizes')
    for name, table, draw in figures:
        interrupts.check()
        if any(result.tables.get(table, {}).values()):
            draw(result, folder / name)


def draw_series(found: list[Row], folder: Path) -> None:
    charts.draw_series(found, folder / 'series')
