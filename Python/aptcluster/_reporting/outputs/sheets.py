"""The tables as CSV, and the cluster table in IVAS's layout."""
from __future__ import annotations

import csv
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..._cells import as_text
from ..job import Parameters, Row, Table

IVAS_COUNTS, IVAS_BLOCKS, IVAS_BLOCK_WIDTH = 3, 6, 11


def _number(value: float | None, layout: str, unit: str = '') -> str:
    if value is None:
        return ''
    return str(value) if isinstance(value, int) else format(value, layout) + unit


def _write(path: Path, *parts: Iterable[Sequence[object]], lines: Iterable[str] = ()) -> None:
    with open(path, 'w', encoding='utf-8', errors='replace', newline='') as file:
        csv.writer(file, lineterminator='\n').writerows(itertools.chain(*parts))
        file.writelines(lines)


def _column(values: list[Any]) -> tuple[str, list[Any]]:
    """A layout, and what it takes. Most columns are plain numbers, and much quicker so."""
    kinds = set(map(type, values))
    if kinds in ({float}, {int}):
        return '%.10g' if kinds == {float} else '%d', values
    return '%s', [_number(value, '.10g') for value in values]


def write_table(path: Path, table: Table) -> None:
    head = [[as_text(name) for name in table]]
    if len(table) < 2 or any(str in map(type, values) for values in table.values()):
        _write(path, head, ([as_text(value) if isinstance(value, str) else _number(value, '.10g')
                             for value in row] for row in zip(*table.values())))
        return
    layouts, columns = zip(*map(_column, table.values()))
    _write(path, head, lines=map((','.join(layouts) + '\n').__mod__, zip(*columns)))


def write_ivas(path: Path, table: Table, used: Parameters, summary: Row) -> None:
    """`table` has IVAS's columns in their order, and the matrix as its first row."""
    ions = (len(table) - IVAS_COUNTS - IVAS_BLOCKS * IVAS_BLOCK_WIDTH) // 3
    widths = [IVAS_COUNTS] + [IVAS_BLOCK_WIDTH] * IVAS_BLOCKS + [ions] * 2
    gaps = list(itertools.accumulate(widths))
    units = ['%' if gaps[-3] <= column < gaps[-1] else '' for column in range(len(table))]

    def line(label: str, cells: list[str]) -> list[str]:
        for gap in reversed(gaps):
            cells.insert(gap, '')
        return [label, *cells]

    def length(cutoff: float) -> str:  # a rank has no place under a heading in nm
        return f'{cutoff:.4f}' if used.in_nm or not used.envelope else ''

    settings: dict[str, object] = {
        'd-max (nm)': _number(summary['equivalent_dc_nm'], '.4f'),
        'Order (ions)': max(used.k - 1, 1),  # IVAS starts at 1, which links as k = 1 does
        'N-min (ions)': used.min_size,
        'L (nm)': length(used.envelope_cutoff),
        'd-erosion (nm)': length(used.erosion_cutoff)}
    head: list[list[object]] = [
        ['ROI', 'Top-Level ROI'],
        ['Ion(s)', *map(as_text, used.solutes)],
        # No settings of IVAS give clusters that each have their own cutoff.
        *([name, '' if summary['adaptive'] else value] for name, value in settings.items()),
        [],
        ['Cluster Count', summary['clusters']],
        []]
    _write(path, head, [line('', [as_text(name) for name in table])],
           (line(f'Cluster {number}' if number else 'Matrix',
                 [_number(value, '.4f', unit) for value, unit in zip(row, units)])
            for number, row in enumerate(zip(*table.values()))))
