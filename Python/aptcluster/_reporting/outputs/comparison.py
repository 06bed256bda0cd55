"""series.html: the specimens of a study side by side."""
from __future__ import annotations

import os
import urllib.parse
from pathlib import Path

from ..job import Row
from . import methods, pattern
from .markup import Markup, join, picture, table, tag, write_page
from .numbers import FITTED_HEADS, UNDEFINED, fitted

NOTE = ('Only precipitates have fitted values; a length beside a pattern is its wavelength. '
        'Errors are one standard deviation. They hold the scatter between clusters and the chance '
        'of how many a specimen has, but no difference between specimens of one material. '
        'series.csv has these numbers, and each name leads to its report.')


def _figure(path: Path) -> list[Markup]:
    return [tag('figure', picture(path))] if path.exists() else []


def _table(heads: list[str], lines: list[list[str]]) -> Markup:
    """Without the fitted values that no row has."""
    kept = [column for column, head in enumerate(heads)
            if head not in FITTED_HEADS or any(cells[column] != UNDEFINED for cells in lines)]
    heads, *lines = ([cells[column] for column in kept] for cells in (heads, *lines))
    return table(heads, lines)


def _states(path: Path, pooled: list[Row]) -> list[Markup]:
    if not pooled:
        return []
    return [_table(['State', 'Pattern', 'Its number', 'Tips', 'Clusters', *FITTED_HEADS],
                   [[row['state'], pattern.brief(row), f'{row["state_number"]:g}', str(row['tips']),
                     f'{row["clusters"]:,}', *fitted(row)] for row in pooled]),
            tag('p', 'Each value is the mean over the tips of a state, and its error holds their '
                     'scatter. pooled.csv has these numbers, and the compositions.', class_='note'),
            *_figure(path.with_name('pooled.png'))]


def write(path: Path, solutes: list[str], found: list[Row], pooled: list[Row]) -> None:
    def link(row: Row) -> str:
        folder = urllib.parse.quote(os.fsencode(row['specimen']))
        return tag('a', row['specimen'], href=f'./{folder}/report.html')

    done = [row for row in found if not row['error']]
    doubts = [tag('li', join([tag('b', row['specimen']), ': ',
                              f'Not analysed. {row["error"]}'
                              if row['error'] else row['warnings']]))
              for row in found if row['error'] or row['warnings']]
    title = f'Clusters of {methods.listed(solutes)} in {len(done)} of {len(found)} specimens'
    write_page(path, title, [
        *([tag('ul', *doubts, class_='warnings')] if doubts else []), *_states(path, pooled),
        _table(['Specimen', 'Pattern', 'Atoms', 'Clusters', *FITTED_HEADS, 'Populations',
                'Features'],
               [[link(row), pattern.brief(row), f'{row["atoms"]:,}', f'{row["clusters"]:,}',
                 *fitted(row), str(row['populations']), str(row['features'])] for row in done]),
        tag('p', NOTE, class_='note'), *_figure(path.with_suffix('.png'))])
