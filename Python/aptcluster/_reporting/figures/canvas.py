"""The look that all figures share, and their files."""
from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

logging.getLogger('matplotlib').setLevel(logging.ERROR)  # as of a font cache that it cannot save

import matplotlib  # noqa: E402
import numpy as np  # noqa: E402
from matplotlib.backends import backend_agg, backend_svg  # noqa: E402, F401
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.lines import Line2D  # noqa: E402
from matplotlib.markers import TICKDOWN, TICKLEFT  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

from ..job import Table  # noqa: E402
from ..outputs import png, sheets  # noqa: E402
from . import fonts  # noqa: E402

Array = NDArray[Any]
Axes = Any

DPI, WIDTH = 200, 7  # inches
MOST_DECADES = 10  # on an axis with minor ticks
BLUE, RED, GREY = '#1f66bf', '#d93326', '#595959'
SUPERSCRIPTS = str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹')
STYLE = {'font.size': 9, 'axes.spines.top': False, 'axes.spines.right': False,
         'legend.frameon': False, 'lines.linewidth': 1.4, 'svg.fonttype': 'none',
         'svg.hashsalt': 'aptcluster', 'text.parse_math': False, 'axes.unicode_minus': True,
         'axes.titley': 1}


def numbers(table: Table, name: str) -> Array:
    return np.array(table[name], float)


def logarithmic(axis: Any) -> None:
    """With labels in plain text, which is much quicker to draw than formulas."""
    getattr(axis.axes, f'set_{axis.axis_name}scale')('log')
    axis.set_major_formatter(lambda value, _: f'{value:g}' if value < 1e4 else
                             '10' + f'{np.log10(value):.0f}'.translate(SUPERSCRIPTS))
    axis.set_minor_locator(matplotlib.ticker.NullLocator())


def _finish_ticks(axes: Axes) -> None:
    """Minor ones are the markers of a line, as Matplotlib's cost more than the rest of a chart."""
    for axis, marker in ((axes.xaxis, TICKDOWN), (axes.yaxis, TICKLEFT)):
        if axis.get_scale() != 'log':
            continue
        low, high = axis.get_view_interval()
        if high < min(100 * low, 1e4):  # too short for two labels
            axis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 2, 5)))
        decades = 10.0**np.arange(np.floor(np.log10(low)), np.log10(high))
        values = np.outer(decades, range(2, 10)).ravel()
        values = values[(values >= low) & (values <= high) & (len(decades) <= MOST_DECADES)]
        places = (values, 0 * values) if marker == TICKDOWN else (0 * values, values)
        axes.add_artist(Line2D(
            *places, linestyle='', marker=marker, markersize=2, markeredgewidth=0.6, color='black',
            transform=getattr(axes, f'get_{axis.axis_name}axis_transform')(), clip_on=False))


@contextlib.contextmanager
def figure(path: Path, data: Table | None, height: float = 3.4) -> Iterator[Any]:
    """Saves the figure as PNG and SVG, and its data as CSV. The user's own style has no say."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        drawn = Figure((WIDTH, height), DPI)
        drawn.subplots_adjust(0.7 / WIDTH, 0.5 / height, 1 - 0.15 / WIDTH, 1 - 0.25 / height, 0.25)
        yield drawn
        for axes in drawn.axes:
            _finish_ticks(axes)
        fonts.provide(drawn)
        canvas = backend_agg.FigureCanvasAgg(drawn)
        canvas.draw()
        png.write(Path(f'{path}.png'), np.asarray(canvas.buffer_rgba()), DPI)
        drawn.savefig(f'{path}.svg', metadata={'Date': None, 'Creator': None})
    if data:
        sheets.write_table(Path(f'{path}.csv'), data)
