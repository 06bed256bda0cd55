"""The mass spectrum, whole and where it is most crowded."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._colours import distinct
from ..job import Result, Row, Table
from .canvas import GREY, RED, Array, Axes, figure, logarithmic, numbers

LABELS_ACROSS, ENLARGED = 45, 11  # the second is in Da
COLUMNS = ('MassToCharge', 'Count', 'Background', 'Fit', 'Isotopes', 'Overlaps')


def _crowded(table: Table) -> float | None:
    """The start of the stretch with most large peaks, where an overlap counts double."""
    mass = numbers(table, 'MassToCharge')
    worth = sum(factor * np.log1p(np.nan_to_num(numbers(table, name)))**2
                for name, factor in (('Isotopes', 1), ('Overlaps', 2)))
    places, worth = mass[worth > 0], np.extract(worth > 0, worth)
    if not len(places):
        return None
    within = (places >= places[:, None]) & (places < places[:, None] + ENLARGED - 1.5)
    return float(places[np.argmax(within @ worth)] - 0.6)


def _counts(axes: Axes, mass: Array, counts: Array, kinds: Row, span: tuple[float, float],
            thickness: float) -> None:
    ranges, colours = np.reshape(kinds['ranges'], (-1, 3)), np.reshape(kinds['colours'], (-1, 3))
    ranges = ranges[(ranges[:, 1] > span[0]) & (ranges[:, 0] < span[1])]
    width = mass[1] - mass[0] if len(mass) > 1 else 1
    shown, peaks = (mass >= span[0]) & (mass <= span[1]), []
    axes.plot(mass[shown], counts[shown], color='#a0a0a0', linewidth=0.4)
    first, last = (np.searchsorted(mass, ranges[:, end] + side * width / 2)
                   for end, side in ((0, -1), (1, 1)))
    for ion in np.unique(ranges[:, 2]).astype(int):
        runs = [np.arange(a, b) for a, b in zip(first[ranges[:, 2] == ion],
                                                last[ranges[:, 2] == ion]) if b > a]
        peaks += [(counts[run].max(), mass[run[counts[run].argmax()]], ion) for run in runs]
        bins = np.concatenate([np.empty(0, int), *runs])
        colour = colours[ion] if np.ptp(colours[ion]) > 0.1 else distinct(ion)  # grey is unranged
        axes.vlines(mass[bins], 0.35, counts[bins], color=colour, linewidth=thickness, zorder=3)
    labelled: list[float] = []
    for height, place, ion in sorted(peaks, reverse=True):
        if height >= 5 and span[0] < place < span[1] and all(
                abs(place - x) > (span[1] - span[0]) / LABELS_ACROSS for x in labelled):
            labelled.append(place)
            axes.text(place, 1.6 * height, kinds['names'][ion][:12], rotation=90, fontsize=7,
                      ha='center', va='bottom', color=GREY)
    logarithmic(axes.yaxis)
    axes.set(xlim=span, ylim=(0.7, 12 * counts[shown].max(initial=1)),
             ylabel=f'Ions per bin of {width:.3g} Da')


def _fit(axes: Axes, table: Table) -> None:
    mass = numbers(table, 'MassToCharge')
    shown = (mass >= axes.get_xlim()[0]) & (mass <= axes.get_xlim()[1])
    for name, label, style in (
            ('Fit', 'Fit', {'color': 'black', 'linewidth': 0.7}),
            ('Isotopes', 'Isotope', {'color': 'black', 'marker': 'o', 'markersize': 2.5}),
            ('Overlaps', 'Overlap', {'color': RED, 'marker': 'D', 'markersize': 3.5})):
        axes.plot(mass[shown], numbers(table, name)[shown], label=label, zorder=4,
                  linestyle='-' if name == 'Fit' else '', **style)
    axes.legend(loc='upper right', fontsize=8)


def draw(result: Result, path: Path) -> None:
    table, kinds = result.tables['masses'], result.ion_types
    mass, start = numbers(table, 'MassToCharge'), _crowded(table)
    counts = np.fmax(numbers(table, 'Count'), 0.35)  # so that a peak between empty bins has flanks
    ends = kinds['ranges'][1::3] or mass[numbers(table, 'Isotopes') > 0].tolist() or [mass[-1]]
    whole = min(mass[0], 0), 1.1 * max(min(mass[-1], max(ends)), 1)
    with figure(path, {name: table[name] for name in COLUMNS},
                3.4 if start is None else 5.8) as drawn:
        panels = drawn.subplots(1 if start is None else 2, squeeze=False)[:, 0]
        _counts(panels[0], mass, counts, kinds, whole, 0.9)
        if start is not None:
            drawn.subplots_adjust(hspace=0.15)
            panels[0].axvspan(start, start + ENLARGED, color='#f0f0f0', zorder=0)
            _counts(panels[1], mass, counts, kinds, (start, start + ENLARGED), 1)
            _fit(panels[1], table)
        panels[-1].set_xlabel('Mass-to-charge ratio (Da)')
