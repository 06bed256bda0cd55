"""The states of a study: the file that assigns tips to them, and each state's pooled values."""
from __future__ import annotations

import codecs
import csv
import io
import math
import os
import re
from ctypes import c_double
from dataclasses import dataclass
from pathlib import Path

from .._library import c
from .._reporting.job import Failure, Row

MOST_BYTES = 1 << 20
FILE_HEADS = ('file', 'filename', 'file name', 'path', 'tip', 'specimen', 'data')
STATE_HEADS = ('state', 'condition')
POOLED = ('mean_fitted_radius_nm', 'fitted_number_density_per_m3', 'fitted_volume_fraction',
          'fitted_concentration')
AMOUNTS = POOLED[1:3]  # which are 0 where there are no precipitates


@dataclass
class Study:
    quantity: str  # the heading of the numbers
    tips: list[tuple[str, str, float]]  # the file, its state and the state's number


def _text(path: str) -> str:
    with open(path, 'rb') as file:
        raw = file.read(MOST_BYTES + 1)
    if len(raw) > MOST_BYTES:
        raise Failure(f'{path}: a file of states may have 1 MiB at most.')
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode('utf-16', 'replace')
    try:
        return raw.decode('utf-8-sig')
    except UnicodeDecodeError:
        return raw.decode('cp1252', 'replace')


def _columns(cells: list[str]) -> tuple[int, int, int] | None:
    """The places of the file, the state and the number, if these cells are the heading."""
    words = [cell.lower() for cell in cells]
    found = [next((place for place, word in enumerate(words) if word in heads), -1)
             for heads in (FILE_HEADS, STATE_HEADS)]
    rest = [place for place, word in enumerate(words) if word and place not in found]
    return (found[0], found[1], rest[0]) if min(found) >= 0 and rest else None


def _number(cell: str, place: str) -> float:
    if re.fullmatch(r'[1-9]\d{0,2},\d{3}', cell):
        raise Failure(f'{place}: {cell!r} could have a decimal comma or a mark of thousands; write '
                      'it with neither, or with a point.')
    try:
        if math.isfinite(value := float(cell.replace(',', '.').replace('\u2212', '-'))):
            return value
    except ValueError:
        pass
    raise Failure(f'{place}: {cell[:40]!r} is not a number; a unit belongs in the heading.')


def _lines(path: str) -> tuple[list[tuple[int, list[str]]], tuple[int, int, int]]:
    """From the heading on, with their numbers; and the heading's columns."""
    text = _text(path)
    for delimiter in ',;\t|':
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter,
                            skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise Failure(f'{path}, line {reader.line_num}: {error}.') from None
        for first, (_, cells) in enumerate(lines):
            if columns := _columns(cells):
                return lines[first:], columns
    raise Failure(f'{path}: no line is a heading such as "file,state,time (h)".')


def read(path: str) -> Study:
    ((_, head), *lines), columns = _lines(path)
    tips: dict[str, tuple[str, str, float]] = {}
    numbers: dict[str, float] = {}
    for line, cells in lines:
        place = f'{path}, line {line}'
        if not any(cells) or cells[0].startswith('#') or cells == head:
            continue
        if any(cells[len(head):]) or not all(i < len(cells) and cells[i] for i in columns):
            raise Failure(f'{place}: it needs a file, a state and a number, as in the heading.')
        name, state = cells[columns[0]], cells[columns[1]]
        value = _number(cells[columns[2]], place)
        if numbers.setdefault(state, value) != value:
            raise Failure(f'{place}: the state {state!r} already has the number '
                          f'{numbers[state]:g}.')
        file = os.path.normpath(Path(path).parent / name)
        if file in tips:
            raise Failure(f'{place}: {name} is listed twice.')
        tips[file] = file, state, value
    if not tips:
        raise Failure(f'{path}: it lists no tip.')
    return Study(head[columns[2]], list(tips.values()))


def _is_empty(tip: Row) -> bool:
    """An interconnected phase is not an amount of 0, whether or not it was cut into clusters."""
    return tip['pattern'] in ('random', 'uneven') or not (tip['pattern'] or tip['clusters'])


def _pooled(tips: list[Row], name: str) -> Row:
    known = [(tip[name], tip.get(f'{name}_error') or 0) if tip.get(name) is not None else (0, 0)
             for tip in tips if tip.get(name) is not None or (name in AMOUNTS and _is_empty(tip))]
    if not known:
        return {name: None, f'{name}_error': None}
    values, errors = ((c_double * len(known))(*column) for column in zip(*known))
    c.aptv_pool(values, errors, len(known), result := (c_double * 2)())
    return {name: result[0], f'{name}_error': result[1]}


def _wavelength(tips: list[Row]) -> Row:
    """Its only error is the scatter between tips."""
    return {name: value or None for name, value in _pooled(tips, 'wavelength_nm').items()}


def pool(found: list[Row], elements: list[str]) -> list[Row]:
    """A row for each state that has a tip with results, by rising number."""
    states: dict[tuple[float, str], list[Row]] = {}
    for row in found:
        if not row['error']:
            states.setdefault((row['state_number'], row['state']), []).append(row)
    return [{'state': state, 'state_number': number, 'tips': len(tips),
             'clusters': sum(tip['clusters'] for tip in tips),
             **{key: value for name in (*POOLED, *(f'{each}_at_pct' for each in elements))
                for key, value in _pooled(tips, name).items()},
             'pattern': ', '.join(dict.fromkeys(tip['pattern'] for tip in tips if tip['pattern'])),
             **_wavelength(tips)}
            for (number, state), tips in sorted(states.items(), key=lambda each: each[0])]
